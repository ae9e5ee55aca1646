// Package measure owns the runs behind the compare and bench commands.
//
// [Compare] puts every protocol through one scenario, [Latencies] measures what the paper's latency
// tables bound, and [Bench] times a run on the wall clock. Every run has all of its checks on.
package measure

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Progress counts runs, for another goroutine to show.
type Progress struct{ Done, Total atomic.Uint64 }

// job is one run, and its report once it has run to its end.
type job struct {
	plan      *scenario.Plan
	views     wire.View // unless 0, a memory run ends once it is in this view
	observers []event.Observer
	report    *cluster.Report
}

// memoryBudget is about the most that the runs of one command take together, unless one alone needs more.
const memoryBudget = 900 << 20

// footprint estimates the memory of a run. Each party keeps some 2n+64 views, and in a signed protocol
// two signatures and two lists of signers for each. Garbage doubles that.
func footprint(plan *scenario.Plan) int {
	perView := 2 << 10
	if plan.Spec.Signed {
		perView += 2*plan.Signature.SignatureSize() + 44*plan.N
	}
	return 2 * plan.N * (2*plan.N + 64) * perView
}

// runAll spreads memory runs over as many cores as the memory budget allows. They share nothing, so the order does not matter.
// Loopback runs go one at a time, or each would measure the others.
func runAll(ctx context.Context, jobs []*job, progress *Progress) error {
	running, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	cores := runtime.GOMAXPROCS(0)
	queue := make(chan *job, len(jobs))
	for _, j := range jobs {
		cores = min(cores, max(1, memoryBudget/footprint(j.plan)))
		if queue <- j; j.plan.Net == scenario.Loopback {
			cores = 1
		}
	}
	close(queue)

	var workers sync.WaitGroup
	progress.Total.Add(uint64(len(jobs)))
	for range cores {
		workers.Go(func() {
			for j := range queue {
				if err := j.run(running); err != nil {
					fail(err)
					return
				}
				progress.Done.Add(1)
			}
		})
	}
	workers.Wait()
	return cmp.Or(ctx.Err(), context.Cause(running))
}

func (j *job) run(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c, err := cluster.New(j.plan, cluster.Options{Observers: j.observers})
	if err != nil {
		return err
	}
	defer c.Close()
	if j.views == 0 {
		err = c.Run(ctx, j.plan.Duration)
	} else {
		err = runUntil(ctx, c, j.plan.Duration, func(s cluster.State) bool { return s.Checker().Views() >= j.views })
	}
	if err == nil {
		j.report = new(c.Report())
	}
	return err
}

// runUntil moves a memory run on, one δ at a time, until it is done or its clock reaches the limit.
func runUntil(ctx context.Context, c *cluster.Cluster, limit time.Duration, done func(cluster.State) bool) error {
	for {
		var now time.Duration
		var over bool
		c.Read(func(s cluster.State) {
			now = s.Position().Time
			over = now >= limit || s.Checker().Halted() != "" || done(s)
		})
		if over {
			return nil
		}
		if err := c.Run(ctx, min(now+c.Plan().Timing().Delay, limit)); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil { // Run does not look while nothing happens
			return err
		}
	}
}

// broken returns the reports that have a violation.
func broken(jobs []*job) []*cluster.Report {
	var reports []*cluster.Report
	for _, j := range jobs {
		if len(j.report.Violations) > 0 {
			reports = append(reports, j.report)
		}
	}
	return reports
}
