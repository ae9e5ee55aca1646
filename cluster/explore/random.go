package explore

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// defaultSeeds makes a search of the six protocols take about ten seconds on two cores.
const defaultSeeds = 500

// dealer draws one scenario from a seed.
type dealer struct {
	*rand.Rand
	plan       *scenario.Plan // of the settings alone
	vocabulary va.Vocabulary
	script     []scenario.Action

	phase   time.Duration // how long faults go on
	corrupt wire.Set
	fragile wire.Set // who may crash, and whose links may fail, within the protocol's assumptions
}

func (s Search) randomSource(p va.Protocol, settings scenario.Settings) (source, error) {
	from := source{protocol: p, seeds: s.Seeds}
	if from.seeds == (Seeds{}) {
		from.seeds = Seeds{1, defaultSeeds}
	}
	plan, err := scenario.Scenario{Settings: settings}.Resolve([]va.Protocol{p})
	switch {
	case err != nil:
		return from, err
	case s.Faults != nil && (*s.Faults < 0 || *s.Faults >= plan.N):
		return from, fmt.Errorf("faults is %d, but %s runs with %d parties here: use 0 to %d, or raise n", *s.Faults, settings.Protocol, plan.N, plan.N-1)
	case s.Faults != nil || settings.Leaders != nil || settings.Regions != nil:
		settings.F = &plan.F // so that the given values mean the same in every run
	}
	from.trial = func(seed uint64) trial {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, 0x5eed))}
		return d.deal(p, d.settings(p.Spec(), settings, seed), s.Faults)
	}
	return from, nil
}

func pick[T any](d *dealer, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *dealer) oneIn(n int) bool { return d.IntN(n) == 0 }

// settings fills in what the user has left open.
func (d *dealer) settings(spec va.Spec, s scenario.Settings, seed uint64) scenario.Settings {
	s.Seed = &seed
	if s.N == nil {
		f := pick(d, 1, 1, 1, 1, 1, 1, 1, 2)
		if s.F != nil {
			f = *s.F
		}
		s.N, s.F = new(min(max(spec.MinParties(f), 2)+pick(d, 0, 0, 0, 1, 2), wire.MaxParties)), &f
	}
	if s.Delay == nil && s.Regions == nil && s.Bound == nil {
		s.Delay = new(pick(d, 10*time.Millisecond, 10*time.Millisecond, time.Duration(1+d.IntN(20))*time.Millisecond))
		if s.Jitter == nil && d.oneIn(2) {
			s.Jitter = new(*s.Delay * time.Duration(1+d.IntN(6)) / 2)
		}
		if d.oneIn(2) && s.Timeout == nil { // with a tight Δ, timers race with messages
			s.Bound = new(*s.Delay * pick[time.Duration](d, 1, 1, 2))
			if s.Jitter != nil {
				*s.Bound += *s.Jitter
			}
		}
	}
	if s.Leaders == nil && d.oneIn(4) {
		s.Leaders = &scenario.LeaderChoice{Random: true}
	}
	if s.Load == nil && d.oneIn(4) {
		s.Load = new(pick(d, 20, 100))
	}
	return s
}

func (d *dealer) deal(p va.Protocol, settings scenario.Settings, faults *int) trial {
	t := trial{scenario: scenario.Scenario{Settings: settings}}
	var err error
	if d.plan, err = t.scenario.Resolve([]va.Protocol{p}); err != nil {
		return t // and fails in the same way when it is run
	}
	plan := d.plan
	d.vocabulary = va.VocabularyOf(p.Rules(plan.N, plan.F))
	d.phase = plan.Timing().Delay*time.Duration(4+d.IntN(20)) + plan.Timeout*time.Duration(d.IntN(4))

	byzantine, spare := plan.F, 0
	if faults != nil {
		byzantine = *faults
	} else if plan.F > 0 && d.oneIn(4) {
		byzantine--
	}
	spare = max(plan.F-byzantine, 0)
	order := d.Perm(plan.N)
	for i, p := range order[:min(byzantine+spare, plan.N)] {
		if d.fragile.Add(wire.Party(p + 1)); i < byzantine {
			d.corrupt.Add(wire.Party(p + 1))
		}
	}
	outsider := d.fragile.Minus(d.corrupt)
	if !plan.Spec.Synchronous() {
		d.fragile = plan.Parties()
	}
	d.corruptParties()
	if !outsider.Empty() && d.oneIn(4) {
		d.longOutage(outsider.First())
	} else if !plan.Spec.Synchronous() && d.oneIn(12) {
		d.starve()
	}
	for range d.IntN(7) {
		pick(d, d.crash, d.crash, d.partition, d.partition, d.linkRule, d.linkRule, d.linkRule, d.slowLinks, d.speak, d.put)()
	}
	if d.oneIn(8) {
		pick(d, d.hinder, d.meddle)()
	}
	d.add(d.phase, scenario.Action{Verb: scenario.Heal, Links: scenario.Links{From: scenario.Everyone()}})
	if d.oneIn(4) {
		d.slowParty()
	}
	slices.SortStableFunc(d.script, func(a, b scenario.Action) int { return int(a.When.Time - b.When.Time) })
	t.scenario.Script, t.calmAt, t.blocks = d.script, d.phase, uint64(plan.N+2)
	return t
}

func (d *dealer) add(at time.Duration, a scenario.Action) {
	a.When.Time = at
	d.script = append(d.script, a)
}

// moment returns a time of the fault phase: often its start, or an instant at which messages arrive.
func (d *dealer) moment() time.Duration { return pick(d, 0, d.after(0), d.after(0)) }

func (d *dealer) after(t time.Duration) time.Duration {
	later := t + time.Duration(d.Int64N(int64(d.phase-t)+1))
	return max(t, later.Truncate(pick(d, d.plan.Delay, time.Millisecond)))
}

// some returns one of the parties, several or all. It is empty only if they are.
func (d *dealer) some(among wire.Set) wire.Set {
	parties := slices.Collect(among.All())
	if len(parties) == 0 {
		return wire.Set{}
	}
	d.Shuffle(len(parties), func(i, j int) { parties[i], parties[j] = parties[j], parties[i] })
	return wire.SetOf(parties[:pick(d, 1, 1, 1+d.IntN(len(parties)), 1+d.IntN(len(parties)), len(parties))]...)
}
