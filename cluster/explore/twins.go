package explore

import (
	"fmt"
	"math/rand/v2"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Twins (Bano et al.) needs no attack code: a Byzantine party is two honest copies under one
// identity, and partitions do the rest. In each of the first views a twinned party leads, and the
// nodes are split into two groups. A view's split heals once its timeout has had its effect.

const (
	maxEnumerated = 1_000_000 // scenarios; beyond this, seeds sample them
	defaultSample = 10_000
	maxTwinViews  = 64
)

type twins struct {
	base   scenario.Scenario
	plan   *scenario.Plan
	count  int
	views  int
	splits uint64 // of one view; 0 if they are too many to number
}

func (s Search) twinsSource(p va.Protocol, settings scenario.Settings) (source, error) {
	t := &twins{base: scenario.Scenario{Settings: settings}, count: s.Twins, views: s.Views}
	var err error
	if t.plan, err = t.base.Resolve([]va.Protocol{p}); err != nil {
		return source{}, err
	}
	if t.count >= t.plan.N {
		return source{}, fmt.Errorf("%d twins leave no correct party among %d: lower twins, or raise n", t.count, t.plan.N)
	}
	if t.views < 1 || t.views > maxTwinViews {
		return source{}, fmt.Errorf("views is %d: use 1 to %d", t.views, maxTwinViews)
	}
	t.base.Settings.Leaders = t.leaders()
	from := source{protocol: p, seeds: s.Seeds, space: t.space(), trial: t.trial}
	from.sampled = from.space == 0
	switch {
	case from.seeds == Seeds{} && from.sampled:
		from.seeds = Seeds{1, defaultSample}
	case from.seeds == Seeds{}:
		from.seeds = Seeds{1, from.space}
	case from.space != 0 && from.seeds.First > from.space:
		return source{}, fmt.Errorf("%s has only %d such scenarios: choose seeds within 1..%[2]d", settings.Protocol, from.space)
	case from.space != 0:
		from.seeds = Seeds{max(from.seeds.First, 1), min(from.seeds.Last, from.space)}
	}
	return from, nil
}

// leaders gives the first views to the twinned parties in turn, and then one to each of the others.
func (t *twins) leaders() *scenario.LeaderChoice {
	var list []wire.Party
	for v := range t.views {
		list = append(list, wire.Party(v%t.count+1))
	}
	for p := t.count + 1; p <= t.plan.N; p++ {
		list = append(list, wire.Party(p))
	}
	return &scenario.LeaderChoice{List: list}
}

// space returns the number of scenarios, or 0 if there are too many to enumerate.
func (t *twins) space() uint64 {
	nodes := t.plan.N + t.count
	if nodes > 32 {
		return 0
	}
	splits, space := uint64(1)<<(nodes-1)-1, uint64(1)
	for range t.views {
		if space *= splits; space > maxEnumerated {
			return 0
		}
	}
	t.splits = splits
	return space
}

func (t *twins) trial(seed uint64) trial {
	s := t.base
	s.Script = append(make([]scenario.Action, 0, 3+2*t.views),
		scenario.Action{Verb: scenario.Corrupt, Parties: wire.FirstN(t.count), Strategy: scenario.Twin})
	digits, random := seed-1, rand.New(rand.NewPCG(seed, 0))
	for view := wire.View(1); view <= wire.View(t.views); view++ {
		var groups []scenario.Group
		if t.splits != 0 {
			mask := digits%t.splits + 1
			digits /= t.splits
			groups = t.split(func(node int) bool { return mask>>node&1 == 1 })
		}
		for groups == nil {
			groups = t.split(func(int) bool { return random.IntN(2) == 1 })
		}
		healed := scenario.Moment{View: view, Time: t.plan.Timeout + t.plan.Timing().Delay}
		s.Script = append(s.Script,
			scenario.Action{Verb: scenario.Partition, Groups: groups, Links: scenario.Links{View: view}},
			scenario.Action{When: healed, Verb: scenario.Heal, Links: scenario.Links{From: scenario.Everyone(), View: view}})
	}
	// A split loses nothing, and would hold whatever was sent again. Asking for that would be half of a run's work.
	statuses := scenario.Links{From: scenario.Everyone(), Kinds: scenario.KindsOf(wire.Status)}
	s.Script = append(s.Script,
		scenario.Action{Verb: scenario.Drop, Links: statuses, Percent: 100},
		scenario.Action{When: s.Script[len(s.Script)-1].When, Verb: scenario.Heal, Links: statuses})
	return trial{scenario: s, calmView: wire.View(t.views)}
}

// split keeps p1 in the first group, and asks about each other node. It returns nil if none leaves.
func (t *twins) split(leaves func(node int) bool) []scenario.Group {
	groups := []scenario.Group{{Parties: wire.SetOf(1)}, {}}
	for node := range t.plan.N + t.count - 1 {
		group := &groups[0]
		if leaves(node) {
			group = &groups[1]
		}
		if p := node + 2; p <= t.plan.N {
			group.Parties.Add(wire.Party(p))
		} else {
			group.Twins.Add(wire.Party(p - t.plan.N))
		}
	}
	if groups[1] == (scenario.Group{}) {
		return nil
	}
	return groups
}
