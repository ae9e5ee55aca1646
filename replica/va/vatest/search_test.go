package vatest

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
	"simplexlab/wire"
)

var thorough = flag.Bool("thorough", false, "compare the suite with the search for all six protocols, at every size")

var searched = map[Property]search.Property{
	Consistency: search.Consistency, Validity: search.Validity, Totality: search.Totality,
	FallbackProgress: search.Fallback, Unanimity: search.Unanimity, StrongUnanimity: search.StrongUnanimity,
}

// sampled returns the properties that seeds break, each under the first of the sizes where one does.
func sampled(p va.Protocol, at []size, seeds uint64) map[size][]search.Property {
	broken, seen := map[size][]search.Property{}, map[Property]bool{}
	for _, size := range at {
		c := newCluster(p, size)
		for seed := range seeds {
			plan := newPlan(c, seed)
			if v := judge(c.spec, plan, simulate(c, plan, nil)); v != nil && searched[v.Property] != "" && !seen[v.Property] {
				seen[v.Property], broken[size] = true, append(broken[size], searched[v.Property])
			}
		}
	}
	return broken
}

// The suite and the search share only the engine, so each is a second opinion on the other.
func TestSearchFindsEveryViolationThatTheSuiteFinds(t *testing.T) {
	compared := map[search.Property]int{}
	for _, original := range va.Builtin() {
		spec := original.Spec()
		at, seeds := sizes(spec)[:1], uint64(150)
		if *thorough {
			at, seeds = slices.Compact(sizes(spec)), 1000
		} else if spec.Name == "strong" {
			continue // it takes longer than the other five together
		}
		table := va.Describe(original, spec.MinParties(1), 1)
		for _, tweak := range table.Weakenings() {
			p, err := va.Tweak(original, table.N, table.F, tweak)
			if err != nil {
				t.Fatal(err)
			}
			for size, broken := range sampled(p, at, seeds) {
				config := search.Config{Protocol: p, N: size.n, F: size.f, Only: broken, AnyCounterexample: true}
				r, err := search.Run(t.Context(), config, nil)
				if err != nil {
					t.Fatal(err)
				}
				if len(r.Broken) != len(broken) {
					t.Errorf("%s %s at %+v: the suite breaks %v, but in the search %v hold and %v are open",
						spec.Name, tweak, size, broken, r.Holding(), r.Open())
				}
				for _, property := range broken {
					compared[property]++
				}
			}
		}
	}
	if t.Log(compared); len(compared) != len(searched) {
		t.Errorf("only %v were ever broken", slices.Collect(maps.Keys(compared)))
	}
}

// transcript keeps what the suite tells a test.
type transcript struct {
	testing.TB
	failure, log string
}

func (r *transcript) Fatalf(format string, args ...any) { r.failure += fmt.Sprintf(format, args...) }
func (r *transcript) Logf(format string, args ...any)   { r.log += fmt.Sprintf(format, args...) }

// nosy asks who has voted, which the search cannot follow.
type nosy struct{ va.Protocol }

func (p nosy) Rules(n, f int) []va.Rule {
	return append(p.Protocol.Rules(n, f), va.Rule{
		Name: "look", Upon: va.VoteCall(), Do: func(in *va.Instance, x wire.Value) { in.Signatures(wire.Vote, x) },
	})
}

func TestRunSaysWhatTheSearchHasShown(t *testing.T) {
	simplex := va.Find(va.Builtin(), "simplex")
	weak, err := va.Tweak(simplex, 4, 1, "finalization at 2")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		check        func(testing.TB, va.Protocol)
		protocol     va.Protocol
		failure, log string
	}{
		{Run, simplex, "", "in every execution of one view at n=4"},
		{searchSmallest, weak, "violates va-consistency at n=4", ""},
		{searchSmallest, nosy{simplex}, "", "no proof"},
	} {
		r := &transcript{TB: t}
		c.check(r, c.protocol)
		if !strings.Contains(r.failure, c.failure) || (r.failure == "") != (c.failure == "") || !strings.Contains(r.log, c.log) {
			t.Errorf("it fails with %q and logs %q, want %q and %q", r.failure, r.log, c.failure, c.log)
		}
	}
}
