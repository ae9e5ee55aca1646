package verify_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/verify"
	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
)

func job(protocol string, tweaks ...string) verify.Job {
	return verify.Job{Settings: scenario.Settings{Protocol: protocol, Tweaks: tweaks}, Protocols: va.Builtin()}
}

func mustRun(t *testing.T, j verify.Job) *verify.Report {
	t.Helper()
	report, err := j.Run(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func failureOf(t *testing.T, j verify.Job, property search.Property) verify.Failure {
	t.Helper()
	failures := mustRun(t, j).Failures
	i := slices.IndexFunc(failures, func(f verify.Failure) bool { return f.Property == property })
	if i < 0 {
		t.Fatalf("%s does not break %s", j.Settings.Tweaks, property)
	}
	return failures[i]
}

// playSaved writes a scenario, reads it back and runs it.
func playSaved(t *testing.T, s scenario.Scenario) cluster.Report {
	t.Helper()
	s, err := scenario.Read("saved", bytes.NewReader(s.Marshal()))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	run, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	if err := run.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	return run.Report()
}

func TestSavedAttackOnSafetyShowsTheViolationAndNeedsTheTweak(t *testing.T) {
	for _, c := range []struct {
		protocol, tweak string
		property        search.Property
	}{
		{"third", "commit-quorum at 2", search.Consistency},
		{"sync", "without no-ready", search.Consistency},
		{"minimmit", "nullification at 2f", search.Consistency},
		{"simplex", "without valid-output", search.Validity},
	} {
		f := failureOf(t, job(c.protocol, c.tweak), c.property)
		broken := func(v check.Violation) bool { return v.Property == check.Property(c.property) }
		if r := playSaved(t, f.Scenario); !f.Shown || r.OK || !slices.ContainsFunc(r.Violations, broken) {
			t.Errorf("%s %s: the scenario ends with %+v:\n%s", c.protocol, c.tweak, r.Violations, f.Scenario.Marshal())
		}
		f.Scenario.Settings.Tweaks = nil
		if r := playSaved(t, f.Scenario); len(r.Violations) > 0 {
			t.Errorf("%s breaks without %q: %+v", c.protocol, c.tweak, r.Violations)
		}
	}
}

func TestScenarioOfAStuckViewSaysWhatIsStuck(t *testing.T) {
	f := failureOf(t, job("simplex", "without dummy-notarization"), search.Fallback)
	last := f.Scenario.Script[len(f.Scenario.Script)-1]
	if !f.Shown || f.Caveat() != "" || !strings.Contains(last.Text, "p1, p2 and p3 will never prepare a block or disable the view") {
		t.Errorf("the scenario is:\n%s", f.Scenario.Marshal())
	}
	for _, p := range playSaved(t, f.Scenario).Parties {
		if p.View != 1 {
			t.Errorf("%+v is not stuck", p)
		}
	}
}

func TestAttackThatNeedsAnotherCallerSaysSo(t *testing.T) {
	f := failureOf(t, job("simplex", "without no-finalize"), search.Consistency)
	if f.Shown || !strings.Contains(f.Caveat(), "only another caller") || !bytes.Contains(f.Scenario.Marshal(), []byte("another caller")) {
		t.Errorf("%q:\n%s", f.Caveat(), f.Scenario.Marshal())
	}
}

func TestStoppedSearchIsNoProof(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := job("third").Run(ended, nil); err != nil || r.Proved() || r.Stopped != search.Interrupted {
		t.Errorf("an interrupted search gives %+v, %v", r, err)
	}
	small := job("third")
	small.Memory = 100_000
	if r := mustRun(t, small); r.Proved() || r.Stopped != search.OutOfMemory {
		t.Errorf("a search without memory gives %+v", r)
	}
}
