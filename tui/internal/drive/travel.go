package drive

import (
	"errors"
	"fmt"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// patience is for how many view timeouts a search goes on.
const patience = 200

var errAtStart = errors.New("this is the start of the run")

// goal is somewhere that the run goes flat out.
type goal struct {
	name    string
	until   time.Duration
	reached condition // nil to go to that time
	brakes  brakes
	awaited bool // the user's next action belongs after it
	certain bool // it is a moment, and so is reached when its time is over
	cause   Cause
}

type condition func(cluster.State, *record.Record) bool

// Goal names where the run is going flat out, or is empty.
func (r *Run) Goal() string {
	if r.goal == nil {
		return ""
	}
	return r.goal.name
}

// InTransit reports whether the run is on its way to a moment at which the next action belongs.
func (r *Run) InTransit() bool { return r.goal != nil && r.goal.awaited }

func (r *Run) pursue() (busy bool) {
	g := r.goal
	switch outcome := r.advance(g); {
	case outcome == unfinished:
		return true
	case outcome == arrived && g.reached != nil && !g.certain:
		r.halt(Stop{GaveUp, fmt.Sprintf("%s: nothing came of it by %v.", g.name, g.until)})
	case outcome != braked:
		r.goal, r.stop = nil, Stop{Cause: g.cause}
	}
	return false
}

// travel pauses the run and sets out for the goal that plan makes. Most are reached at once.
func (r *Run) travel(plan func(now cluster.Position) (*goal, error)) error {
	if r.live != nil {
		return ErrWallClock
	}
	r.halt(Stop{})
	r.ended = false
	g, err := plan(r.timeline.Position())
	if err == nil {
		r.goal = g
		r.pursue()
	}
	return err
}

// search makes a goal of something that may never come.
func (r *Run) search(name string, reached condition) *goal {
	return &goal{name: name, until: r.Now() + patience*r.plan.Timeout, reached: reached, brakes: onViolation, awaited: true, cause: Stepped}
}

func eventsReach(count uint64) condition {
	return func(s cluster.State, _ *record.Record) bool { return s.Position().Events >= count }
}

// Step takes the next input that gives events.
func (r *Run) Step() error {
	return r.travel(func(now cluster.Position) (*goal, error) {
		return r.search("Looking for the next event", eventsReach(now.Events+1)), nil
	})
}

// Back undoes the last input that gave events.
func (r *Run) Back() error {
	return r.travel(func(now cluster.Position) (*goal, error) {
		if now.Events == 0 {
			return nil, errAtStart
		}
		r.timeline.Rewind(func(s cluster.State, _ *record.Record) bool { return s.Position().Events < now.Events-1 })
		return &goal{name: "Stepping back", until: now.Time, reached: eventsReach(now.Events - 1), awaited: true, cause: Stepped}, nil
	})
}

// Skip moves by δ, forwards or backwards.
func (r *Run) Skip(forwards bool) error {
	now, delay := r.Now(), r.plan.Timing().Delay
	switch {
	case forwards:
		return r.GoTo(now + delay)
	case now == 0 && r.live == nil:
		return errAtStart
	}
	return r.GoTo(max(now-delay, 0))
}

// GoTo moves to the end of an instant. The start of the run is before any input.
func (r *Run) GoTo(t time.Duration) error {
	return r.travel(func(now cluster.Position) (*goal, error) {
		g := &goal{name: "Going to " + scenario.FormatDuration(t), until: t, brakes: onViolation, awaited: true}
		if t < now.Time || t == 0 {
			g.brakes = 0
			r.timeline.Rewind(func(s cluster.State, _ *record.Record) bool { return s.Position().Time < t })
		}
		if t == 0 {
			g.reached = eventsReach(0)
		}
		return g, nil
	})
}

// GoToView moves to when the first correct party enters a view.
func (r *Run) GoToView(view wire.View) error {
	return r.travel(func(now cluster.Position) (*goal, error) {
		entered := func(s cluster.State, _ *record.Record) bool { return s.Checker().Views() >= view }
		g := r.search(fmt.Sprintf("Going to view %d", view), entered)
		r.Read(func(s cluster.State, rec *record.Record) {
			if entered(s, rec) {
				g.brakes, g.until = 0, now.Time
			} else { // a view that fails takes less than three timeouts
				g.until += time.Duration(min(3*float64(view-s.Checker().Views())*float64(r.plan.Timeout), float64(1000*time.Hour)))
			}
		})
		if g.brakes == 0 {
			r.timeline.Rewind(func(s cluster.State, rec *record.Record) bool { return !entered(s, rec) })
		}
		return g, nil
	})
}

// Milestone is something to run until.
type Milestone string

// The milestones. A commit or a timeout counts if it is the first of its view at a correct party.
const (
	Commit    Milestone = "commit"
	Timeout   Milestone = "timeout"
	Violation Milestone = "violation"
)

func (m Milestone) count(s cluster.State, rec *record.Record) int {
	switch m {
	case Commit:
		return rec.Commits
	case Timeout:
		return rec.Timeouts
	}
	return len(s.Checker().Violations())
}

// Until runs flat out to the next milestone.
func (r *Run) Until(m Milestone) error {
	return r.travel(func(cluster.Position) (*goal, error) {
		var before int
		r.Read(func(s cluster.State, rec *record.Record) { before = m.count(s, rec) })
		return r.search("Running to the next "+string(m), func(s cluster.State, rec *record.Record) bool { return m.count(s, rec) > before }), nil
	})
}
