package explore_test

import (
	"testing"

	"simplexlab/cluster/explore"
	"simplexlab/replica/va"
)

func BenchmarkTwins(b *testing.B) {
	search := explore.Search{Protocols: va.Builtin()[:1], Twins: 1, Views: 7, Seeds: explore.Seeds{First: 1, Last: 2000}}
	var progress explore.Progress
	for b.Loop() {
		if result, err := search.Run(b.Context(), &progress); err != nil || len(result.Failures) > 0 {
			b.Fatal(result, err)
		}
	}
	b.ReportMetric(float64(progress.Done.Load())/b.Elapsed().Seconds(), "runs/s")
}

// BenchmarkDefaultSearch is what explore does without flags.
func BenchmarkDefaultSearch(b *testing.B) {
	for b.Loop() {
		if result, err := (explore.Search{Protocols: va.Builtin()}).Run(b.Context(), &explore.Progress{}); err != nil || len(result.Failures) > 0 {
			b.Fatal(result, err)
		}
	}
}
