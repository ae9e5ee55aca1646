package search

import (
	"errors"
	"flag"
	"iter"
	"slices"
	"strings"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

var thorough = flag.Bool("thorough", false, "also compare the larger cases, which takes minutes")

func builtin(name string) va.Protocol { return va.Find(va.Builtin(), name) }

func tweaked(t testing.TB, name string, n, f int, tweaks ...string) va.Protocol {
	t.Helper()
	p, err := va.Tweak(builtin(name), n, f, tweaks...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// weakenings yields a protocol as it is, and then under each of its smallest tweaks.
func weakenings(t *testing.T, name string, n, f int) iter.Seq2[string, va.Protocol] {
	return func(yield func(string, va.Protocol) bool) {
		table := va.Describe(builtin(name), n, f)
		more := yield("as it is", builtin(name))
		for _, tweak := range table.Weakenings() {
			more = more && yield(tweak, tweaked(t, name, n, f, tweak))
		}
	}
}

func mustRun(t testing.TB, config Config) *Result {
	t.Helper()
	result, err := Run(t.Context(), config, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// The vatest suite proves the six at their smallest sizes. What they do not claim must not pass.
func TestStrongUnanimityFailsWhereItIsNotClaimed(t *testing.T) {
	for _, name := range []string{"third", "simplex"} {
		if r := mustRun(t, Config{Protocol: builtin(name), N: 4, F: 1, Only: []Property{StrongUnanimity}}); len(r.Broken) != 1 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

type edited struct {
	va.Protocol
	spec func(*va.Spec)
	rule func(*va.Rule)
}

func (e edited) Spec() va.Spec {
	spec := e.Protocol.Spec()
	if e.spec != nil {
		e.spec(&spec)
	}
	return spec
}

func (e edited) Rules(n, f int) []va.Rule {
	rules := e.Protocol.Rules(n, f)
	if e.rule != nil {
		e.rule(&rules[0])
	}
	return rules
}

func TestSyncBreaksWithoutItsTimingAssumption(t *testing.T) {
	for name, edit := range map[string]func(*va.Spec){
		"no synchrony":                   func(s *va.Spec) { s.Lag = va.Delay{} },
		"a lag that outlasts the timers": func(s *va.Spec) { s.Lag.Bounds++ },
	} {
		if r := mustRun(t, Config{Protocol: edited{Protocol: builtin("sync"), spec: edit}, N: 5, F: 1, Only: []Property{Consistency}}); len(r.Broken) != 1 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestRulesThatTheSearchCannotFollowAreNoProof(t *testing.T) {
	for want, do := range map[string]func(*va.Instance, wire.Value){
		"a rule panics: oops": func(*va.Instance, wire.Value) { panic("oops") },
		"asks who sent":       func(in *va.Instance, x wire.Value) { in.Signatures(wire.Vote, x) },
		"makes up a value":    func(in *va.Instance, _ wire.Value) { in.Broadcast(wire.Vote, wire.Value{Digest: wire.Digest{9}}) },
	} {
		p := edited{Protocol: builtin("simplex"), rule: func(r *va.Rule) { r.Do = do }}
		if _, err := Run(t.Context(), Config{Protocol: p, N: 4, F: 1}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// fewestSteps walks a space, and returns the distance to each property's first violation. Some of the
// larger cases have too many orders to finish, and can be compared only on the violations that come early.
func fewestSteps(t *testing.T, s *space, wanted propertySet) (steps map[Property]int, complete bool) {
	t.Helper()
	w := newWalk(s, wanted, 500_000)
	err := w.run(t.Context())
	if errors.Is(err, errBudget) && *thorough {
		t.Log("this walk is cut short")
	} else if err != nil {
		t.Fatal(err)
	}
	return w.fewestSteps, err == nil
}

// At real sizes, the reductions of the walk are compared with one that takes every order of the steps,
// on a machine whose states are not merged, and without exchanging the blocks' names.
func TestReductionsChangeNoVerdictAndNoLength(t *testing.T) {
	sizes := map[string]int{"simplex": 2} // the number of valid blocks
	if *thorough {
		sizes["third"], sizes["sync"], sizes["minimmit"] = 1, 1, 1
	}
	for name, values := range sizes {
		n := builtin(name).Spec().MinParties(1)
		for tweak, p := range weakenings(t, name, n, 1) {
			t.Run(name+" "+tweak, func(t *testing.T) { compareWithEveryOrder(t, Config{Protocol: p, N: n, F: 1, Values: values}, false) })
		}
	}
}

// With merged, both walks use the merged machine, in which a message that can never matter is not a step.
func compareWithEveryOrder(t *testing.T, config Config, merged bool) {
	t.Helper()
	pr, _ := newProblem(config, nil)
	for _, by := range []caller{anyCaller, genericSimplex} {
		m, err := buildMachine(t.Context(), pr, by)
		if err != nil {
			t.Fatal(err)
		}
		if merged {
			m = m.minimal()
		}
		plain, reduced := newSpace(pr, m, by), newSpace(pr, m.minimal(), by)
		plain.renamings = nil
		want, complete := fewestSteps(t, plain.reduced(everyOrder), pr.checked())
		verdicts, _ := fewestSteps(t, reduced.reduced(onlyRest), pr.checked())
		for _, property := range pr.checked().list() {
			steps, broken := want[property]
			if _, found := verdicts[property]; found != broken && (complete || broken) {
				t.Errorf("%s is broken: %v, but in every order: %v", property, found, broken)
			} else if broken {
				checkLength(t, reduced, property, steps)
			}
		}
	}
}

// checkLength asks for a counterexample of exactly the fewest steps, with all that saves states.
func checkLength(t *testing.T, s *space, property Property, fewest int) {
	t.Helper()
	r := shortestToRest
	if property.Safety() {
		r = shortestToUnsafe
	}
	w := newWalk(s.reduced(r), property.set(), 0)
	w.toBeat = new(lengths)
	w.toBeat[slices.Index(properties[:], property)] = fewest + 1
	if err := w.run(t.Context()); err != nil || w.fewestSteps[property] != fewest {
		t.Errorf("%s takes %d steps, but %d in every order (%v)", property, w.fewestSteps[property], fewest, err)
	}
}

func TestCounterexampleIsTheSameOnEveryRun(t *testing.T) {
	config := Config{Protocol: tweaked(t, "third", 4, 1, "vote-quorum at 2"), N: 4, F: 1, Only: []Property{Consistency}}
	c, again := mustRun(t, config).Broken[0], mustRun(t, config).Broken[0]
	if c.String() != again.String() || len(c.Steps) != 6 || !c.Shortest || !c.Generic {
		t.Errorf("first\n%v\nand then\n%v", c, again)
	}
}

func BenchmarkSmallestSizes(b *testing.B) {
	for _, p := range va.Builtin() {
		b.Run(p.Spec().Name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(mustRun(b, Config{Protocol: p, N: p.Spec().MinParties(1), F: 1}).States), "states")
			}
		})
	}
}
