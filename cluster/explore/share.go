package explore

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// hangSeconds is for how long a worker may show no sign of life. A step takes microseconds.
const hangSeconds = 20

var errHung = errors.New("a step does not end")

// share has the workers take the jobs 0..count-1, until one fails or the context ends.
//
// An endless loop within one step of a replica cannot be stopped. Share then returns [errHung] and
// leaves that worker behind, so that the search at least names the run.
func share(ctx context.Context, workers []worker, count uint64, do func(ctx context.Context, w *worker, job uint64) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Uint64
	var running sync.WaitGroup
	for i := range workers {
		w := &workers[i]
		w.busy.Store(true)
		running.Go(func() {
			defer w.busy.Store(false)
			ctx := heartbeat{ctx, &w.beats}
			for job := next.Add(1) - 1; job < count && ctx.Err() == nil; job = next.Add(1) - 1 {
				if err := do(ctx, w, job); err != nil {
					stop(err)
				}
			}
		})
	}
	done := make(chan struct{})
	go func() {
		running.Wait()
		close(done)
	}()
	if w := awaitWorkers(workers, done); w != nil {
		return fmt.Errorf("%v: %w, after %d s: does a rule loop or block?", w.at.Load(), errHung, hangSeconds)
	}
	return context.Cause(ctx)
}

// heartbeat is a context that counts how often a run looks at it, which is every few steps.
type heartbeat struct {
	context.Context
	beats *atomic.Uint64
}

func (h heartbeat) Err() error {
	h.beats.Add(1)
	return h.Context.Err()
}

// awaitWorkers returns nil once they are done, or a worker that hangs. It counts ticks and not time,
// so that a process which was suspended does not take that for a hang.
func awaitWorkers(workers []worker, done <-chan struct{}) *worker {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	silence := make([]int, len(workers))
	for {
		select {
		case <-done:
			return nil
		case <-ticker.C:
		}
		for i := range workers {
			if w := &workers[i]; w.beats.Swap(0) > 0 || !w.busy.Load() {
				silence[i] = 0
			} else if silence[i]++; silence[i] == hangSeconds {
				return w
			}
		}
	}
}
