// Package explore owns the search for bugs: it turns seeds into fault schedules, enumerates Twins
// scenarios, runs them on every core, and shrinks what fails.
//
// Each run becomes a scenario, which depends on its protocol and its seed alone. Results are therefore
// the same on any number of cores, and a search splits across machines by ranges of seeds.
package explore

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync/atomic"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// Search says what to explore.
type Search struct {
	Protocols []va.Protocol
	// Settings hold for every run. The seed picks the size, the delays and the rest where they are open.
	Settings scenario.Settings
	Seeds    Seeds // the zero value picks a range that makes a smoke test

	// Faults is the number of Byzantine parties, and may exceed f. If it is nil, there are f, or in
	// some runs one fewer and a party that crashes.
	Faults *int
	// Twins, unless 0, replaces random faults with the Twins scenarios of so many twinned parties
	// and Views views. Seeds then number the scenarios, or sample them if there are too many.
	Twins, Views int

	Workers int // 0 for one on each core
}

// Seeds is a range that includes both ends.
type Seeds struct{ First, Last uint64 }

func (s Seeds) count() uint64 { return s.Last - s.First + 1 }

// Result is what a search has found.
type Result struct {
	Coverage []Coverage // for each protocol
	// Failures has, for each protocol and property, the lowest seed that broke it first, shrunk.
	Failures []Failure
}

// Failure is a scenario that violates a property.
type Failure struct {
	Protocol  string
	Seed      uint64
	Runs      uint64 // that failed in this way
	Violation check.Violation
	Safety    check.Guarantee // at the time of the violation
	Scenario  scenario.Scenario
	Unshrunk  int // how many actions it had
}

// Progress counts runs while a search goes on. It may be read from any goroutine.
type Progress struct{ Total, Done, Failed atomic.Uint64 }

// source makes the scenarios of one protocol.
type source struct {
	protocol va.Protocol
	seeds    Seeds
	space    uint64 // the number of Twins scenarios, if they are enumerated
	sampled  bool   // they are not
	trial    func(seed uint64) trial
}

// Run searches. If the context ends, it returns what it has together with the context's error.
func (s Search) Run(ctx context.Context, progress *Progress) (*Result, error) {
	sources, err := s.sources()
	if err != nil {
		return nil, err
	}
	// Runs keep next to nothing alive, so the collector would run all the time. This is never touched.
	defer runtime.KeepAlive(make([]byte, 32<<20))
	workers := make([]worker, cmp.Or(s.Workers, runtime.GOMAXPROCS(0)))
	var longest uint64
	for _, source := range sources {
		progress.Total.Add(source.seeds.count())
		longest = max(longest, source.seeds.count())
	}
	// The protocols take turns, so that an interrupted search has covered them all.
	err = share(ctx, workers, longest*uint64(len(sources)), func(ctx context.Context, w *worker, job uint64) error {
		source, offset := &sources[job%uint64(len(sources))], job/uint64(len(sources))
		if offset >= source.seeds.count() {
			return nil
		}
		return w.try(ctx, source, source.seeds.First+offset, progress)
	})
	if errors.Is(err, errHung) || err != nil && ctx.Err() == nil {
		return nil, err
	}
	result := merge(sources, workers)
	err = share(ctx, workers, uint64(len(result.Failures)), func(ctx context.Context, w *worker, job uint64) error {
		f := &result.Failures[job]
		w.at.Store(&place{f.Protocol, f.Seed})
		protocol := va.Find(s.Protocols, f.Protocol)
		shrink(ctx, protocol, f, &w.keys)
		return confirm(ctx, protocol, f)
	})
	if errors.Is(err, errHung) {
		return nil, err
	}
	return result, err
}

func (s Search) sources() ([]source, error) {
	switch given := s.Settings; {
	case s.Twins > 0 && s.Faults != nil:
		return nil, errors.New("twins are the Byzantine parties of their runs: leave out either faults or twins")
	case s.Twins > 0 && given.Leaders != nil:
		return nil, errors.New("twins choose their own leaders: leave out leaders")
	case s.Seeds.First > s.Seeds.Last || s.Seeds.Last-s.Seeds.First >= 1<<48:
		return nil, errors.New("the seeds must run upwards, and number fewer than 2^48")
	}
	var sources []source
	for _, p := range s.Protocols {
		settings := s.Settings
		settings.Protocol = p.Spec().Name
		build := s.randomSource
		if s.Twins > 0 {
			build = s.twinsSource
		}
		source, err := build(p, settings)
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	return sources, nil
}
