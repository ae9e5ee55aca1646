package explore

import (
	"context"
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// shrinkingSteps bounds the work of shrinking one failure, in the same way on every machine.
const shrinkingSteps = 10_000_000

// shrink makes a failure smaller for as long as it still fails in the same way: the same property
// first, and within the paper's assumptions if it was within them.
func shrink(ctx context.Context, protocol va.Protocol, f *Failure, keys *cluster.KeyCache) {
	// A smaller scenario may need longer to fail.
	patience := 2 * *f.Scenario.Settings.Duration
	candidates, stepsLeft := smaller(f.Scenario, protocol), shrinkingSteps
	// After a success the search goes on from the same place, since the bolder candidates have just failed.
	for next, inVain := 0, 0; inVain < len(candidates) && stepsLeft > 0 && ctx.Err() == nil; {
		next %= len(candidates)
		end, err := trial{scenario: candidates[next], until: patience}.run(ctx, protocol, cluster.Options{Keys: keys, Quiet: true})
		stepsLeft -= end.steps + 1
		if err == nil && end.violation != nil && end.violation.Property == f.Violation.Property && end.safety.Holds == f.Safety.Holds {
			f.Scenario, f.Violation, f.Safety = end.scenario, *end.violation, end.safety
			candidates, inVain, patience = smaller(f.Scenario, protocol), 0, min(patience, 2**f.Scenario.Settings.Duration)
		} else {
			next, inVain = next+1, inVain+1
		}
	}
	f.Scenario.Title = fmt.Sprintf("A violation of %s in %s", f.Violation.Property, f.Protocol)
	f.Scenario.About = fmt.Sprintf("The search found this run with seed %d, and shrank it. It breaks %s at %v.", f.Seed, f.Violation.Property, f.Violation.At)
	if !f.Safety.Holds {
		f.Scenario.About += " Safety is not guaranteed: " + f.Safety.Reason + "."
	}
}

// confirm runs a failure as its file will be run: from the script alone, and with real signatures.
func confirm(ctx context.Context, protocol va.Protocol, f *Failure) error {
	end, err := trial{scenario: f.Scenario, until: *f.Scenario.Settings.Duration, realKeys: true}.run(ctx, protocol, cluster.Options{})
	if err == nil && (end.violation == nil || end.violation.Detail != f.Violation.Detail) {
		return fmt.Errorf("%s, seed %d: the violation of %s did not happen again when its scenario was run: does a rule keep state, or use randomness?",
			f.Protocol, f.Seed, f.Violation.Property)
	}
	return err
}

// smaller lists simpler scenarios, the boldest first. Some of them are not valid.
func smaller(s scenario.Scenario, protocol va.Protocol) []scenario.Scenario {
	plan, err := s.Resolve([]va.Protocol{protocol})
	if err != nil {
		return nil
	}
	return slices.Concat(fewerActions(s), fewerViews(s, plan), fewerSettings(s), fewerParties(s, plan), plainerActions(s, plan))
}

func fewerActions(s scenario.Scenario) (list []scenario.Scenario) {
	for size := len(s.Script); size > 0; size /= 2 {
		for end := len(s.Script); end >= size; end -= size {
			candidate := s
			candidate.Script = slices.Concat(s.Script[:end-size], s.Script[end:])
			list = append(list, candidate)
		}
	}
	return list
}

// fewerViews leaves out the first views. Their actions may serve only to get to the view that fails.
func fewerViews(s scenario.Scenario, plan *scenario.Plan) (list []scenario.Scenario) {
	var last wire.View
	for _, a := range s.Script {
		last = max(last, a.When.View, a.Links.View, a.Speech.View)
	}
	round := wire.View(plan.N)
	if leaders := s.Settings.Leaders; leaders != nil && leaders.List != nil {
		round = wire.View(len(leaders.List))
	}
	for gone := max(last, 1) - 1; gone > 0; gone /= 2 {
		candidate := s
		candidate.Script, candidate.Settings.Leaders = nil, &scenario.LeaderChoice{}
		for view := range round {
			candidate.Settings.Leaders.List = append(candidate.Settings.Leaders.List, plan.Leaders.Of(gone+view+1))
		}
		for _, a := range s.Script {
			if bringForward(&a, gone) {
				candidate.Script = append(candidate.Script, a)
			}
		}
		list = append(list, candidate)
	}
	return list
}

// bringForward lowers the views that an action names, and reports false if one of them is gone.
func bringForward(a *scenario.Action, gone wire.View) bool {
	for _, view := range []*wire.View{&a.When.View, &a.Links.View, &a.Speech.View} {
		if *view != 0 && *view <= gone {
			return false
		}
		*view -= min(*view, gone)
	}
	return true
}

func fewerSettings(s scenario.Scenario) (list []scenario.Scenario) {
	for _, unset := range []func(*scenario.Settings){
		func(s *scenario.Settings) { s.Bandwidth = nil },
		func(s *scenario.Settings) { s.Load = nil },
		func(s *scenario.Settings) { s.Payload = nil },
		func(s *scenario.Settings) { s.Jitter = nil },
		func(s *scenario.Settings) { s.Bound = nil },
		func(s *scenario.Settings) { s.Delay = nil },
		func(s *scenario.Settings) { s.Leaders = nil },
		func(s *scenario.Settings) { s.Seed = nil },
		func(s *scenario.Settings) { s.F = nil },
	} {
		candidate := s
		if unset(&candidate.Settings); len(candidate.Settings.Given()) < len(s.Settings.Given()) {
			list = append(list, candidate)
		}
	}
	return list
}

// fewerParties removes each party in turn, and renumbers those after it. f shrinks if it must.
func fewerParties(s scenario.Scenario, plan *scenario.Plan) (list []scenario.Scenario) {
	f := min(plan.F, plan.Spec.MaxFaults(plan.N-1))
	if f == 0 && plan.F > 0 {
		return nil // one Byzantine party breaks anything then, which shows nothing
	}
	for gone := wire.Party(plan.N); gone > 0; gone-- {
		candidate := s
		candidate.Settings.N, candidate.Settings.F, candidate.Script = new(plan.N-1), &f, nil
		for _, a := range s.Script {
			if without(&a, gone) {
				candidate.Script = append(candidate.Script, a)
			}
		}
		if leaders := s.Settings.Leaders; leaders != nil && leaders.List != nil {
			candidate.Settings.Leaders = &scenario.LeaderChoice{}
			for _, p := range leaders.List {
				if p != gone {
					candidate.Settings.Leaders.List = append(candidate.Settings.Leaders.List, renumber(wire.SetOf(p), gone).First())
				}
			}
		}
		list = append(list, candidate)
	}
	return list
}

// without takes a party out of an action, and reports whether the action still has a meaning.
func without(a *scenario.Action, gone wire.Party) bool {
	for _, set := range partySets(a) {
		if *set = renumber(*set, gone); set.Empty() {
			return false
		}
	}
	groups := a.Groups
	a.Groups = nil
	for _, g := range groups {
		if g = (scenario.Group{Parties: renumber(g.Parties, gone), Twins: renumber(g.Twins, gone)}); g != (scenario.Group{}) {
			a.Groups = append(a.Groups, g)
		}
	}
	return groups == nil || len(a.Groups) > 1
}

// partySets returns the sets in which an action names parties one by one.
func partySets(a *scenario.Action) []*wire.Set {
	return slices.DeleteFunc([]*wire.Set{&a.Parties, &a.Links.From, &a.Links.To, &a.Speech.To},
		func(set *wire.Set) bool { return set.Empty() || *set == scenario.Everyone() })
}

func renumber(set wire.Set, gone wire.Party) (renumbered wire.Set) {
	for p := range set.Without(gone).All() {
		if p > gone {
			p--
		}
		renumbered.Add(p)
	}
	return renumbered
}

func plainerActions(s scenario.Scenario, plan *scenario.Plan) (list []scenario.Scenario) {
	for i, a := range s.Script {
		for _, plainer := range plainer(a, plan) {
			candidate := s
			candidate.Script = slices.Clone(s.Script)
			candidate.Script[i] = plainer
			list = append(list, candidate)
		}
	}
	return list
}

func plainer(a scenario.Action, plan *scenario.Plan) (list []scenario.Action) {
	try := func(applies bool, change func(*scenario.Action)) {
		if changed := a; applies {
			change(&changed)
			list = append(list, changed)
		}
	}
	try(a.When.Time > 0, func(a *scenario.Action) { a.When.Time = 0 })
	try(a.When.Time > 2*plan.Delay, func(a *scenario.Action) { a.When.Time = (a.When.Time / 2).Truncate(time.Millisecond) })
	try(a.Percent != 0 && a.Percent != 100, func(a *scenario.Action) { a.Percent = 100 })
	for _, strategy := range scenario.Strategies() {
		simpler := a.Strategy == scenario.Random || strategy == scenario.Passive
		try(a.Verb == scenario.Corrupt && simpler && strategy != a.Strategy, func(a *scenario.Action) { a.Strategy = strategy })
	}
	for i, set := range partySets(&a) {
		for p := range set.All() {
			try(set.Len() > 1, func(a *scenario.Action) { partySets(a)[i].Remove(p) })
		}
	}
	return list
}
