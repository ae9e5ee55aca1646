package cluster_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"simplexlab/cluster"
)

// BenchmarkMemory runs one block in each iteration, with the checks on.
func BenchmarkMemory(b *testing.B) {
	for _, settings := range []string{"n=4", "n=16", "n=100", "n=256", "n=100 protocol=simplex"} {
		b.Run(settings, func(b *testing.B) {
			c, err := cluster.New(planOf(b, settings), cluster.Options{})
			if err != nil {
				b.Fatal(err)
			}
			defer c.Close()
			b.ReportAllocs()
			for now := 20 * time.Millisecond; b.Loop(); now += 20 * time.Millisecond {
				if err := c.Run(b.Context(), now); err != nil {
					b.Fatal(err)
				}
			}
			r := c.Report()
			b.ReportMetric(float64(r.Height)/b.Elapsed().Seconds(), "blocks/s")
			b.ReportMetric(float64(b.Elapsed())/float64(r.Total.Messages), "ns/message")
		})
	}
}

// BenchmarkLoopback runs for two seconds in each iteration.
func BenchmarkLoopback(b *testing.B) {
	for _, settings := range []string{"n=4", "n=16", "n=4 load=10000000"} {
		b.Run(settings, func(b *testing.B) {
			plan := planOf(b, "net=loopback delay=0 duration=2s "+settings)
			var r cluster.Report
			for b.Loop() {
				r = runWith(b, plan, cluster.Options{})
			}
			b.ReportMetric(float64(r.Height)/r.Time.Seconds(), "blocks/s")
			b.ReportMetric(float64(r.Transactions)/r.Time.Seconds(), "tx/s")
			b.ReportMetric(float64(r.Writes)/float64(r.Height), "writes/block")
		})
	}
}

// BenchmarkFlatMemory compares the peak of the live heap in a run with that in one ten times longer.
func BenchmarkFlatMemory(b *testing.B) {
	const short = 100 * time.Second
	for _, action := range []string{"heal", "corrupt p2 flood", "crash p2", "hold p2"} {
		for _, protocol := range []string{"third", "simplex"} {
			b.Run(protocol+"/"+action, func(b *testing.B) {
				var early, late uint64
				for b.Loop() {
					c, err := cluster.New(planOf(b, "load=200 protocol="+protocol, action), cluster.Options{})
					if err != nil {
						b.Fatal(err)
					}
					early = peakHeap(b, c, 0, short)
					late = max(early, peakHeap(b, c, short, 10*short))
					c.Close()
				}
				b.ReportMetric(float64(late)/1e6, "MB")
				b.ReportMetric(float64(late)/float64(early), "growth")
			})
		}
	}
}

func peakHeap(b *testing.B, c *cluster.Cluster, from, to time.Duration) (peak uint64) {
	for now := from; now <= to; now += (to - from) / 97 {
		if err := c.Run(b.Context(), now); err != nil {
			b.Fatal(err)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		peak = max(peak, stats.HeapAlloc)
	}
	return peak
}

// BenchmarkLongScript runs a script with a rule for each view. The time for a rule should not grow.
func BenchmarkLongScript(b *testing.B) {
	for _, rules := range []int{1000, 8000} {
		b.Run(fmt.Sprint(rules), func(b *testing.B) {
			var script []string
			for view := range rules {
				script = append(script, fmt.Sprint("drop p2 view ", view+1))
			}
			plan := planOf(b, fmt.Sprintf("duration=%dms", 20*rules), script...)
			for b.Loop() {
				runWith(b, plan, cluster.Options{})
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rules), "ns/rule")
		})
	}
}
