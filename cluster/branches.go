package cluster

import (
	"slices"

	"simplexlab/cluster/scenario"
)

// How many branches a [Timeline] keeps, and how many changes it can undo. It forgets the oldest.
const (
	maxBranches = 32
	maxUndo     = 256
)

// taken is an action that the user has added to the plan's script.
type taken struct {
	action        scenario.Action
	before, after Position // the present when it was added
}

// course is one way that a run has gone: the plan and these actions decide it.
type course struct {
	taken   []*taken // in the order of adding
	reached Position // the furthest that the present has been on it
}

// choices is all that the user has decided. Its slices may grow, but what they hold never changes.
type choices struct {
	course
	others []course // futures that were given up, oldest first
}

type earlierChoices struct {
	choices
	present Position
}

// shared counts the actions that two courses start with.
func (c course) shared(other course) (count int) {
	for count < min(len(c.taken), len(other.taken)) && c.taken[count] == other.taken[count] {
		count++
	}
	return count
}

// fork returns the last position that two courses are sure to have in common.
func (c course) fork(other course) Position {
	shared, fork := c.shared(other), c.reached
	for _, rest := range [...][]*taken{c.taken[shared:], other.taken[shared:]} {
		if len(rest) > 0 && rest[0].before.Before(fork) {
			fork = rest[0].before
		}
	}
	return fork
}

func actionsOf(list []*taken) (actions []scenario.Action) {
	for _, t := range list {
		actions = append(actions, t.action)
	}
	return actions
}

// withLatest returns a new list that ends in item, without the oldest if it would pass the limit.
func withLatest[T any](list []T, item T, limit int) []T {
	return append(slices.Clip(list[max(len(list)+1-limit, 0):]), item)
}

// Taken returns the actions that have been added to the plan's script, those of the future included.
func (t *Timeline[R]) Taken() []scenario.Action { return actionsOf(t.taken) }

// Reached returns the furthest that the present has been with these actions.
func (t *Timeline[R]) Reached() Position { return t.reached }

// Do carries out an action now, or at its moment. In the past it starts a new future, without the
// actions that were taken after the present; it returns how many those were, and keeps them as a branch.
func (t *Timeline[R]) Do(a scenario.Action) (dropped int, err error) {
	c, old := t.present.cluster, earlierChoices{t.choices, t.Position()}
	t.taken = slices.DeleteFunc(slices.Clone(t.taken), func(x *taken) bool { return old.present.Before(x.after) })
	c.script.load(t.Scenario().Script)
	if a, err = c.Do(a); err != nil {
		t.choices = old.choices
		c.script.load(t.Scenario().Script)
		return 0, err
	}
	if dropped = len(old.taken) - len(t.taken); dropped > 0 {
		t.others = withLatest(t.others, old.course, maxBranches)
		c.callers.failFrom(len(t.taken), errTakenBack)
	}
	t.taken, t.reached = append(t.taken, &taken{a, old.present, t.Position()}), t.Position()
	t.undo, t.redo = withLatest(t.undo, old, maxUndo), nil
	return dropped, nil
}

// Branch is a future that was given up by acting in the past.
type Branch struct {
	Fork    Position          // where it parts from the run as it is now
	Reached Position          // how far it had come
	Actions []scenario.Action // those that the run as it is now does not share
}

// Branches returns the futures that were given up, oldest first.
func (t *Timeline[R]) Branches() []Branch {
	var branches []Branch
	for _, other := range t.others {
		branches = append(branches, Branch{other.fork(t.course), other.reached, actionsOf(other.taken[other.shared(t.course):])})
	}
	return branches
}

// Switch goes over to one of [Timeline.Branches], and keeps the run as it was as the latest branch.
// Like Undo and Redo it only rewinds: the caller then goes to the position that it returns, with
// [Timeline.StepTowards]. It reports false, and does nothing, if there is no such branch.
func (t *Timeline[R]) Switch(branch int) (goal Position, ok bool) {
	if branch < 0 || branch >= len(t.others) {
		return t.Position(), false
	}
	t.undo, t.redo = withLatest(t.undo, earlierChoices{t.choices, t.Position()}, maxUndo), nil
	t.adopt(choices{t.others[branch], slices.Concat(t.others[:branch], t.others[branch+1:], []course{t.course})})
	return t.reached, true
}

// Undo takes back the last Do or Switch, and with it restores any future that it gave up. It returns
// where the present was just before.
func (t *Timeline[R]) Undo() (goal Position, ok bool) { return t.restore(&t.undo, &t.redo) }

// Redo takes back the last Undo, unless a Do or Switch has come since.
func (t *Timeline[R]) Redo() (goal Position, ok bool) { return t.restore(&t.redo, &t.undo) }

func (t *Timeline[R]) restore(from, to *[]earlierChoices) (goal Position, ok bool) {
	last := len(*from) - 1
	if last < 0 {
		return t.Position(), false
	}
	earlier := (*from)[last]
	*from, *to = (*from)[:last], withLatest(*to, earlierChoices{t.choices, t.Position()}, maxUndo)
	t.adopt(earlier.choices)
	if earlier.present.Before(t.Position()) {
		t.rewindBefore(earlier.present)
	}
	return earlier.present, true
}

// adopt rewinds to before the run would have gone another way.
func (t *Timeline[R]) adopt(next choices) {
	fork := t.fork(next.course)
	t.present.cluster.callers.failFrom(t.shared(next.course), errTakenBack)
	t.choices = next
	t.taken = slices.Clip(t.taken)
	t.rewindBefore(fork)
}

func (t *Timeline[R]) rewindBefore(p Position) {
	t.Rewind(func(s State, _ R) bool { return s.Position().Before(p) })
}
