package cluster

import (
	"errors"
	"fmt"
	"slices"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// maxSkipped bounds the report's list of actions that could not be carried out.
const maxSkipped = 100

// Do carries out an action now, or adds it to the script if it has a moment. It returns the action
// with the moment that makes a script do the same.
func (c *Cluster) Do(a scenario.Action) (scenario.Action, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.net.sync()
	if a.When == (scenario.Moment{}) {
		a.When = scenario.Moment{Time: c.position.Time, Step: c.position.Step}
	}
	if err := c.vet(&a); err != nil {
		return a, err
	}
	c.script.load(slices.Concat(c.script.timed, c.script.byView, []scenario.Action{a}))
	c.runDueActions()
	c.net.acted()
	return a, nil
}

func (c *Cluster) vet(a *scenario.Action) error {
	if err := c.plan.Check(*a); err != nil {
		return err
	}
	if c.past(a.When) {
		return errors.New("that moment has passed: go back to it first, or leave out the \"at\"")
	}
	if a.When.View == 0 && a.When.Time == c.position.Time {
		return c.obstacle(a)
	}
	return nil
}

// obstacle says why an action cannot be carried out as things stand.
func (c *Cluster) obstacle(a *scenario.Action) error {
	switch speaker := a.Parties.First(); {
	case a.Verb == scenario.Put:
		return c.clients.roomFor(a)
	case a.Verb != scenario.Send:
	case !c.adversary.Controls(speaker):
		return fmt.Errorf("%v is not corrupt: first do \"corrupt %v passive\"", speaker, speaker)
	case !c.running.Has(speaker):
		return fmt.Errorf("%v is down: restart it first", speaker)
	case a.Speech.Value == scenario.TheProposal && c.scene(speaker, a.Speech.View).Proposal == nil:
		return fmt.Errorf("no party holds a proposal for view %d: send it later, or use a letter", a.Speech.View)
	}
	return nil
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
	switch {
	case a.Verb == scenario.Put:
		c.put(a.Key, a.Text)
	case c.links.rules.Apply(a):
		if a.Verb == scenario.Heal {
			c.release()
		}
	default:
		var errs []error
		for p := range a.Parties.Intersect(c.plan.Parties()).All() {
			errs = append(errs, c.actOn(p, a))
		}
		return errors.Join(errs...)
	}
	return nil
}

func (c *Cluster) actOn(p wire.Party, a *scenario.Action) error {
	first, twin := c.node(fault.End{Party: p}), c.node(fault.End{Party: p, Twin: true})
	switch a.Verb {
	case scenario.Send:
		c.sendFor(first, c.adversary.Speak(p, a.Speech, c.scene(p, a.Speech.View)))
		return nil
	case scenario.Corrupt:
		c.adversary.Corrupt(p, a.Strategy, c.signer(p), c.checker.Parties()[p-1].View)
	default:
		c.stop(twin)
		c.stop(first)
	}
	if a.Amnesia {
		first.journal = replica.Journal{}
		c.amnesiacs.Add(p)
	}
	if a.Verb == scenario.Restart {
		if err := c.start(first); err != nil {
			return err
		}
	}
	// A twin starts as its party would after a restart.
	switch wanted := first.replica != nil && c.adversary.Twinned(p); {
	case wanted && twin.replica == nil:
		twin.journal = first.journal.Clone()
		return c.start(twin)
	case !wanted:
		c.stop(twin)
	}
	return nil
}

// scene gathers what a script can mean by "proposal", and the parent of a block that it makes up.
func (c *Cluster) scene(speaker wire.Party, view wire.View) fault.Scene {
	var scene fault.Scene
	for _, p := range slices.Concat([]wire.Party{c.plan.Leaders.Of(view)}, slices.Collect(c.running.All())) {
		if b := (State{c}).Inspect(p, view).Proposal; b != nil {
			scene.Proposal, scene.Verdict = b, wire.Value{Digest: b.Digest, Invalid: !kv.Valid(b.Payload)}
			break
		}
	}
	party := c.checker.Parties()[speaker-1]
	scene.Parent = wire.Genesis()
	for v := min(view-1, party.View); v > party.Retired; v-- {
		if prepared := (State{c}).Inspect(speaker, v).Prepared; len(prepared) > 0 {
			scene.Parent = prepared[0].Digest
			break
		}
	}
	return scene
}
