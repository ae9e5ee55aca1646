package explore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
)

// share has the workers take the jobs 0..count-1, until one fails or the context ends.
func share(ctx context.Context, workers []worker, count uint64, do func(w *worker, job uint64) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Uint64
	var running sync.WaitGroup
	for i := range workers {
		running.Go(func() {
			for job := next.Add(1) - 1; job < count && ctx.Err() == nil; job = next.Add(1) - 1 {
				if err := do(&workers[i], job); err != nil {
					stop(err)
				}
			}
		})
	}
	running.Wait()
	return context.Cause(ctx)
}

// worker gathers its own results, which add up in any order.
type worker struct {
	keys     cluster.KeyCache
	coverage map[*source]*Coverage
	failures []Failure
}

func (w *worker) try(ctx context.Context, from *source, seed uint64, progress *Progress) error {
	defer func() { // a user's rule may panic, and its stack does not say in which run
		if cause := recover(); cause != nil {
			panic(fmt.Sprintf("%s, seed %d: %v", from.protocol.Spec().Name, seed, cause))
		}
	}()
	t, counter := from.trial(seed), &ruleCounter{}
	end, err := t.run(ctx, from.protocol, cluster.Options{Keys: &w.keys, Quiet: true, Observers: []event.Observer{counter}})
	if err != nil {
		return fmt.Errorf("%s, seed %d: %w", from.protocol.Spec().Name, seed, err)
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
		for _, w := range workers {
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
