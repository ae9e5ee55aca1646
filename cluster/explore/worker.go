package explore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
)

// worker gathers its own results, which add up in any order.
type worker struct {
	keys     cluster.KeyCache
	coverage map[*source]*Coverage
	failures []Failure

	at    atomic.Pointer[place] // the run in hand
	beats atomic.Uint64         // see [heartbeat]
	busy  atomic.Bool
}

// place names a run.
type place struct {
	protocol string
	seed     uint64
}

func (p *place) String() string { return fmt.Sprintf("%s, seed %d", p.protocol, p.seed) }

func (w *worker) try(ctx context.Context, from *source, seed uint64, progress *Progress) error {
	w.at.Store(&place{from.protocol.Spec().Name, seed})
	defer func() { // a user's rule may panic, and its stack does not say in which run
		if cause := recover(); cause != nil {
			panic(fmt.Sprintf("%v: %v", w.at.Load(), cause))
		}
	}()
	t, counter := from.trial(seed), &ruleCounter{}
	end, err := t.run(ctx, from.protocol, cluster.Options{Keys: &w.keys, Quiet: true, Observers: []event.Observer{counter}})
	if err != nil {
		return fmt.Errorf("%v: %w", w.at.Load(), err)
	}
	if w.coverage == nil {
		w.coverage = map[*source]*Coverage{}
	}
	if w.coverage[from] == nil {
		w.coverage[from] = &Coverage{}
	}
	w.coverage[from].add(&Coverage{Runs: 1, Views: counter.views, Reached: end.reached, Rules: counter.counts, Recovery: counter.recovery})
	if end.stalled {
		w.coverage[from].Stalled++
	}
	progress.Done.Add(1)
	if end.violation != nil {
		progress.Failed.Add(1)
		w.failures = addFailure(w.failures, Failure{
			Protocol: from.protocol.Spec().Name, Seed: seed, Runs: 1,
			Violation: *end.violation, Safety: end.safety, Scenario: end.scenario, Unshrunk: len(end.scenario.Script),
		})
	}
	return nil
}

func addFailure(list []Failure, f Failure) []Failure {
	for i, old := range list {
		if old.Protocol == f.Protocol && old.Violation.Property == f.Violation.Property {
			if f.Seed < old.Seed {
				list[i] = f
			}
			list[i].Runs = old.Runs + f.Runs
			return list
		}
	}
	return append(list, f)
}

func merge(sources []source, workers []worker) *Result {
	result := &Result{}
	for i := range sources {
		total := newCoverage(&sources[i])
		var failures []Failure
		for k := range workers {
			w := &workers[k]
			if part := w.coverage[&sources[i]]; part != nil {
				total.add(part)
			}
			for _, f := range w.failures {
				if f.Protocol == total.Protocol {
					failures = addFailure(failures, f)
					total.Failed += f.Runs
				}
			}
		}
		slices.SortFunc(failures, func(a, b Failure) int { return cmp.Compare(a.Seed, b.Seed) })
		result.Coverage, result.Failures = append(result.Coverage, total), append(result.Failures, failures...)
	}
	return result
}
