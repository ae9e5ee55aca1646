package cause

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// maxActionSteps keeps a long script from burying the parties' steps.
const maxActionSteps = 8

// canCause leaves out the actions whose effect a story shows as a party's own step, or which have none.
func canCause(v scenario.Verb) bool {
	return !v.Transacts() && !slices.Contains([]scenario.Verb{scenario.Say, scenario.Send, scenario.Deliver, scenario.Timeout, scenario.Duplicate}, v)
}

// scene is what a story is about.
type scene struct {
	from, until time.Duration
	parties     wire.Set
	views       []wire.View
}

// actionsIn returns the actions that were in force in a scene, or taken during it.
func (r *Recorder) actionsIn(s scene) (list []action, leftOut int) {
	for i, a := range r.actions {
		ended := func(later action) bool { return later.at < s.from && ends(&later, &a) }
		if a.at <= s.until && s.concerns(&a) && !slices.ContainsFunc(r.actions[i+1:], ended) {
			list = append(list, a)
		}
	}
	leftOut = max(0, len(list)-maxActionSteps)
	spare := leftOut
	list = slices.DeleteFunc(list, func(a action) bool {
		if spare > 0 && a.Verb != scenario.Corrupt {
			spare--
			return true
		}
		return false
	})
	return list, leftOut - spare
}

func (s scene) concerns(a *action) bool {
	during := a.at >= s.from
	switch a.Verb {
	case scenario.Corrupt, scenario.Crash, scenario.Pause, scenario.Slow, scenario.Skew:
		return !a.Parties.Intersect(s.parties).Empty()
	case scenario.Restart:
		return !a.Parties.Intersect(s.parties).Empty() && (during || a.Amnesia || a.Forget > 0)
	case scenario.Resume:
		return !a.Parties.Intersect(s.parties).Empty() && during
	case scenario.Heal, scenario.Lose, scenario.Postpone:
		return during && s.hasLinks(a.Links)
	case scenario.Manual:
		return during || !a.Off
	case scenario.Partition:
		return a.Links.View == 0 || slices.Contains(s.views, a.Links.View)
	default:
		return s.hasLinks(a.Links)
	}
}

func (s scene) hasLinks(l scenario.Links) bool {
	return (l.View == 0 || slices.Contains(s.views, l.View)) && !l.From.Union(l.To).Intersect(s.parties).Empty()
}

// ends reports whether an action undoes an earlier one, or takes its place.
func ends(later, a *action) bool {
	covers := a.Parties.Minus(later.Parties).Empty()
	switch a.Verb {
	case scenario.Crash:
		return later.Verb == scenario.Restart && covers
	case scenario.Pause:
		return later.Verb == scenario.Resume && covers
	case scenario.Corrupt, scenario.Slow, scenario.Skew, scenario.Manual:
		return later.Verb == a.Verb && covers
	case scenario.Delay, scenario.Hold, scenario.Drop, scenario.Partition:
		everything := scenario.Links{From: scenario.Everyone()}
		return later.Verb == scenario.Heal && (later.Links == everything || later.Links == a.Links)
	default:
		return false
	}
}

func (a *action) step(speakers wire.Set) Step {
	undated := a.Action
	undated.When = scenario.Moment{}
	text := fmt.Sprintf("the action %q takes effect", undated.String())
	switch be := agree(a.Parties, "is", "are"); {
	case a.Verb == scenario.Corrupt && (a.Strategy == scenario.Silent || a.Strategy == scenario.Passive) && !a.Parties.Intersect(speakers).Empty():
		text = fmt.Sprintf("%s %s Byzantine from here on (scripted)", named(a.Parties), be)
	case a.Verb == scenario.Corrupt:
		text = fmt.Sprintf("%s %s Byzantine from here on (%s)", named(a.Parties), be, a.Strategy)
	case a.Verb == scenario.Crash && a.After == 0:
		text = fmt.Sprintf("%s %s", named(a.Parties), agree(a.Parties, "crashes", "crash"))
	case a.Verb == scenario.Restart && a.Amnesia:
		text = fmt.Sprintf("%s %s restarted without a journal, and so without any memory of earlier votes", named(a.Parties), be)
	case a.Verb == scenario.Restart && a.Forget > 0:
		text = fmt.Sprintf("%s %s restarted without the last %d of the journal's records", named(a.Parties), be, a.Forget)
	case a.Verb == scenario.Restart:
		text = fmt.Sprintf("%s %s restarted", named(a.Parties), be)
	}
	return Step{At: a.at, Until: a.at, Parties: a.Parties, Text: text}
}
