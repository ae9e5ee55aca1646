package explore_test

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/explore"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/replica/va/brokentest"
	"simplexlab/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func only(name string) []va.Protocol { return []va.Protocol{va.Find(va.Builtin(), name)} }

func seeds(first, last uint64) explore.Seeds { return explore.Seeds{First: first, Last: last} }

func run(t *testing.T, search explore.Search) *explore.Result {
	t.Helper()
	result, err := search.Run(t.Context(), &explore.Progress{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// firstFailure searches a few seeds at a time, so that a test pays only for the seeds that it needs.
// It passes over a missed bound on latency, which is the least that a bug can do.
func firstFailure(t *testing.T, search explore.Search, lastSeed uint64) explore.Failure {
	t.Helper()
	const step = 5
	for first := uint64(1); first <= lastSeed; first += step {
		search.Seeds = seeds(first, first+step-1)
		for _, f := range run(t, search).Failures {
			if f.Violation.Property != check.Latency {
				t.Logf("seed %d breaks %s", f.Seed, f.Violation.Property)
				return f
			}
		}
	}
	t.Fatalf("nothing fails in %d seeds", lastSeed)
	return explore.Failure{}
}

// wantSmallAndRepeatable runs the failure from its file, as a user would.
func wantSmallAndRepeatable(t *testing.T, f explore.Failure, protocols []va.Protocol) {
	t.Helper()
	file := f.Scenario.Marshal()
	if actions := len(f.Scenario.Script); actions > 10 || actions > f.Unshrunk {
		t.Errorf("%d actions were shrunk to %d:\n%s", f.Unshrunk, actions, file)
	}
	s, err := scenario.Read("failure", bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(protocols)
	if err != nil {
		t.Fatal(err)
	}
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	if r := c.Report(); r.OK || !reflect.DeepEqual(r.Violations[0], f.Violation) {
		t.Errorf("the search found %+v, and the file gives %+v:\n%s", f.Violation, r.Violations, file)
	}
}

func TestShortSearchIsCleanAndFiresEveryRule(t *testing.T) {
	last := uint64(80)
	if testing.Short() {
		last = 2
	}
	result := run(t, explore.Search{Protocols: va.Builtin(), Seeds: seeds(1, last)})
	for _, f := range result.Failures {
		t.Errorf("seed %d:\n%s", f.Seed, f.Scenario.Marshal())
	}
	for i, p := range va.Builtin() {
		c := result.Coverage[i]
		if c.Protocol != p.Spec().Name || c.Runs != last || c.Stalled != 0 || len(c.Rules) != len(p.Rules(p.Spec().MinParties(1), 1)) {
			t.Errorf("%s has the coverage %+v", p.Spec().Name, c)
		}
		if testing.Short() {
			continue // the rarer rules take more seeds
		}
		if slices.ContainsFunc(c.Rules, func(r explore.RuleCount) bool { return r.Fired == 0 }) {
			t.Errorf("a rule of %s never fired: %v", c.Protocol, c.Rules)
		}
		// Two notarizations cannot form in one view of simplex.
		if min(c.DisabledViews, c.CatchUpVotes, c.Fetches, c.Syncs) == 0 || (c.TwoPrepared == 0) != (c.Protocol == "simplex") {
			t.Errorf("%s reached only %+v", c.Protocol, c.Reached)
		}
		for _, path := range c.Recovery {
			rare := []string{replica.RuleRefused, replica.RuleRetarget, replica.RuleRest, replica.RuleShed, replica.RuleOverflow}
			if path.Fired == 0 && !slices.Contains(rare, path.Rule) {
				t.Errorf("%s never took the path %s", c.Protocol, path.Rule)
			}
		}
	}
}

// failing is a search in which some runs fail, and some do not.
func failing(first, last uint64) explore.Search {
	search := explore.Search{Protocols: slices.Concat(only("sync"), only("third")), Faults: new(2), Seeds: seeds(first, last)}
	if testing.Short() {
		search.Protocols = only("sync")
	}
	return search
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	search := failing(1, 12)
	search.Workers = 1
	want := run(t, search)
	if len(want.Failures) == 0 {
		t.Fatal("there is no failure to compare")
	}
	for _, search.Workers = range []int{2, 7} {
		if got := run(t, search); !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers give\n%+v\nand one gives\n%+v", search.Workers, got, want)
		}
	}
}

func TestSeedRangesAddUp(t *testing.T) {
	whole, low, high := run(t, failing(1, 12)), run(t, failing(1, 5)), run(t, failing(6, 12))
	counts := func(c explore.Coverage) []uint64 {
		list := []uint64{c.Runs, c.Failed, c.Views, c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs}
		for _, rule := range slices.Concat(c.Rules, c.Recovery) {
			list = append(list, rule.Fired)
		}
		return list
	}
	for i, c := range whole.Coverage {
		sum := counts(low.Coverage[i])
		for j, count := range counts(high.Coverage[i]) {
			sum[j] += count
		}
		if !slices.Equal(sum, counts(c)) {
			t.Errorf("%s: the parts add up to %v, and the whole has %v", c.Protocol, sum, counts(c))
		}
	}
	for _, f := range whole.Failures {
		if !slices.ContainsFunc(slices.Concat(low.Failures, high.Failures), func(g explore.Failure) bool {
			return g.Seed == f.Seed && reflect.DeepEqual(g.Scenario, f.Scenario)
		}) {
			t.Errorf("neither part has the failure of %s with seed %d", f.Protocol, f.Seed)
		}
	}
}

func TestOneFaultTooManyBreaksSafety(t *testing.T) {
	if testing.Short() {
		t.Skip("this shrinks six failures")
	}
	for _, p := range va.Builtin() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			protocols := []va.Protocol{p}
			f := firstFailure(t, explore.Search{Protocols: protocols, Faults: new(2)}, 200)
			if !f.Violation.Property.Safety() || f.Safety.Holds {
				t.Errorf("%s broke, with the guarantee %+v", f.Violation.Property, f.Safety)
			}
			wantSmallAndRepeatable(t, f, protocols)
		})
	}
}

func TestShrinkingRemovesActionsAndParties(t *testing.T) {
	search := explore.Search{Protocols: only("third"), Faults: new(3), Settings: scenario.Settings{N: new(7)}}
	f := firstFailure(t, search, 200)
	if n := *f.Scenario.Settings.N; n >= 7 || len(f.Scenario.Script) >= f.Unshrunk {
		t.Errorf("7 parties and %d actions were shrunk to:\n%s", f.Unshrunk, f.Scenario.Marshal())
	}
	wantSmallAndRepeatable(t, f, search.Protocols)
}

// Each bug must show within the paper's assumptions, and within what a search of that one protocol
// does in ten seconds on a single core.
func TestBrokenProtocolsAreFound(t *testing.T) {
	for _, p := range brokentest.All() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			if testing.Short() && p.Spec().Name != "shortquorum" {
				t.Skip("one is enough for a short run")
			}
			protocols := []va.Protocol{p}
			f := firstFailure(t, explore.Search{Protocols: protocols}, 1000)
			if !f.Safety.Holds {
				t.Errorf("%s broke, with the guarantee %+v", f.Violation.Property, f.Safety)
			}
			wantSmallAndRepeatable(t, f, protocols)
		})
	}
}

// hooked calls a function whenever its protocol's first rule fires.
type hooked struct {
	va.Protocol
	hook func()
}

func (h hooked) Rules(n, f int) []va.Rule {
	rules := h.Protocol.Rules(n, f)
	do := rules[0].Do
	rules[0].Do = func(in *va.Instance, x wire.Value) {
		h.hook()
		do(in, x)
	}
	return rules
}

func TestCancelledSearchReturnsWhatItHas(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var progress explore.Progress
	search := failing(1, 1<<40)
	search.Protocols[0] = hooked{search.Protocols[0], func() {
		if progress.Done.Load() >= 20 && progress.Failed.Load() > 0 {
			cancel()
		}
	}}
	search.Workers = 2
	result, err := search.Run(ctx, &progress)
	if !errors.Is(err, context.Canceled) || result == nil || len(result.Failures) == 0 {
		t.Fatalf("got %+v, %v", result, err)
	}
	var runs, failed uint64
	for _, c := range result.Coverage {
		if runs, failed = runs+c.Runs, failed+c.Failed; c.Runs == 0 {
			t.Errorf("%s never had its turn", c.Protocol)
		}
	}
	if runs != progress.Done.Load() || failed != progress.Failed.Load() {
		t.Errorf("%d runs ended, and the result has %+v", progress.Done.Load(), result.Coverage)
	}
}

func TestRunsWhoseChainNeverComesBackAreCounted(t *testing.T) {
	search := explore.Search{Protocols: only("third"), Seeds: seeds(1, 5), Faults: new(0)}
	if c := run(t, search).Coverage[0]; c.Stalled != 0 {
		t.Errorf("%d runs stalled under the paper's timeout", c.Stalled)
	}
	search.Settings.Delay, search.Settings.Timeout = new(10*time.Millisecond), new(time.Millisecond)
	if c := run(t, search).Coverage[0]; c.Stalled != c.Runs || c.Failed != 0 {
		t.Errorf("with a timeout below δ, %d of %d runs stalled and %d failed", c.Stalled, c.Runs, c.Failed)
	}
}

// This seed arms "crash … after" on a party that is down, beside f corrupt ones.
func TestNoCrashIsLeftWaitingWhenTheFaultsEnd(t *testing.T) {
	if c := run(t, explore.Search{Protocols: only("simplex"), Seeds: seeds(5677, 5677)}).Coverage[0]; c.Runs != 1 || c.Stalled != 0 || c.Failed != 0 {
		t.Errorf("of %d runs, %d stalled and %d failed", c.Runs, c.Stalled, c.Failed)
	}
}

// In these runs sync has lost its guarantee, and a silent party leads half of the views.
func TestASlowChainIsNotCalledStalled(t *testing.T) {
	for _, seed := range []uint64{7125, 23976, 66084, 86291, 93097} {
		if c := run(t, explore.Search{Protocols: only("sync"), Seeds: seeds(seed, seed)}).Coverage[0]; c.Runs != 1 || c.Stalled != 0 || c.Failed != 0 {
			t.Errorf("seed %d: of %d runs, %d stalled and %d failed", seed, c.Runs, c.Stalled, c.Failed)
		}
	}
}
