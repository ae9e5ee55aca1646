// Package vatest is the conformance suite for view agreement protocols.
//
// It runs one instance of a protocol at every party of a small simulated cluster, with no consensus
// layer above it. A seed picks the size, the calls that correct parties make, what Byzantine parties
// send, and when each message arrives. Every run must show the properties of view agreement, and
// stay within the delays and the number of messages that the protocol's [va.Spec] declares.
//
// Those runs are samples, so they are evidence and not proof. [Run] adds the exhaustive search of
// package search at the smallest size, where that is quick.
package vatest

import (
	"fmt"
	"slices"
	"testing"

	"simplexlab/replica/va"
)

// Seeds is how many seeds [Run] tries.
const Seeds = 5000

// Run fails the test if the protocol breaks a promise with any seed below [Seeds], or in any
// execution that a quick exhaustive search finds. The test's log says whether that search finished.
func Run(t testing.TB, p va.Protocol) {
	t.Helper()
	if err := Check(p, 0, Seeds); err != nil {
		t.Fatal(err)
	}
	searchSmallest(t, p)
}

// Check tries count seeds, starting with first, and returns the first [*Violation]. It returns
// another error if the protocol is too ill-formed to run. A seed always gives the same run.
func Check(p va.Protocol, first, count uint64) error {
	spec := p.Spec()
	if err := checkSpec(spec); err != nil {
		return fmt.Errorf("protocol %q: %w", spec.Name, err)
	}
	var clusters []*cluster
	for _, size := range sizes(spec) {
		if err := checkRules(p.Rules(size.n, size.f)); err != nil {
			return fmt.Errorf("protocol %q at n=%d, f=%d: %w", spec.Name, size.n, size.f, err)
		}
		clusters = append(clusters, newCluster(p, size))
	}
	for i := range count {
		seed := first + i
		c := clusters[seed%uint64(len(clusters))]
		plan := newPlan(c, seed)
		if v := judge(c.spec, plan, simulate(c, plan, nil)); v != nil {
			return explain(c, plan, v.Property)
		}
	}
	return nil
}

// explain drops each Byzantine message that the violation does not need, and tells what is left.
func explain(c *cluster, plan *plan, broken Property) *Violation {
	for i := len(plan.attacks) - 1; i >= 0; i-- {
		shorter := *plan
		shorter.attacks = slices.Delete(slices.Clone(plan.attacks), i, i+1)
		if v := judge(c.spec, &shorter, simulate(c, &shorter, nil)); v != nil && v.Property == broken {
			plan = &shorter
		}
	}
	history := newHistory(plan)
	v := judge(c.spec, plan, simulate(c, plan, history))
	v.Protocol, v.Seed, v.History = c.spec.Name, plan.seed, history.lines
	return v
}
