package tui

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

func BenchmarkFrame(b *testing.B) {
	u := open(b, "n=31 jitter=2ms load=1000", "corrupt p2 equivocate").sized(200, 60).do("goto 2s")
	u.theme.Palette = canvas.Dark
	for screen := range pane.NumScreens {
		b.Run(screen.String(), func(b *testing.B) {
			for u.screen = screen; b.Loop(); {
				u.View()
			}
		})
	}
}

// BenchmarkKeyFlatOut measures what a key waits for at worst: a slice of the run with its frame, and
// then its own effect and frame.
func BenchmarkKeyFlatOut(b *testing.B) {
	for _, settings := range []string{"n=4", "n=31", "n=100", "protocol=simplex signature=mldsa65"} {
		b.Run(settings, func(b *testing.B) {
			u := open(b, settings+" speed=10000").sized(200, 60)
			var waits []time.Duration
			for b.Loop() {
				start := time.Now()
				u.work(drive.Frame)
				u.View()
				u.hit("j").View()
				waits = append(waits, time.Since(start))
			}
			b.ReportMetric(slices.Max(waits).Seconds()*1000, "worst-ms")
		})
	}
}

// BenchmarkStepBack starts after an hour at the default pace, which is 144 s on the run's clock.
func BenchmarkStepBack(b *testing.B) {
	for _, settings := range []string{"protocol=third", "n=16", "protocol=simplex", "protocol=simplex signature=mldsa65", "protocol=minimmit signature=mldsa65"} {
		b.Run(settings, func(b *testing.B) {
			u := open(b, settings).do("goto 144s")
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			var waits []time.Duration
			for b.Loop() {
				start := time.Now()
				u.hit(",").View()
				waits = append(waits, time.Since(start))
			}
			b.ReportMetric(slices.Max(waits).Seconds()*1000, "worst-ms")
			b.ReportMetric(float64(memory.HeapAlloc)/1e6, "heap-MB")
		})
	}
}
