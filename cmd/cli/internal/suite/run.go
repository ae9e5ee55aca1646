package suite

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
)

// Outcome is what came of a case.
type Outcome struct {
	Case    *Case
	Report  *cluster.Report // nil if there is an error
	Err     error           // why the case did not run to its end
	Skipped bool            // the error only says that the scenario does not suit this protocol
	Elapsed time.Duration   // on the wall clock
}

// Run spreads the cases over the cores, and hands over their outcomes in the order of the cases, one at
// a time. If the context ends first, it hands over those that had finished, and returns its error.
func Run(ctx context.Context, cases []Case, finished func(Outcome)) error {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		machine sync.RWMutex
		results = inOrder{waiting: map[int]Outcome{}, finished: finished}
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var keys cluster.KeyCache
			for i := int(next.Add(1) - 1); i < len(cases) && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				if o := cases[i].run(ctx, &machine, &keys); o.Report != nil || ctx.Err() == nil {
					results.add(i, o)
				}
			}
		})
	}
	workers.Wait()
	results.flush()
	return ctx.Err()
}

// run has the machine to itself for a loopback run, whose timing other runs would spoil.
func (c *Case) run(ctx context.Context, machine *sync.RWMutex, keys *cluster.KeyCache) Outcome {
	if c.plan == nil {
		return Outcome{Case: c, Err: c.refusal, Skipped: c.skipped}
	}
	turn := machine.RLocker()
	if c.plan.Net == scenario.Loopback {
		turn = machine
	}
	turn.Lock()
	defer turn.Unlock()
	began := time.Now()
	report, err := c.play(ctx, keys)
	return Outcome{Case: c, Report: report, Err: err, Elapsed: time.Since(began)}
}

func (c *Case) play(ctx context.Context, keys *cluster.KeyCache) (_ *cluster.Report, err error) {
	defer func() { // a rule of a user's protocol may panic, which must fail this run alone
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	plan := c.plan
	if c.Seed != plan.Seed {
		if plan, err = c.Scenario().Resolve(c.known); err != nil {
			return nil, err
		}
	}
	running, err := cluster.New(plan, cluster.Options{Keys: keys})
	if err != nil {
		return nil, err
	}
	defer running.Close()
	if err := running.Run(ctx, plan.Duration); err != nil {
		return nil, err
	}
	return new(running.Report()), nil
}

// inOrder holds an outcome back until those of all earlier cases have been handed over.
type inOrder struct {
	mu       sync.Mutex
	next     int
	waiting  map[int]Outcome
	finished func(Outcome)
}

func (q *inOrder) add(i int, o Outcome) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting[i] = o
	for q.handOver() {
		q.next++
	}
}

// flush passes over the cases that were interrupted.
func (q *inOrder) flush() {
	for ; len(q.waiting) > 0; q.next++ {
		q.handOver()
	}
}

func (q *inOrder) handOver() bool {
	o, ready := q.waiting[q.next]
	if ready {
		delete(q.waiting, q.next)
		q.finished(o)
	}
	return ready
}
