package vatest_test

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/replica/va/brokentest"
	"simplexlab/replica/va/vatest"
	"simplexlab/wire"
)

// variant is a protocol with its declaration or its rules edited.
type variant struct {
	spec  va.Spec
	rules func(n, f int) []va.Rule
}

func (v variant) Spec() va.Spec            { return v.spec }
func (v variant) Rules(n, f int) []va.Rule { return v.rules(n, f) }

func builtin(name string) va.Protocol { return va.Find(va.Builtin(), name) }

func declaring(p va.Protocol, edit func(*va.Spec)) va.Protocol {
	spec := p.Spec()
	edit(&spec)
	return variant{spec, p.Rules}
}

func withRule(p va.Protocol, name string, edit func(r *va.Rule, n, f int)) va.Protocol {
	return variant{p.Spec(), func(n, f int) []va.Rule {
		rules := p.Rules(n, f)
		edit(&rules[slices.IndexFunc(rules, func(r va.Rule) bool { return r.Name == name })], n, f)
		return rules
	}}
}

func withoutRule(p va.Protocol, name string) va.Protocol {
	return withRule(p, name, func(r *va.Rule, _, _ int) { r.Do = func(*va.Instance, wire.Value) {} })
}

// unbounded declares bounds that no run reaches, so that only a property can fail.
func unbounded(p va.Protocol) va.Protocol {
	return declaring(p, func(s *va.Spec) {
		long := va.Delay{Bounds: 1000}
		s.Prepare, s.Commit, s.Fallback, s.SilentTotality, s.MaxBroadcasts = long, long, long, long, 1000
		if !s.Synchronous() { // whose lag must cover the totality delay
			s.Totality = long
		}
	})
}

func mustViolate(t *testing.T, p va.Protocol, want ...vatest.Property) (seed uint64) {
	t.Helper()
	var v *vatest.Violation
	if err := vatest.Check(p, 0, vatest.Seeds); !errors.As(err, &v) || !slices.Contains(want, v.Property) {
		t.Fatalf("want a violation of %q, got: %v", want, err)
	}
	t.Logf("%s with seed %d: %s", v.Property, v.Seed, v.Detail)
	return v.Seed
}

func TestBuiltinProtocolsConform(t *testing.T) {
	for _, p := range va.Builtin() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			t.Parallel()
			vatest.Run(t, p)
		})
	}
}

func TestBrokenProtocolsViolateAProperty(t *testing.T) {
	want := map[string][]vatest.Property{
		"noexclusion":   {vatest.Consistency},
		"shortquorum":   {vatest.Consistency, vatest.Totality},
		"norelay":       {vatest.Totality},
		"voterdisables": {vatest.Consistency},
		"latefinalize":  {vatest.Consistency},
		"noforward":     {vatest.Totality},
	}
	for _, p := range brokentest.All() {
		name := p.Spec().Name
		t.Run(name, func(t *testing.T) { mustViolate(t, unbounded(p), want[name]...) })
		delete(want, name)
	}
	if len(want) > 0 {
		t.Errorf("missing protocols: %v", want)
	}
}

func TestEachPropertyCanFail(t *testing.T) {
	third, sync := builtin("third"), builtin("sync")
	tests := []struct {
		name     string
		protocol va.Protocol
		want     vatest.Property
	}{
		{"ready relayed on the word of f", withRule(third, "ready-relay", func(r *va.Rule, _, f int) {
			r.Upon = va.Quorum(wire.Ready, va.Any, f)
		}), vatest.Validity},
		{"no commit", withoutRule(third, "commit-quorum"), vatest.Unanimity},
		{"third claims strong unanimity", declaring(third, func(s *va.Spec) { s.StronglyUnanimous = true }), vatest.StrongUnanimity},
		{"simplex claims strong unanimity", declaring(builtin("simplex"), func(s *va.Spec) { s.StronglyUnanimous = true }), vatest.StrongUnanimity},
		{"strong ignores dissent", withoutRule(builtin("strong"), "dissent"), vatest.FallbackProgress},
		{"strong ignores invalid votes", withoutRule(builtin("strong"), "invalid-support"), vatest.FallbackProgress},
		{"fast ignores dissent", withoutRule(builtin("fast"), "dissent"), vatest.FallbackProgress},
		{"minimmit ignores invalid votes", withoutRule(builtin("minimmit"), "invalid-notarization"), vatest.FallbackProgress},
		{"sync claims to need no synchrony", declaring(sync, func(s *va.Spec) { s.Lag = va.Delay{} }), vatest.Consistency},
		{"sync claims a longer lag", declaring(sync, func(s *va.Spec) { s.Lag.Bounds++ }), vatest.Consistency},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { mustViolate(t, unbounded(test.protocol), test.want) })
	}
}

// The suite reaches the worst case of every delay: it refutes each one that is declared δ too short.
// The fallback delays of third and sync take thousands of seeds, and show first if the search weakens.
func TestEachDeclaredDelayIsTight(t *testing.T) {
	delays := []struct {
		bound   vatest.Property
		shorten func(*va.Spec)
	}{
		{vatest.PrepareDelay, func(s *va.Spec) { s.Prepare.Hops-- }},
		{vatest.CommitDelay, func(s *va.Spec) { s.Commit.Hops-- }},
		{vatest.FallbackDelay, func(s *va.Spec) { s.Fallback.Hops-- }},
		{vatest.TotalityDelay, func(s *va.Spec) { s.Totality.Hops-- }},
		{vatest.SilentTotalityDelay, func(s *va.Spec) { s.SilentTotality.Hops-- }},
	}
	for _, p := range va.Builtin() {
		for _, d := range delays {
			t.Run(p.Spec().Name+"/"+string(d.bound), func(t *testing.T) { mustViolate(t, declaring(p, d.shorten), d.bound) })
		}
	}
}

func TestMessageBoundCanFail(t *testing.T) {
	mustViolate(t, declaring(builtin("simplex"), func(s *va.Spec) { s.MaxBroadcasts-- }), vatest.MessageBound)
}

func TestViolationRepeatsFromItsSeedAndTellsTheRun(t *testing.T) {
	p := unbounded(va.Find(brokentest.All(), "norelay"))
	seed := mustViolate(t, p, vatest.Totality)
	v, again := vatest.Check(p, 0, seed+1), vatest.Check(p, seed, 1)
	if v == nil || again == nil || again.Error() != v.Error() {
		t.Fatalf("seed %d gave\n%v\nand then\n%v", seed, v, again)
	}
	if err := vatest.Check(p, 0, seed); err != nil {
		t.Errorf("seed %d was not the first to fail: %v", seed, err)
	}
	for _, want := range []string{
		`^norelay violates totality with seed \d+: p\d .* but p\d never does\nn=\d, f=\d, Byzantine: p\d`,
		`ms p\d gets ready . from Byzantine p\d\n`,
		`ms p\d (prepares .|disables the view)  \[ready-quorum: p\d,p\d,p\d`,
	} {
		if !regexp.MustCompile(want).MatchString(v.Error()) {
			t.Errorf("no %q in\n%v", want, v)
		}
	}
}

func TestIllFormedProtocolsAreRefused(t *testing.T) {
	third := builtin("third")
	for want, p := range map[string]va.Protocol{
		"Spec.Name is empty":         declaring(third, func(s *va.Spec) { s.Name = "" }),
		"Spec.Resilience is 0":       declaring(third, func(s *va.Spec) { s.Resilience = 0 }),
		"Spec.Resilience is 200":     declaring(third, func(s *va.Spec) { s.Resilience = 200 }),
		"Spec.Lag is Δ":              declaring(builtin("sync"), func(s *va.Spec) { s.Lag.Bounds = 1 }),
		"rule 1 has no Name":         withRule(third, "vote", func(r *va.Rule, _, _ int) { r.Name = "" }),
		`rule "vote" has no Do`:      withRule(third, "vote", func(r *va.Rule, _, _ int) { r.Do = nil }),
		`two rules are named "vote"`: withRule(third, "ready-relay", func(r *va.Rule, _, _ int) { r.Name = "vote" }),
		"65 rules":                   variant{third.Spec(), func(_, _ int) []va.Rule { return make([]va.Rule, 65) }},
	} {
		if err := vatest.Check(p, 0, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got: %v", want, err)
		}
	}
}

type failureRecorder struct {
	testing.TB
	failed bool
}

func (r *failureRecorder) Fatal(...any)          { r.failed = true }
func (r *failureRecorder) Fatalf(string, ...any) {}

func TestRunFailsTheTest(t *testing.T) {
	recorder := &failureRecorder{TB: t}
	vatest.Run(recorder, brokentest.All()[0])
	if !recorder.failed {
		t.Error("a broken protocol passed")
	}
}
