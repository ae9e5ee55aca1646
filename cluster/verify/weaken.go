package verify

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
)

// Weakening is the search of a protocol with one more tweak.
type Weakening struct {
	Tweak  string
	Report *Report // nil if the tweak makes a protocol that cannot be searched
	Err    error
}

// Weakenings lists the smallest tweaks of the protocol: each rule and guard removed, and each threshold one lower.
func (r *Report) Weakenings() []string {
	table := va.Describe(r.Plan.Protocol, r.Plan.N, r.Plan.F)
	return table.Weakenings()
}

// Weaken searches the protocol under each of the tweaks, several at a time. It calls each with the
// results, in their order and from the caller's goroutine. If ctx ends, the rest are reported as stopped.
func (j Job) Weaken(ctx context.Context, tweaks []string, progress *Progress, each func(Weakening)) {
	// Much of a small search runs on one core, so a few run side by side, and share the memory.
	workers := min(runtime.GOMAXPROCS(0), 4)
	j.Memory = max(cmp.Or(j.Memory, search.DefaultMemory)/int64(workers), 1)
	results := make([]chan Weakening, len(tweaks))
	for i := range results {
		results[i] = make(chan Weakening, 1)
	}
	var taken atomic.Int64
	for range workers {
		go func() {
			for i := taken.Add(1) - 1; int(i) < len(tweaks); i = taken.Add(1) - 1 {
				results[i] <- j.weakened(ctx, progress, tweaks[i])
			}
		}()
	}
	for _, result := range results {
		each(<-result)
	}
}

func (j Job) weakened(ctx context.Context, progress *Progress, tweak string) Weakening {
	j.Settings.Tweaks = append(slices.Clip(j.Settings.Tweaks), tweak) // the last tweak of a rule is the one that holds
	report, err := j.Run(ctx, progress)
	return Weakening{tweak, report, err}
}
