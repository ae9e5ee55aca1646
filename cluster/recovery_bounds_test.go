package cluster_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// This file holds recovery to the bounds that the docs state.

func TestRecoveryScenarios(t *testing.T) {
	paths, _ := filepath.Glob("testdata/recovery/*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if testing.Short() {
				t.Skip("thousands of views")
			}
			t.Parallel()
			s, err := scenario.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			plan, err := s.Resolve(va.Builtin())
			if err != nil {
				t.Fatal(err)
			}
			if r := runWith(t, plan, cluster.Options{}); !r.OK || r.Stall != nil || !r.Guarantees.Safety.Holds || !r.Guarantees.Liveness.Holds {
				t.Errorf("%+v, %+v, stall %+v, under %+v", r.Violations, r.Outcomes, r.Stall, r.Guarantees)
			}
		})
	}
}

// watcher shows a function each event, and keeps none.
type watcher func(*replica.Event)

func (w watcher) Observe(e *replica.Event) { w(e) }
func (watcher) Notice(*event.Notice)       {}

func watch(t failer, plan *scenario.Plan, see watcher) cluster.Report {
	t.Helper()
	return runWith(t, plan, cluster.Options{Observers: []event.Observer{see}})
}

func TestAMissingBodyComesWithinAFewDelays(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		// p1 keeps its blocks from p4, and times its votes so that p4 asks it first.
		plan := planOf(t, "delay=1ms bound=1s duration=100ms protocol="+spec.Name, "corrupt p1 passive",
			"drop p1 -> p4 kind propose,body", "delay p1 -> p4 kind vote 1001us")
		committed, slowest := map[wire.View]time.Duration{}, time.Duration(0)
		r := watch(t, plan, func(e *replica.Event) {
			if e.Party == 4 && e.Kind == replica.Committed {
				committed[e.View] = e.At
			} else if e.Party == 4 && e.Kind == replica.Delivered {
				slowest = max(slowest, e.At-committed[e.View])
			}
		})
		if r.Height < 40 || slowest == 0 || slowest > 7*plan.Delay {
			t.Errorf("at height %d, a block had waited %v for its body", r.Height, slowest)
		}
	})
}

// catchUpCost has p4 miss some time. It returns the bytes of blocks and votes that were meant for
// p4 meanwhile, the bytes of recovery that it was sent afterwards, and the longest wait of p1 for
// a block while it caught up.
func catchUpCost(t failer, settings string, away time.Duration) (lacked, cost int, pause time.Duration) {
	back := time.Second + away
	plan := planOf(t, fmt.Sprintf("%s leaders=1,2,3 duration=%v", settings, back+8*time.Second), "at 1s crash p4", fmt.Sprintf("at %v restart p4", back))
	var last time.Duration
	r := watch(t, plan, func(e *replica.Event) {
		switch {
		case e.Kind == replica.Delivered && e.Party == 1:
			if e.At > back {
				pause = max(pause, e.At-last)
			}
			last = e.At
		case e.Kind != replica.Sent || !e.To.Has(4):
		case e.Repairs():
			cost += len(e.Packet.Bytes)
		case time.Second <= e.At && e.At < back:
			lacked += len(e.Packet.Bytes)
		}
	})
	if !r.OK || !level(r) {
		t.Fatalf("p4 did not catch up: %+v, %+v", r.Parties, r.Violations)
	}
	return lacked, cost, pause
}

// catchUpOverhead is what catching up may cost for each other party, however little was missed.
const catchUpOverhead = 16 << 10

func TestCatchingUpCostsLittleMoreThanWasMissed(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, away := range []time.Duration{100 * ms, 600 * ms, 4 * time.Second} {
			lacked, cost, pause := catchUpCost(t, "bandwidth=10Mbit load=50 payload=2048 protocol="+spec.Name, away)
			if cost == 0 || cost > 2*lacked+(spec.MinParties(1)-1)*catchUpOverhead || pause > 100*ms {
				t.Errorf("after %v p4 lacked %d bytes and was sent %d, and p1 waited up to %v for a block", away, lacked, cost, pause)
			}
		}
	})
}

// BenchmarkCatchUpCost reports the worst case over the protocols and over absences of many lengths.
func BenchmarkCatchUpCost(b *testing.B) {
	for _, settings := range []string{"n=6 load=0", "n=6 load=1000", "n=6 load=25 payload=4096", "n=16 load=0", "n=16 load=8 payload=4096"} {
		b.Run(settings, func(b *testing.B) {
			var ratio float64
			var longest time.Duration
			for b.Loop() {
				for _, p := range va.Builtin() {
					for away := 100 * ms; away < 30*time.Second; away *= 3 {
						lacked, cost, pause := catchUpCost(b, settings+" bandwidth=10Mbit protocol="+p.Spec().Name, away)
						ratio, longest = max(ratio, float64(cost)/float64(lacked)), max(longest, pause)
					}
				}
			}
			b.ReportMetric(ratio, "sent/lacked")
			b.ReportMetric(float64(longest.Milliseconds()), "ms-between-blocks")
		})
	}
}

// outages are the ways in which six parties can go without commits, each with its end.
var outages = map[string][2]string{
	"even split":   {"partition p1,p2,p3 | p4,p5,p6", "heal"},
	"three crash":  {"crash p1,p2,p3", "restart p1,p2,p3"},
	"two crash":    {"crash p1,p2", "restart p1,p2"},
	"all held":     {"hold all", "heal"},
	"no proposals": {"drop all kind propose", "heal"},
	"no commits":   {"drop all kind commit,finalize", "heal"},
}

// afterOutage returns how long after an outage every party has delivered a block that was proposed
// after it, and the live heap at the end of the outage.
func afterOutage(b testing.TB, protocol string, outage [2]string, length time.Duration) (took time.Duration, heap uint64) {
	plan := planOf(b, "n=6 load=100 duration=2h protocol="+protocol, "at 1s "+outage[0], fmt.Sprintf("at %v %s", length, outage[1]))
	var served wire.Set
	var firstNew wire.View
	see := watcher(func(e *replica.Event) {
		switch {
		case e.At < length:
			if e.Kind == replica.Entered {
				firstNew = max(firstNew, e.View+1)
			}
		case e.Kind == replica.Delivered && e.View >= firstNew && !served.Has(e.Party):
			served.Add(e.Party)
			took = e.At - length
		}
	})
	c, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{see}})
	if err != nil {
		b.Fatal(err)
	}
	defer c.Close()
	var stats runtime.MemStats
	for _, until := range []time.Duration{length - 1, length + 100*plan.Bound} {
		if err := c.Run(b.Context(), until); err != nil {
			b.Fatal(err)
		}
		if _, measuring := b.(*testing.B); measuring {
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = max(heap, stats.HeapAlloc)
		}
	}
	if r := c.Report(); served != plan.Parties() || r.Stopped != "" || len(r.Violations) > 0 && !plan.Spec.Synchronous() {
		b.Errorf("%s after %s: only %v had a new block within 100Δ; %s %+v", protocol, outage[0], served, r.Stopped, r.Violations)
	}
	return took, heap
}

func TestANewBlockComesSoonAfterAnOutageOfManyViews(t *testing.T) {
	t.Parallel()
	afterOutage(t, "third", outages["no commits"], 40*time.Second)
	afterOutage(t, "strong", outages["no proposals"], 150*time.Second)
}

// BenchmarkOutage reports the worst of all outages of an hour. They lie outside what sync assumes.
func BenchmarkOutage(b *testing.B) {
	for _, p := range va.Builtin() {
		b.Run(p.Spec().Name, func(b *testing.B) {
			var slowest time.Duration
			var most uint64
			for b.Loop() {
				for _, outage := range outages {
					took, heap := afterOutage(b, p.Spec().Name, outage, time.Hour)
					slowest, most = max(slowest, took), max(most, heap)
				}
			}
			b.ReportMetric(float64(slowest)/float64(50*ms), "Δ")
			b.ReportMetric(float64(most)/1e6, "MB")
		})
	}
}

const starvedDelay = 10 * time.Microsecond

// starvations are ways in which corrupt p1 hurries the others on while correct p4 stays behind,
// though no message takes longer than Δ.
func starvations(delay, bound time.Duration) [][]string {
	late := fmt.Sprint(bound - delay)
	return [][]string{
		{"drop p1 -> p4 kind propose,body,snapshot"},
		{"drop p1 -> p4", "delay all -> p4 " + late},
		{"drop p1 -> p4 kind propose", "delay all -> p4 kind body,snapshot,status " + late},
		{"delay p4 -> all kind checkpoint,status " + late},
		{"heal p1 -> p2", "delay all -> p3,p4 kind checkpoint " + late},
	}
}

// outlastsStarvation plays ten Δ, and at least a hundred δ, and returns the views that passed.
func outlastsStarvation(t testing.TB, protocol string, ratio int, script []string) wire.View {
	const delay = starvedDelay
	bound := time.Duration(ratio) * delay
	plan := planOf(t, fmt.Sprintf("protocol=%s delay=%v bound=%v duration=%v leaders=1,2,3", protocol, delay, bound, max(10*bound, 400*delay)),
		append([]string{"corrupt p1 passive", "drop p1 -> all kind checkpoint,status"}, script...)...)
	var overflows int
	r := watch(t, plan, func(e *replica.Event) {
		if e.Kind == replica.Recovering && e.Rule == replica.RuleOverflow {
			overflows++
		}
	})
	if !r.OK || r.Stall != nil || overflows > 0 || !r.Guarantees.Safety.Holds || !r.Guarantees.Liveness.Holds || r.Height == 0 {
		t.Errorf("%s at Δ/δ = %d with %q: height %d, %d overflows, %+v under %+v", protocol, ratio, script, r.Height, overflows, r.Violations, r.Guarantees)
	}
	return r.Views
}

func TestACorruptPartyCannotStarveACorrectOneToAHalt(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, script := range starvations(starvedDelay, 20*starvedDelay) {
			outlastsStarvation(t, spec.Name, 20, script)
		}
	})
}

func BenchmarkStarvation(b *testing.B) {
	for _, p := range va.Builtin() {
		b.Run(p.Spec().Name, func(b *testing.B) {
			var views wire.View
			for b.Loop() {
				for ratio := 1; ratio <= 10_000; ratio *= 10 {
					for _, script := range starvations(starvedDelay, time.Duration(ratio)*starvedDelay) {
						views += outlastsStarvation(b, p.Spec().Name, ratio, script)
					}
				}
			}
			b.ReportMetric(float64(views), "views")
		})
	}
}
