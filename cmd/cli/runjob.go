package cli

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/cause"
	"simplexlab/cluster/event"
	"simplexlab/cluster/redis"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica"
)

var traceOutput = output{"--trace", "trace", "trace.jsonl"}

// runJob is the work of the run command.
type runJob struct {
	*app
	plan *scenario.Plan
	port *redis.Port // nil without --redis
	// recordsCauses is for a run that cannot be repeated, or whose last commit is asked about. Any other
	// is spared the cost, and is run again if it fails.
	recordsCauses bool

	report     *cluster.Report // nil if the run did not start, or its trace is incomplete
	causes     []cause.Story   // one for each violation, unless the run was interrupted
	lastCommit *cause.Story
}

// run leaves a report as well as an error if it is interrupted.
func (j *runJob) run(ctx context.Context, observers ...event.Observer) error {
	var recorder *cause.Recorder
	if j.recordsCauses {
		recorder = cause.NewRecorder(j.plan)
		observers = append(observers, recorder)
	}
	var seen odometer
	if isTerminal(j.stderr) {
		observers = append(observers, &seen)
	}
	defer j.showProgressAfter(time.Second, func() string { return seen.line(j.plan.Duration) })()
	c, err := cluster.New(j.plan, cluster.Options{Observers: observers})
	if err != nil {
		return err
	}
	defer c.Close()
	if recorder != nil {
		c.Read(recorder.Follow)
	}
	if j.port != nil {
		err = j.port.Run(ctx, c, j.plan.Duration)
	} else {
		err = c.Run(ctx, j.plan.Duration)
	}
	j.report = new(c.Report())
	switch violations := j.report.Violations; {
	case recorder != nil:
		c.Read(func(cluster.State) {
			j.causes = recorder.Violations()
			if story, found := recorder.LastCommit(); found {
				j.lastCommit = &story
			}
		})
	case err == nil && len(violations) > 0:
		seen.explaining.Store(true)
		j.causes, err = cause.Replay(ctx, j.plan, violations[len(violations)-1].At)
	}
	return err
}

// runTraced stops as soon as the trace cannot be written.
func (j *runJob) runTraced(ctx context.Context, path string, inputs []string) error {
	file, err := traceOutput.create(path, inputs)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	w := trace.NewWriter(file, j.plan, func(error) { cancel() })
	err = j.run(ctx, w)
	if failure := cmp.Or(w.Flush(), file.Close()); failure != nil {
		j.report = nil
		return fmt.Errorf("the trace is incomplete: %w: give --trace another file, or shorten the run", failure)
	}
	return err
}

// odometer lets another goroutine see how far a run has come.
type odometer struct {
	time       atomic.Int64
	height     atomic.Uint64
	explaining atomic.Bool
}

func (o *odometer) Notice(*event.Notice) {}

func (o *odometer) Observe(e *replica.Event) {
	if e.Kind == replica.Received {
		return
	}
	o.time.Store(int64(e.At))
	if e.Kind == replica.Delivered {
		o.height.Store(max(o.height.Load(), e.Delivery.Height))
	}
}

func (o *odometer) line(duration time.Duration) string {
	if o.explaining.Load() {
		return "working back from the violation"
	}
	return fmt.Sprintf("%s of %s, height %s", render.Rounded(time.Duration(o.time.Load())), render.Rounded(duration), render.Grouped(o.height.Load()))
}
