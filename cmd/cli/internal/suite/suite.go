// Package suite owns the work of the test command: it finds scenarios, and runs each under some
// protocols and seeds on all cores.
package suite

import (
	"cmp"
	"fmt"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// maxRuns bounds the results that are kept for the report.
const maxRuns = 1_000_000

// Request says what to run.
type Request struct {
	Sources   []Source
	Known     []va.Protocol
	Protocols []string // none: each scenario's own
	Seeds     *Seeds   // nil: each scenario's own
}

// Seeds is a range that includes both ends.
type Seeds struct{ First, Last uint64 }

// Case is one run of the suite.
type Case struct {
	Source   *Source
	Protocol string // empty if the scenario could not be read
	Seed     uint64

	plan    *scenario.Plan // with the scenario's own seed; nil if there is nothing to run
	refusal error          // why there is not
	skipped bool
	known   []va.Protocol
}

// Cases lists the runs by scenario, then protocol, then seed. A scenario that only some of the protocols
// can run is skipped under the others. One that none of them can run fails.
func (r Request) Cases() ([]Case, error) {
	var cases []Case
	for i := range r.Sources {
		for _, c := range r.variants(&r.Sources[i]) {
			seeds := Seeds{c.Seed, c.Seed}
			if r.Seeds != nil && c.plan != nil {
				seeds = *r.Seeds
			}
			if seeds.Last-seeds.First >= uint64(maxRuns-len(cases)) {
				return nil, fmt.Errorf("that makes more than %d runs: give fewer seeds, or use 'simplexlab explore'", maxRuns)
			}
			for offset := range seeds.Last - seeds.First + 1 {
				c.Seed = seeds.First + offset
				cases = append(cases, c)
			}
		}
	}
	return cases, nil
}

// variants returns a case for each protocol, or a single one that says why the scenario cannot run at all.
func (r Request) variants(source *Source) []Case {
	if source.Err != nil {
		return []Case{{Source: source, refusal: source.Err}}
	}
	names := r.Protocols
	if len(names) == 0 {
		names = []string{source.Scenario.Settings.Protocol}
	}
	cases, runnable := make([]Case, len(names)), false
	for i, name := range names {
		s := source.Scenario
		s.Settings.Protocol = name
		plan, err := s.Resolve(r.Known)
		if err != nil {
			cases[i] = Case{Source: source, Protocol: name, refusal: err, skipped: true}
			continue
		}
		cases[i], runnable = Case{Source: source, Protocol: cmp.Or(name, plan.Spec.Name), Seed: plan.Seed, plan: plan, known: r.Known}, true
	}
	if !runnable {
		cases[0].skipped = false
		return cases[:1]
	}
	return cases
}

// Scenario returns what the case runs.
func (c *Case) Scenario() scenario.Scenario {
	s := c.Source.Scenario
	s.Settings.Protocol, s.Settings.Seed = c.Protocol, &c.Seed
	return s
}

// Runnable reports whether the scenario could be read, and suits the protocol.
func (c *Case) Runnable() bool { return c.plan != nil }
