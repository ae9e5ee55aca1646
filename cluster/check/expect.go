package check

import (
	"fmt"
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Outcome says how an expectation stands.
type Outcome struct {
	Expectation scenario.Expectation
	Met         bool
	Found       string // what was seen instead, or as well
}

// watchExpectations looks at a view while its record is still here.
func (c *Checker) watchExpectations(number wire.View, v *viewRecord) {
	for i, x := range c.plan.Scenario.Expect {
		if x.View == number {
			c.met[i] = c.met[i] || x.Subject == scenario.ViewDisabled && !v.disabled.Empty() ||
				x.Subject == scenario.ViewCommitted && !v.committed.by.Empty() ||
				x.Subject == scenario.ViewPrepared && v.mostPrepared() >= x.Count
		}
	}
}

// mostPrepared returns the most blocks that one correct party has prepared.
func (v *viewRecord) mostPrepared() uint64 {
	counts := map[wire.Party]uint64{}
	var most uint64
	for _, b := range v.prepared {
		for p := range b.by.All() {
			counts[p]++
			most = max(most, counts[p])
		}
	}
	return most
}

// Outcomes judges the scenario's expectations as if the run ended now.
func (c *Checker) Outcomes() []Outcome {
	var outcomes []Outcome
	for i, x := range c.plan.Scenario.Expect {
		o := Outcome{Expectation: x, Met: c.met[i]}
		switch x.Subject {
		case scenario.HeightAtLeast, scenario.HeightAtMost:
			height := c.Height()
			o.Met = height == x.Count || height > x.Count == (x.Subject == scenario.HeightAtLeast)
			o.Found = fmt.Sprintf("the height is %d", height)
		case scenario.TransactionsAtLeast, scenario.TransactionsAtMost:
			count := c.Transactions()
			o.Met = count == x.Count || count > x.Count == (x.Subject == scenario.TransactionsAtLeast)
			o.Found = fmt.Sprintf("the count is %d", count)
		case scenario.LatencyAtMost:
			s := c.metrics.CommitLatency.Summary()
			o.Met, o.Found = s.Samples > 0 && s.Max <= x.Limit, fmt.Sprintf("the slowest commit took %v", s.Max)
			if s.Samples == 0 {
				o.Found = "no correct leader's block was committed"
			}
		case scenario.SafetyViolation:
			if o.Met = c.unsafe(); !o.Met {
				o.Found = "no safety property broke"
			}
		default:
			if !o.Met {
				o.Found = "at no correct party"
			}
		}
		outcomes = append(outcomes, o)
	}
	return outcomes
}

func (c *Checker) unsafe() bool {
	return slices.ContainsFunc(c.violations, func(v Violation) bool { return v.Property.Safety() })
}

// OK reports whether every expectation is met, nothing broke that was not expected to, and the run
// has not stopped at a limit.
func (c *Checker) OK() bool {
	if c.halted != "" {
		return false
	}
	expected := false
	for _, o := range c.Outcomes() {
		if !o.Met {
			return false
		}
		expected = expected || o.Expectation.Subject == scenario.SafetyViolation
	}
	return expected || len(c.violations) == 0
}
