package cluster

import (
	"cmp"
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// script holds a run's actions in the order in which they fall due, and how many have. The lists
// are replaced but never changed, so copies of a cluster share them.
type script struct {
	timed, byView         []scenario.Action
	timedDone, byViewDone int
	unlisted              int       // timed actions that are done, and that only the next load adds to the list
	front                 wire.View // the latest view that a correct party has entered
	speakers              wire.Set  // the parties that a send action speaks for, at any moment
}

// load replaces the actions. Those that are done must still come first.
func (s *script) load(actions []scenario.Action) {
	s.timed, s.byView, s.speakers = nil, nil, wire.Set{}
	s.timedDone, s.unlisted = s.timedDone+s.unlisted, 0
	for _, a := range actions {
		if a.Verb == scenario.Send {
			s.speakers = s.speakers.Union(a.Parties)
		}
		if a.When.View == 0 {
			s.timed = append(s.timed, a)
		} else {
			s.byView = append(s.byView, a)
		}
	}
	for _, list := range [][]scenario.Action{s.timed, s.byView} {
		slices.SortStableFunc(list, func(a, b scenario.Action) int { return compareDue(a.When, b.When) })
	}
}

// add puts in an action after those that are due no later. A search does that many times in a run.
func (s *script) add(a scenario.Action) {
	s.timedDone, s.unlisted = s.timedDone+s.unlisted, 0
	if a.Verb == scenario.Send {
		s.speakers = s.speakers.Union(a.Parties)
	}
	list := &s.timed
	if a.When.View != 0 {
		list = &s.byView
	}
	place := len(*list)
	for place > 0 && compareDue((*list)[place-1].When, a.When) > 0 {
		place--
	}
	*list = slices.Concat((*list)[:place], []scenario.Action{a}, (*list)[place:])
}

// compareDue orders two moments of the same list. All actions of a view fall due when it begins.
func compareDue(a, b scenario.Moment) int {
	if a.View != 0 {
		return cmp.Compare(a.View, b.View)
	}
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Step, b.Step))
}

// next returns the next timed action, or nil.
func (s *script) next() *scenario.Action {
	if s.timedDone == len(s.timed) {
		return nil
	}
	return &s.timed[s.timedDone]
}

// past reports whether the run has gone beyond a moment.
func (c *Cluster) past(m scenario.Moment) bool {
	if m.View != 0 {
		return m.View <= c.script.front
	}
	return m.Time < c.position.Time || m.Time == c.position.Time && m.Step < c.position.Step
}

// isInput reports whether an action makes replicas step, or handles what their steps have sent. Such
// an action is a step of the run by itself. It waits until the parties have started, and never
// interrupts another step.
func isInput(a *scenario.Action) bool {
	return a.Verb == scenario.Deliver || a.Verb == scenario.Lose || a.Verb == scenario.Postpone || a.Verb == scenario.Timeout
}

// actionIsDue reports whether the script's next action, if there is one, comes before the next input.
func (c *Cluster) actionIsDue(a *scenario.Action) bool {
	if a == nil || a.When.Time > c.position.Time {
		return false
	}
	if first := c.tasks.First(); isInput(a) && first != nil && first.At <= c.position.Time && first.Item.kind <= startTask {
		return false
	}
	at, _ := c.nextInput()
	return a.When.Step <= c.position.Step || at != a.When.Time
}

// runDueActions carries out the timed actions that come before the next step.
func (c *Cluster) runDueActions() {
	for a := c.script.next(); c.actionIsDue(a) && !isInput(a); a = c.script.next() {
		c.runNextAction()
	}
}

func (c *Cluster) runNextAction() {
	a := c.script.next()
	c.script.timedDone++
	if c.position.Step = max(c.position.Step, a.When.Step); isInput(a) {
		c.position.Step++
	}
	c.perform(a)
}

// reachView carries out the actions that wait for a view, or starts their countdown.
func (c *Cluster) reachView(view wire.View) {
	s := &c.script
	s.front = max(s.front, view)
	c.names.Reach(view)
	afterThisStep := false // once an action must wait for that, so must those behind it
	for s.byViewDone < len(s.byView) && s.byView[s.byViewDone].When.View <= view {
		a := &s.byView[s.byViewDone]
		s.byViewDone++
		afterThisStep = afterThisStep || a.When.Time == 0 && isInput(a)
		if a.When.Time == 0 && !afterThisStep {
			c.perform(a)
		} else {
			c.schedule(a.When.Time, task{kind: actionTask, action: a})
		}
	}
}
