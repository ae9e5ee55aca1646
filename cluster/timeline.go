package cluster

import (
	"errors"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
)

// Recorder is an observer that can be copied, so that it can go back in time with its cluster.
type Recorder[R any] interface {
	event.Observer
	Clone() R
}

// Timeline is a memory run that can go back in time. It keeps a bounded number of copies of the
// whole cluster, dense near the present and sparse long ago, and replays from the nearest.
// It is not safe for concurrent use.
type Timeline[R Recorder[R]] struct {
	present moment[R]
	copies  []moment[R] // oldest first; the first is the start
	spacing uint64      // events between the newest copies

	choices
	undo, redo []earlierChoices // the latest last
}

type moment[R Recorder[R]] struct {
	cluster  *Cluster
	recorder R
}

// NewTimeline starts a memory run with each replica in its own goroutine.
func NewTimeline[R Recorder[R]](plan *scenario.Plan, recorder R) (*Timeline[R], error) {
	if plan.Net != scenario.Memory {
		return nil, errors.New("only the memory network can go back in time")
	}
	c, err := New(plan, Options{Observers: []event.Observer{recorder}, Goroutines: true})
	if err != nil {
		return nil, err
	}
	// A copy costs about as much as n² events, and a replay must not keep the user waiting.
	t := &Timeline[R]{present: moment[R]{c, recorder}, spacing: uint64(max(1500, 8*plan.N*plan.N))}
	if plan.Spec.Signed { // a replay may have to sign again
		t.spacing /= 3
	}
	t.copies = append(t.copies, t.present.clone())
	return t, nil
}

func (m moment[R]) clone() moment[R] {
	clone := moment[R]{m.cluster.clone(), m.recorder.Clone()}
	clone.cluster.observers = []event.Observer{clone.recorder}
	return clone
}

// Read calls f with the present.
func (t *Timeline[R]) Read(f func(State, R)) { f(State{t.present.cluster}, t.present.recorder) }

// Position says where the present is.
func (t *Timeline[R]) Position() Position { return t.present.cluster.position }

// Step takes the next input or timed action; Position.Events grows if it gave events. If there is
// none by the given time, Step moves the clock there and returns false. It also returns false once
// a replica has reached its limit.
func (t *Timeline[R]) Step(until time.Duration) bool {
	more := t.present.cluster.step(until)
	if now := t.Position(); t.reached.Before(now) {
		t.reached = now
	}
	if t.Position().Events >= t.copies[len(t.copies)-1].cluster.position.Events+t.spacing {
		t.copies = append(t.copies, t.present.clone())
		t.thin()
	}
	return more
}

// StepTowards takes one step towards a position that this run has been in. It returns false,
// perhaps after moving the clock, once the present is there.
func (t *Timeline[R]) StepTowards(goal Position) bool {
	return t.Position().Before(goal) && t.Step(goal.Time)
}

// thin drops the copy whose loss lengthens a replay least, for how long ago that replay is.
func (t *Timeline[R]) thin() {
	limit := max(8, min(32, 512/t.present.cluster.plan.N))
	if len(t.copies) <= limit {
		return
	}
	events := func(i int) float64 { return float64(t.copies[i].cluster.position.Events) }
	cost := func(i int) float64 {
		return (events(i+1) - events(i-1)) / (events(len(t.copies)-1) - events(i+1) + float64(t.spacing))
	}
	cheapest := 1
	for i := 2; i < len(t.copies)-1; i++ {
		if cost(i) < cost(cheapest) {
			cheapest = i
		}
	}
	t.copies = slices.Delete(t.copies, cheapest, cheapest+1)
}

// Rewind goes back to the latest copy that early accepts, or to the start. The caller then steps to
// where it wants to be. Actions that were taken later still happen, until another is taken
// in their place.
func (t *Timeline[R]) Rewind(early func(State, R) bool) {
	last := len(t.copies) - 1
	for last > 0 && !early(State{t.copies[last].cluster}, t.copies[last].recorder) {
		last--
	}
	t.copies = slices.Delete(t.copies, last+1, len(t.copies))
	t.present = t.copies[last].clone()
	t.present.cluster.script.load(t.Scenario().Script)
	t.present.cluster.runDueActions()
}

// Scenario returns the plan's scenario with the actions that have been taken. It replays to this run.
func (t *Timeline[R]) Scenario() scenario.Scenario {
	s := t.present.cluster.plan.Scenario
	s.Script = slices.Concat(s.Script, t.Taken())
	return s
}

// Close ends the replicas' goroutines.
func (t *Timeline[R]) Close() { t.present.cluster.Close() }
