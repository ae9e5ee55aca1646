package cluster_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// BenchmarkSoak keeps a loopback cluster of each protocol running. In each iteration all of them go
// through random faults, and must then commit again. It compares the last tenth of the run with the second.
//
//	go test -race -run '^$' -bench 'BenchmarkSoak' -benchtime 10m -timeout 20m ./cluster
func BenchmarkSoak(b *testing.B) {
	var clusters []*live
	for _, p := range va.Builtin() {
		l := startLive(b, "delay=10ms bound=150ms load=100 protocol="+p.Spec().Name)
		l.Read(func(cluster.State) { l.forget = true })
		clusters = append(clusters, l)
	}
	var heap, goroutines, files []int
	for b.Loop() {
		for _, l := range clusters {
			l.disturb()
		}
		for _, l := range clusters {
			l.await("the calm", func(s cluster.State) bool { return len(s.Checker().Links()) == 0 && s.Position().Time > l.calm })
			l.awaitBlocks(3)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		open, _ := os.ReadDir("/dev/fd") // none where there is no such folder
		heap, goroutines, files = append(heap, int(stats.HeapAlloc)), append(goroutines, runtime.NumGoroutine()), append(files, len(open))
	}
	for _, l := range clusters {
		r := l.Report()
		if b.Logf("%s: height %d, safety %+v", r.Plan.Spec.Name, r.Height, r.Guarantees.Safety); len(r.Violations) > 0 {
			b.Errorf("%+v", r.Violations)
		}
	}
	for unit, samples := range map[string][]int{"heap-bytes": heap, "goroutines": goroutines, "files": files} {
		if tenth := len(samples) / 10; tenth > 0 {
			b.ReportMetric(float64(slices.Max(samples[tenth:2*tenth])), "early-"+unit)
			b.ReportMetric(float64(slices.Max(samples[len(samples)-tenth:])), "late-"+unit)
		}
	}
}

// BenchmarkVirtualSoak does the same on the memory network, where it can also handle single messages.
// Each iteration takes the next seed through every protocol.
func BenchmarkVirtualSoak(b *testing.B) {
	const rounds = 20
	var blocks uint64
	for seed := 0; b.Loop(); seed++ {
		for _, p := range va.Builtin() {
			blocks += soakInMemory(b, p.Spec().Name, seed, rounds)
		}
	}
	b.ReportMetric(float64(blocks), "blocks")
}

func TestAShortSoakInMemory(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) { soakInMemory(t, spec.Name, 0, 4) })
}

// soakInMemory runs rounds of faults and calm, and returns the height. Every calm must commit.
func soakInMemory(t testing.TB, protocol string, seed, rounds int) uint64 {
	const round = 6 * time.Second
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	settings := fmt.Sprintf("jitter=5ms bound=50ms load=50 protocol=%s seed=%d", protocol, seed) + [...]string{"", " bandwidth=20Mbit"}[seed%2]
	var script []string
	for i := range rounds {
		script = append(script, disturbance(planOf(t, settings), time.Duration(i)*round, random)...)
	}
	plan := planOf(t, fmt.Sprintf("%s duration=%v", settings, time.Duration(rounds)*round), script...)
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	reportAt := func(at time.Duration) cluster.Report {
		if err := c.Run(t.Context(), at); err != nil {
			t.Fatal(err)
		}
		return c.Report()
	}
	var r cluster.Report
	for start := time.Duration(0); start < plan.Duration; start += round {
		before := reportAt(start + faultsLast).Height
		if r = reportAt(start + round - 1); r.Height <= before || len(r.Violations) > 0 || !r.Guarantees.Safety.Holds {
			t.Fatalf("by %v the height went from %d to %d, with %+v and %+v\n%s", r.Time, before, r.Height, r.Guarantees, r.Violations, plan.Scenario.Marshal())
		}
	}
	return r.Height
}

func (l *live) disturb() {
	start := l.Report().Time + time.Second/2
	for _, line := range disturbance(l.Plan(), start, rand.New(rand.NewPCG(rand.Uint64(), 0))) {
		// On a busy machine the moment may have passed. The action is then taken now, if it can be.
		if a := actionOf(l.t, line); !l.try(a) {
			a.When = scenario.Moment{}
			l.try(a)
		}
	}
	l.calm = start + faultsLast
}

func (l *live) try(a scenario.Action) bool {
	_, err := l.Do(a)
	return err == nil
}

const faultsLast = time.Second

// disturbance returns random faults, and the actions that end them. To stay within its assumptions,
// sync has them all at p1, which is corrupt from the start.
func disturbance(plan *scenario.Plan, start time.Duration, random *rand.Rand) (script []string) {
	at := func(t time.Duration, action string) {
		script = append(script, fmt.Sprintf("at %s %s", scenario.FormatDuration(t), action))
	}
	victims := "all"
	actions := rapid.OneOf(rapid.Custom(func(t *rapid.T) string { return randomAction(t, plan.N) }), rapid.SampledFrom(faultsOf(plan)))
	if plan.Spec.Synchronous() {
		at(start, "corrupt p1 passive")
		victims, actions = "p1", rapid.SampledFrom(append(processFaults("p1"),
			"crash p1", "restart p1 amnesia", "restart p1 forget 3", "hold p1", "corrupt p1 random", "drop p1 40%"))
	}
	for range 8 {
		at(start+time.Duration(random.Int64N(int64(faultsLast))), actions.Example(random.Int()))
	}
	if plan.Net == scenario.Memory && !plan.Spec.Synchronous() {
		at(start+faultsLast, "manual off")
	}
	// A "crash … after" that was given to a crashed party waits for its next life, so that takes two restarts.
	for _, action := range []string{"slow %s 0", "skew %s 1", "resume %s", "heal %s", "restart %s", "restart %s"} {
		at(start+faultsLast, fmt.Sprintf(action, victims))
	}
	return script
}

func processFaults(parties string) (faults []string) {
	for _, fault := range []string{
		"pause %s", "resume %s", "slow %s 2ms", "slow %s 40ms", "skew %s 0.1", "skew %s 20", "timeout %s",
		"crash %s after vote", "crash %s after propose", "crash %s after status", "drop %s value proposal", "hold %s value bot",
	} {
		faults = append(faults, fmt.Sprintf(fault, parties))
	}
	return faults
}

// faultsOf lists the faults of processes, disks and single messages. Only p1 ever loses records.
func faultsOf(plan *scenario.Plan) []string {
	faults := []string{"restart p1 forget 1", "restart p1 forget 7", "restart p1 forget 300"}
	for _, parties := range []string{"p1", "p2", "p3", "p2,p3", "all"} {
		if faults = append(faults, processFaults(parties)...); plan.Net == scenario.Memory {
			faults = append(faults, "deliver "+parties, "lose "+parties, "postpone "+parties+" 200ms", "manual")
		}
	}
	return faults
}
