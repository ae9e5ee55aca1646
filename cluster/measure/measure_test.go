package measure_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

func read(t *testing.T, lines ...string) scenario.Scenario {
	t.Helper()
	s, err := scenario.Read("test", strings.NewReader(strings.Join(lines, "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func planOf(t *testing.T, s scenario.Scenario) *scenario.Plan {
	t.Helper()
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func compare(t *testing.T, protocols []va.Protocol, lines ...string) []measure.Row {
	t.Helper()
	rows, err := measure.Compare(t.Context(), read(t, lines...), protocols, &measure.Progress{})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func only(name string) []va.Protocol { return []va.Protocol{va.Find(va.Builtin(), name)} }

func TestCompareGivesAllTheSameSize(t *testing.T) {
	for setting, want := range map[string][2]int{"seed: 1": {6, 1}, "f: 2": {11, 2}} {
		for _, row := range compare(t, va.Builtin(), setting, "duration: 40ms") {
			if plan := row.Report.Plan; plan.N != want[0] || plan.F != want[1] {
				t.Errorf("with %s, %s has n=%d f=%d, want %v", setting, row.Spec.Name, plan.N, plan.F, want)
			}
		}
	}
}

func TestCompareListsWhatCannotRun(t *testing.T) {
	for _, row := range compare(t, va.Builtin(), "n: 5", "f: 1", "duration: 40ms") {
		if refused := row.Refusal != nil; refused != (row.Spec.Resilience == 5) || refused != (row.Report == nil) || !row.OK() {
			t.Errorf("%s: refusal %v, ok %v", row.Spec.Name, row.Refusal, row.OK())
		}
	}
	if _, err := measure.Compare(t.Context(), read(t, "script: [crash p9]"), va.Builtin(), &measure.Progress{}); err == nil {
		t.Error("no protocol has a p9, and yet there is no error")
	}
}

func TestCompareKeepsItsOwnLoadOutOfTheTraffic(t *testing.T) {
	light, none := compare(t, only("third"), "duration: 500ms")[0], compare(t, only("third"), "duration: 500ms", "load: 0")[0]
	if light.BytesPerView != none.BytesPerView || light.Loaded.TransactionLatency.Samples == 0 || none.Loaded != none.Report {
		t.Errorf("%v bytes a view against %v, with %+v", light.BytesPerView, none.BytesPerView, light.Loaded.TransactionLatency)
	}
	if want := float64((4*4 + 1) * 3); math.Abs(light.MessagesPerView-want) > 0.5 {
		t.Errorf("%v messages a view, want (4n+1)(n-1) = %v", light.MessagesPerView, want)
	}
}

func TestCompareMeasuresEachScheme(t *testing.T) {
	row := compare(t, only("simplex"), "duration: 100ms", "signature: mldsa44")[0]
	bytes := row.BytesByScheme
	if small := bytes[wire.Ed25519]; small == 0 || bytes["mldsa44"] < 10*small || bytes["mldsa65"] <= bytes["mldsa44"] || row.BytesPerView != bytes["mldsa44"] {
		t.Errorf("%v bytes a view, and by scheme %v", row.BytesPerView, bytes)
	}
}

func TestAWorkedOutSchemeWeighsWhatItsOwnRunDoes(t *testing.T) {
	for _, protocol := range []string{"simplex", "minimmit"} {
		rows := map[wire.Scheme]map[wire.Scheme]float64{}
		for _, scheme := range wire.Schemes() {
			rows[scheme] = compare(t, only(protocol), "duration: 100ms", "jitter: 4ms", "n: 7", "signature: "+string(scheme))[0].BytesByScheme
		}
		for given, row := range rows {
			for _, scheme := range wire.Schemes() {
				if row[scheme] != rows[scheme][scheme] {
					t.Errorf("%s with %s: %s weighs %v, but %v in its own run", protocol, given, scheme, row[scheme], rows[scheme][scheme])
				}
			}
		}
	}
}

func TestBoundsFollowTheScript(t *testing.T) {
	b := compare(t, only("third"), "f: 2", "duration: 1s", "script:", "- corrupt p2 silent", "- crash p3", "- delay p5 10ms")[0].Bounds
	const delta, timeout = 20 * time.Millisecond, 350 * time.Millisecond
	if b.Timing.Delay != delta || b.CommitLatency != va.Hops(5) || b.FaultyLeaders != 2 || b.Gap != 4*delta+2*(timeout+3*delta) {
		t.Errorf("got %+v", b)
	}
}

// Commonware's estimator gives 152.4ms for Minimmit on these median round trips between AWS regions.
func TestMinimmitMatchesThePublishedEstimate(t *testing.T) {
	const roundTrips = `from,us-east-1,eu-west-1,ap-northeast-1
us-east-1,5.506,69.622,149.684
eu-west-1,69.736,3.178,202.282
ap-northeast-1,149.537,202.468,2.75
`
	s := read(t, "regions: us-east-1,eu-west-1,ap-northeast-1", "load: 0")
	s.Settings.RTT = filepath.Join(t.TempDir(), "rtt.csv")
	if err := os.WriteFile(s.Settings.RTT, []byte(roundTrips), 0o600); err != nil {
		t.Fatal(err)
	}
	rows, err := measure.Compare(t.Context(), s, only("minimmit"), &measure.Progress{})
	if err != nil {
		t.Fatal(err)
	}
	if r := rows[0].Report; r.Plan.N != 6 || math.Abs(r.CommitLatency.Mean.Seconds()/0.1524-1) > 0.04 {
		t.Errorf("n=%d has a mean commit latency of %v, want within 4%% of 152.4ms", r.Plan.N, r.CommitLatency.Mean)
	}
}

func latencies(t *testing.T, protocols []va.Protocol) []measure.Latency {
	t.Helper()
	all, err := measure.Latencies(t.Context(), protocols, &measure.Progress{})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestLatenciesReachThePapersBounds(t *testing.T) {
	silentView := map[string]va.Delay{ // the timeout, and then the disabling
		"third": {Bounds: 7, Hops: 2}, "strong": {Bounds: 6, Hops: 2}, "fast": {Bounds: 4, Hops: 2},
		"sync": {Bounds: 7, Hops: 1}, "minimmit": {Bounds: 2, Hops: 1}, "simplex": {Bounds: 3, Hops: 1},
	}
	protocols := va.Builtin()
	if testing.Short() {
		protocols = only("third")
	}
	for _, l := range latencies(t, protocols) {
		for i, f := range []measure.Figure{l.GoodCase, l.SteadyState, l.WorstCase, l.BlockTime} {
			if f.Measured != f.Bound {
				t.Errorf("%s: figure %d is %v, and its bound %v", l.Spec.Name, i, f.Measured, f.Bound)
			}
		}
		for i, f := range l.SilentGaps {
			if want := 2*l.Timing.Delay + time.Duration(i+1)*silentView[l.Spec.Name].At(l.Timing); f.Measured != want || want > f.Bound {
				t.Errorf("%s: %d silent leaders leave a gap of %v, want %v within %v", l.Spec.Name, i+1, f.Measured, want, f.Bound)
			}
		}
		if gap := l.AttackedGap; gap.Measured < l.SilentGaps[0].Measured || gap.Measured > gap.Bound || len(l.Broken) > 0 {
			t.Errorf("%s: attacks leave a gap of %v, and break %d runs", l.Spec.Name, gap.Measured, len(l.Broken))
		}
		if again := replay(t, l.WorstCase.Scenario).CommitLatency.Max; again != l.WorstCase.Measured {
			t.Errorf("%s: its worst attack gives %v when replayed, not %v", l.Spec.Name, again, l.WorstCase.Measured)
		}
	}
}

func replay(t *testing.T, s scenario.Scenario) cluster.Report {
	t.Helper()
	plan := planOf(t, read(t, string(s.Marshal())))
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	return c.Report()
}

// boastful claims to commit a round sooner than it does.
type boastful struct{ va.Protocol }

func (b boastful) Spec() va.Spec {
	spec := b.Protocol.Spec()
	spec.Commit = va.Hops(1)
	return spec
}

func TestLatenciesComeFromRunsNotFromTheSpec(t *testing.T) {
	l := latencies(t, []va.Protocol{boastful{only("third")[0]}})[0]
	if l.GoodCase.Measured != 3*l.Timing.Delay || l.GoodCase.Bound != 2*l.Timing.Delay || len(l.Broken) == 0 {
		t.Errorf("measured %v against %v, with %d broken runs", l.GoodCase.Measured, l.GoodCase.Bound, len(l.Broken))
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results [2][]measure.Row
	for i, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		results[i] = compare(t, va.Builtin(), "jitter: 5ms", "duration: 300ms", "script: [corrupt p2 random]")
	}
	for i, a := range results[0] {
		b := results[1][i]
		if a.Report.CommitLatency != b.Report.CommitLatency || a.Report.Total != b.Report.Total || a.Loaded.TransactionLatency != b.Loaded.TransactionLatency {
			t.Errorf("%s differs between 1 core and 4", a.Spec.Name)
		}
	}
}

func TestBenchCountsOnlyWhatFollowsTheWarmUp(t *testing.T) {
	for _, net := range []string{"net: memory", "net: loopback\ndelay: 0"} {
		var plan *scenario.Plan
		var s measure.Speed
		// A busy machine may get nothing done in a short run.
		for window := 200 * time.Millisecond; window < 20*time.Second && (s.Transactions == 0 || plan.Net == scenario.Loopback && s.Floor == nil); window *= 2 {
			var err error
			plan = planOf(t, read(t, net, "duration: "+window.String(), "load: 1000"))
			if s, err = measure.Bench(t.Context(), plan); err != nil {
				t.Fatal(err)
			}
		}
		if !s.Report.OK || s.Blocks == 0 || s.Transactions == 0 || s.CPU == 0 || s.Bytes == 0 || s.Bytes >= s.Report.Total.Bytes {
			t.Errorf("%s: %+v, of %d bytes in all", plan.Net, s, s.Report.Total.Bytes)
		}
		// On the memory network, the four parties commit each block at the same instant.
		warmUp := s.Report.Height - s.Blocks
		if samples := s.Report.CommitLatency.Samples; plan.Net == scenario.Memory && (warmUp == 0 || samples != 4*s.Blocks) {
			t.Errorf("%d latencies for %d blocks after a warm-up of %d", samples, s.Blocks, warmUp)
		}
		if (s.Floor != nil) != (plan.Net == scenario.Loopback) {
			t.Fatalf("%s has the floor %+v", plan.Net, s.Floor)
		}
		if f := s.Floor; f != nil && (f.Rounds != 2 || math.Abs(float64(f.Writes)-s.PerBlock(s.Writes)) > 0.5 || f.WriteSize != int(s.Bytes/s.Writes)) {
			t.Errorf("the floor %+v is not that of %+v", f, s)
		}
	}
}

func TestSaturatedRunHasNoFloor(t *testing.T) {
	s := read(t, "net: loopback", "delay: 0", "duration: 200ms")
	s.Settings.Load = new(measure.SaturatingLoad)
	if speed, err := measure.Bench(t.Context(), planOf(t, s)); err != nil || speed.Floor != nil || !speed.Report.OK {
		t.Errorf("got %+v, %v", speed, err)
	}
}

// interrupter ends a context when one of its parties first votes.
type interrupter struct {
	va.Protocol
	cancel context.CancelFunc
}

func (i interrupter) Rules(n, f int) []va.Rule {
	rules := i.Protocol.Rules(n, f)
	rules[0].Do = func(*va.Instance, wire.Value) { i.cancel() }
	return rules
}

func TestInterruptedCompareKeepsTheProtocolsThatAreDone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that the runs go in order
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	protocols := []va.Protocol{only("third")[0], interrupter{only("strong")[0], cancel}, only("fast")[0]}
	rows, err := measure.Compare(ctx, read(t, "duration: 1s"), protocols, &measure.Progress{})
	if !errors.Is(err, context.Canceled) || len(rows) != 1 || rows[0].Spec.Name != "third" || rows[0].Report.Time != time.Second {
		t.Errorf("got %+v, %v", rows, err)
	}
}

func TestLatenciesAndBenchStopWithTheirContext(t *testing.T) {
	for _, name := range []string{"latencies", "memory", "loopback"} {
		ctx, cancel := context.WithCancel(t.Context())
		p := interrupter{only("third")[0], cancel}
		var err error
		if name == "latencies" {
			_, err = measure.Latencies(ctx, []va.Protocol{p}, &measure.Progress{})
		} else {
			plan := planOf(t, read(t, "duration: 1000h", "net: "+name))
			plan.Protocol = p
			_, err = measure.Bench(ctx, plan)
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s returned %v", name, err)
		}
	}
}
