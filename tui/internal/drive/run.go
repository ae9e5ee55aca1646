// Package drive owns the run behind the dashboard: its clock, its pace, and travel in its time.
//
// A memory run moves only inside [Run.Work], a short slice at a time, on the caller's goroutine. So
// actions take effect in the order of their keys, and no lock is needed. A loopback run moves by itself.
package drive

import (
	"errors"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
)

// ErrWallClock says why a loopback run cannot be paused or moved.
var ErrWallClock = errors.New("loopback runs on the wall clock: use :net memory to pause, step and rewind")

// Run is a cluster on either network. It is not safe for concurrent use.
type Run struct {
	// Hurry lets the clock run faster while all parties only wait.
	Hurry bool

	plan     *scenario.Plan
	timeline *cluster.Timeline[*record.Record] // nil on loopback
	live     *live                             // nil in memory
	replayed bool                              // under other settings than it was opened with

	playing bool
	speed   float64
	owed    time.Duration // what the pace has earned, and the clock has not moved yet
	goal    *goal
	outline Outline
	stop    Stop
	ended   bool // it has stopped at the end of its scenario, and has not travelled since
}

// Start starts a run. A scenario with captions waits for its reader.
func Start(plan *scenario.Plan) (*Run, error) {
	r := &Run{Hurry: true, plan: plan, speed: plan.Speed}
	r.playing = !r.Narrated()
	var err error
	if plan.Net == scenario.Memory {
		r.timeline, err = cluster.NewTimeline(plan, record.New(plan))
	} else {
		r.playing = true
		r.live, err = startLive(plan)
	}
	if err != nil {
		return nil, err
	}
	r.sketch()
	if at := plan.Scenario.OpenAt; r.live == nil && at != (scenario.Moment{}) {
		r.playing, r.goal = false, reopen(at)
	}
	return r, nil
}

// reopen leads to the moment at which a run was saved. Without a step, that is the end of its instant.
func reopen(at scenario.Moment) *goal {
	g := towards("Going to "+scenario.FormatDuration(at.Time), cluster.Position{Time: at.Time, Step: at.Step})
	if at.Step == 0 {
		g.reached = nil
	}
	return g
}

// Close leaves no goroutine or socket.
func (r *Run) Close() {
	if r.live == nil {
		r.timeline.Close()
		return
	}
	r.live.close()
}

// Plan returns what the run was started with.
func (r *Run) Plan() *scenario.Plan { return r.plan }

// Narrated reports whether the scenario has captions.
func (r *Run) Narrated() bool {
	return slices.ContainsFunc(r.plan.Scenario.Script, func(a scenario.Action) bool { return a.Verb == scenario.Say })
}

// Changed reports whether the user has made the run differ from the scenario that was opened.
func (r *Run) Changed() bool { return r.replayed || r.outline.acted }

// Read calls f while the run stands still.
func (r *Run) Read(f func(cluster.State, *record.Record)) {
	if r.live == nil {
		r.timeline.Read(f)
		return
	}
	r.live.cluster.Read(func(s cluster.State) { f(s, r.live.record) })
}

// Now returns the time on the run's clock.
func (r *Run) Now() (now time.Duration) {
	r.Read(func(s cluster.State, _ *record.Record) { now = s.Position().Time })
	return now
}

// Do carries out an action, and returns how many later ones it has displaced.
func (r *Run) Do(a scenario.Action) (dropped int, err error) {
	if r.live == nil {
		dropped, err = r.timeline.Do(a)
	} else if a, err = r.live.cluster.Do(a); err == nil {
		a.When.Time = a.When.Time.Round(time.Microsecond)
		r.live.taken = append(r.live.taken, a)
	}
	if err == nil {
		r.stop = Stop{}
		r.sketch()
	}
	return dropped, err
}

// Call submits clients' requests now, and returns how many later actions they have displaced.
func (r *Run) Call(calls []cluster.Call) (dropped int) {
	switch {
	case len(calls) == 0:
	case r.live != nil:
		r.live.cluster.Call(calls)
	default:
		if dropped = r.timeline.Call(calls); dropped > 0 {
			r.sketch()
		}
		r.outline.acted, r.outline.Violations = true, nil
	}
	return dropped
}

// Scenario returns the settings, and the script with every action that has been taken.
func (r *Run) Scenario() scenario.Scenario {
	if r.live == nil {
		return r.timeline.Scenario()
	}
	s := r.plan.Scenario
	calls, _ := r.live.cluster.Calls()
	s.Script = slices.Concat(s.Script, r.live.taken, calls)
	return s
}

// Saved returns a scenario that replays the run up to now. An expectation was written for one run
// and one ending, so it stays only if this is that run and it is met.
func (r *Run) Saved() scenario.Scenario {
	s := r.Scenario()
	s.Settings.Duration, s.Expect = new(max(r.Now(), time.Microsecond)), nil
	r.Read(func(state cluster.State, _ *record.Record) {
		if now := state.Position(); r.live == nil {
			s.OpenAt = scenario.Moment{Time: now.Time, Step: now.Step}
		}
		for _, o := range state.Checker().Outcomes() {
			if o.Met && !r.Changed() {
				s.Expect = append(s.Expect, o.Expectation)
			}
		}
	})
	return s
}

// Replay starts a run of another plan, and sends it to where this one is, if its network allows.
func (r *Run) Replay(plan *scenario.Plan) (*Run, error) {
	next, err := Start(plan)
	if err != nil {
		return nil, err
	}
	if next.replayed = true; next.live != nil {
		return next, nil
	}
	if r.live == nil && plan.Speed == r.plan.Speed {
		next.speed = r.speed
	}
	now := r.Now().Round(r.grain())
	next.playing = r.playing
	next.goal = &goal{name: "Replaying to " + scenario.FormatDuration(now), until: now, brakes: onViolation, awaited: true}
	return next, nil
}
