package measure

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// These runs have a Δ so much longer than δ that a time splits into the two in only one sensible way.
const (
	tableDelay = 10 * time.Millisecond
	tableBound = 20 * tableDelay

	tableViews    = 40 // many turns for a corrupt leader, and past the first checkpoint
	tableDuration = 1000 * tableBound
)

// Latency is one protocol's column of the paper's latency tables, as measured. The protocol has the
// fewest parties that it needs, since more leave an attacker less room.
type Latency struct {
	Spec   va.Spec
	Timing va.Timing

	GoodCase    Figure // the longest commit latency without faults, from the first block on
	SteadyState Figure // the longest commit latency beside a silent party
	WorstCase   Figure // the longest commit latency under any of the attacks
	BlockTime   Figure // the mean time between proposals without faults

	SilentGaps  [3]Figure // the longest time between correct proposals with 1, 2 and 3 silent leaders in a row
	AttackedGap Figure    // the same with one faulty leader, under any of the attacks

	Broken []*cluster.Report // the runs that violated a property
}

// Figure is a measured time beside the paper's bound on it.
type Figure struct {
	Measured time.Duration // 0 if no run gave a sample
	Bound    time.Duration
	Scenario scenario.Scenario // the run that it comes from
}

// Latencies measures each protocol on the memory network. The result is the same every time.
func Latencies(ctx context.Context, protocols []va.Protocol, progress *Progress) ([]Latency, error) {
	trials := make([]*trial, len(protocols))
	var jobs []*job
	for i, p := range protocols {
		if trials[i] = newTrial(p); trials[i].err != nil {
			return nil, fmt.Errorf("cannot measure the latencies of %s: %w", p.Spec().Name, trials[i].err)
		}
		jobs = append(jobs, trials[i].all...)
	}
	if err := runAll(ctx, jobs, progress); err != nil {
		return nil, err
	}
	latencies := make([]Latency, len(trials))
	for i, t := range trials {
		latencies[i] = t.latency()
	}
	return latencies, nil
}

// trial holds the runs of one protocol.
type trial struct {
	protocol va.Protocol
	all      []*job
	err      error // of the first run that could not be planned

	faultless *job
	silent    [len(Latency{}.SilentGaps)]*job
	attacks   []*job
}

func newTrial(p va.Protocol) *trial {
	t := &trial{protocol: p}
	t.faultless = t.add(1, tableViews)
	if t.err != nil {
		return t
	}
	var leaders wire.Set
	for i := range t.silent {
		leaders.Add(attacker + wire.Party(i))
		t.silent[i] = t.add(i+1, tableViews/2, corrupt(leaders, scenario.Silent))
	}
	for _, strategy := range scenario.Strategies() {
		t.attacks = append(t.attacks, t.add(1, tableViews, corrupt(wire.SetOf(attacker), strategy)))
	}
	for _, script := range headStarts(t.faultless.plan) {
		t.attacks = append(t.attacks, t.add(1, attackedView+4, script...))
	}
	return t
}

func (t *trial) add(f int, views wire.View, script ...scenario.Action) *job {
	n := max(t.protocol.Spec().MinParties(f), f+2) // the attacks need a correct leader before and after
	plan, err := resolve(scenario.Scenario{Script: script, Settings: scenario.Settings{
		N: &n, F: &f, Delay: new(tableDelay), Bound: new(tableBound), Duration: new(tableDuration),
	}}, t.protocol)
	if t.err == nil {
		t.err = err
	}
	j := &job{plan: plan, views: views}
	t.all = append(t.all, j)
	return j
}

func (t *trial) latency() Latency {
	plan := t.faultless.plan
	spec, timing := plan.Spec, plan.Timing()
	slowestCommit := func(r *cluster.Report) time.Duration { return r.CommitLatency.Max }
	longestGap := func(r *cluster.Report) time.Duration { return r.BlockTime.Max }
	meanGap := func(r *cluster.Report) time.Duration { return r.BlockTime.Mean }
	l := Latency{
		Spec: spec, Timing: timing, Broken: broken(t.all),
		GoodCase:    largest(slowestCommit, spec.GoodCase().At(timing), t.faultless),
		SteadyState: largest(slowestCommit, spec.SteadyState().At(timing), t.silent[0]),
		WorstCase:   largest(slowestCommit, spec.WorstCase().At(timing), t.attacks...),
		BlockTime:   largest(meanGap, spec.BlockTime().At(timing), t.faultless),
		AttackedGap: largest(longestGap, spec.Gap(1, timing, plan.Timeout), t.attacks...),
	}
	for i, j := range t.silent {
		l.SilentGaps[i] = largest(longestGap, spec.Gap(i+1, timing, plan.Timeout), j)
	}
	return l
}

// largest takes a figure from the first of the runs in which it is largest.
func largest(measure func(*cluster.Report) time.Duration, bound time.Duration, jobs ...*job) Figure {
	r := slices.MaxFunc(jobs, func(a, b *job) int { return cmp.Compare(measure(a.report), measure(b.report)) }).report
	s := r.Plan.Scenario
	s.Settings.Duration = &r.Time
	return Figure{Measured: measure(r), Bound: bound, Scenario: s}
}
