package cluster

import (
	"errors"
	"fmt"
	"slices"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/transit"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// maxSkipped bounds the report's list of actions that could not be carried out.
const maxSkipped = 100

// Do carries out an action now, or adds it to the script if it has a moment. It returns the action
// as a script must have it to do the same: with its moment, and with a name in place of a hash.
func (c *Cluster) Do(a scenario.Action) (scenario.Action, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.net.Sync()
	if a.When == (scenario.Moment{}) {
		a.When = scenario.Moment{Time: c.position.Time, Step: c.position.Step}
	}
	if err := c.vet(&a); err != nil {
		return a, err
	}
	c.script.add(a)
	for c.actionIsDue(c.script.next()) {
		c.runNextAction()
	}
	c.net.Wake()
	return a, nil
}

func (c *Cluster) vet(a *scenario.Action) error {
	if err := c.plan.Check(*a); err != nil {
		return err
	}
	if c.past(a.When) {
		return errors.New("that moment has passed: go back to it first, or leave out the \"at\"")
	}
	if err := errors.Join(c.unhash(&a.Links.Value, a.Links.View), c.unhash(&a.Speech.Value, a.Speech.View)); err != nil {
		return err
	}
	if a.When.View == 0 && a.When.Time == c.position.Time {
		return c.obstacle(a)
	}
	return nil
}

// obstacle says why an action cannot be carried out as things stand.
func (c *Cluster) obstacle(a *scenario.Action) error {
	switch a.Verb {
	case scenario.Put, scenario.Get, scenario.Del, scenario.Incr, scenario.Request:
		return c.clients.obstacle(a)
	case scenario.Send:
		return c.speechObstacle(a)
	case scenario.Deliver, scenario.Lose, scenario.Postpone:
		_, err := c.choose(a)
		return err
	case scenario.Timeout:
		for p := range a.Parties.Intersect(c.running).All() {
			if first, twin := c.nodesOf(p); c.canTimeOut(first) || c.canTimeOut(twin) {
				return nil
			}
		}
		return errors.New("no view timer is running there: a party has none while it is down, or once it has timed out")
	default:
		return nil
	}
}

func (c *Cluster) perform(a *scenario.Action) {
	err := c.obstacle(a)
	if err == nil {
		c.notify(event.Notice{Kind: event.Acted, Action: a})
		err = c.carryOut(a)
	}
	if err != nil {
		c.notify(event.Notice{Kind: event.Skipped, Action: a, Text: err.Error()})
		if len(c.skipped) < maxSkipped {
			c.skipped = append(c.skipped, fmt.Sprintf("%v: %v", a, err))
		}
	}
}

func (c *Cluster) carryOut(a *scenario.Action) error {
	switch a.Verb {
	case scenario.Put, scenario.Get, scenario.Del, scenario.Incr, scenario.Request:
		return c.transact(a)
	case scenario.Send:
		c.speak(a)
	case scenario.Manual:
		c.transit.SetManual(!a.Off)
	case scenario.Deliver, scenario.Lose, scenario.Postpone:
		return c.handleMessages(a)
	default:
		if c.transit.Apply(a) {
			return nil
		}
		var errs []error
		for p := range a.Parties.Intersect(c.plan.Parties()).All() {
			errs = append(errs, c.actOn(p, a))
		}
		return errors.Join(errs...)
	}
	return nil
}

func (c *Cluster) actOn(p wire.Party, a *scenario.Action) error {
	first, twin := c.nodesOf(p)
	switch {
	case a.Verb == scenario.Corrupt:
		c.adversary.Corrupt(p, a.Strategy, c.signer(p), c.checker.Parties()[p-1].View)
		return c.matchTwin(p)
	case a.Verb == scenario.Restart:
		return c.restart(p, a)
	case a.Verb == scenario.Crash && a.After == 0:
		c.crash(p)
	case a.Verb == scenario.Crash:
		first.crashAfter = a.After
	default:
		c.actOnNode(first, a)
		c.actOnNode(twin, a)
	}
	return nil
}

func (c *Cluster) actOnNode(n *node, a *scenario.Action) {
	switch a.Verb {
	case scenario.Pause:
		c.pause(n)
	case scenario.Resume:
		c.resume(n)
	case scenario.Slow:
		c.slow(n, a.Delay)
	case scenario.Skew:
		c.skew(n, a.Rate)
	case scenario.Timeout:
		c.timeOut(n)
	default:
	}
}

// choose returns the messages that deliver, lose or postpone names.
func (c *Cluster) choose(a *scenario.Action) ([]transit.Pending, error) {
	chosen := c.transit.Select(&a.Links)
	if a.Verb == scenario.Postpone {
		held := len(chosen)
		if chosen = slices.DeleteFunc(chosen, func(m transit.Pending) bool { return m.Held }); held > 0 && len(chosen) == 0 {
			return nil, errors.New("every such message is held, and has no time to put off: deliver it, or heal its link")
		}
	}
	switch {
	case len(chosen) == 0:
		return nil, errors.New("no such message is in flight or held")
	case a.Only > len(chosen):
		return nil, fmt.Errorf("there is no message %d among the %d that match", a.Only, len(chosen))
	case a.Only > 0:
		return chosen[a.Only-1 : a.Only], nil
	}
	return chosen, nil
}

func (c *Cluster) handleMessages(a *scenario.Action) error {
	chosen, err := c.choose(a)
	switch {
	case err != nil:
	case a.Verb == scenario.Lose:
		c.transit.Lose(chosen)
	case a.Verb == scenario.Postpone:
		c.transit.Postpone(chosen, a.Delay)
	default:
		c.transit.Deliver(chosen)
	}
	return err
}
