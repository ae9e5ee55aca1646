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
//	go test -race -run '^$' -bench Soak -benchtime 10m -timeout 20m ./cluster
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

// disturb schedules a second of faults. To stay within its assumptions, sync has them all at p1.
func (l *live) disturb() {
	plan, start := l.Plan(), l.Report().Time+time.Second/2
	at := func(t time.Duration, action string) {
		l.do(fmt.Sprintf("at %s %s", scenario.FormatDuration(t), action))
	}
	actions := rapid.Custom(func(t *rapid.T) string { return randomAction(t, plan.N) })
	if plan.Spec.Synchronous() {
		actions = rapid.SampledFrom([]string{"crash p1", "restart p1 amnesia", "hold p1", "corrupt p1 random", "drop p1 40%"})
	}
	for range 5 {
		at(start+rand.N(time.Second), actions.Example(rand.Int()))
	}
	l.calm = start + time.Second
	if at(l.calm, "heal"); plan.Spec.Synchronous() {
		at(l.calm, "restart p1")
	} else {
		at(l.calm, "restart all")
	}
}
