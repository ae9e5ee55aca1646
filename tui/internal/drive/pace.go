package drive

import (
	"time"

	"simplexlab/cluster"
	"simplexlab/tui/internal/record"
)

const (
	// slice is how long Work may keep a key waiting.
	slice = 10 * time.Millisecond
	// Frame is how often a run at its pace should be given to Work.
	Frame = time.Second / 30

	// A run counts as idle once nothing has been sent for so long on the wall clock, and for longer than
	// a message takes. It then passes a whole view timeout in hurriedTimeout.
	idleAfter, hurriedTimeout = 300 * time.Millisecond, 700 * time.Millisecond

	minSpeed, maxSpeed = 0.000001, 10_000
)

// Stop says why a run stands where it does.
type Stop struct {
	Cause Cause
	Text  string // with GaveUp
}

// Cause is a reason to stand still.
type Cause uint8

// The causes.
const (
	Asked     Cause = iota // or the run is moving
	Stepped                // the last input is what the user wanted to see
	Captioned              // there is a caption to read
	Violated               // the last input broke a property
	Ended                  // the scenario's duration is over
	GaveUp                 // what was waited for did not come
)

// brakes say what may stop a run on its way.
type brakes uint8

const (
	onViolation brakes = 1 << iota
	onCaption
)

// Playing reports whether the run moves at its pace, or will once it has reached its goal.
func (r *Run) Playing() bool { return r.playing }

// Moving reports whether Work has anything to do.
func (r *Run) Moving() bool { return r.playing || r.goal != nil }

// Stopped says why the run is not moving.
func (r *Run) Stopped() Stop { return r.stop }

// Toggle pauses the run or lets it play. It gives up any goal.
func (r *Run) Toggle() error {
	if r.live != nil {
		return ErrWallClock
	}
	r.playing, r.goal, r.owed, r.stop = !r.Moving(), nil, 0, Stop{}
	return nil
}

// Pause stops a run that plays.
func (r *Run) Pause() {
	if r.live == nil && r.playing {
		r.halt(Stop{})
	}
}

// Speed returns the pace of the run's clock against the wall clock.
func (r *Run) Speed() float64 { return r.speed }

// Pace returns the speed, or a higher one while the run hurries through idle time.
func (r *Run) Pace() float64 {
	idle := false
	r.Read(func(s cluster.State, rec *record.Record) {
		quiet := s.Position().Time - rec.Busy
		idle = quiet > r.plan.Timing().Delay && float64(quiet) > float64(idleAfter)*r.speed
	})
	if !idle || !r.Hurry || r.live != nil {
		return r.speed
	}
	return max(r.speed, min(float64(r.plan.Timeout)/float64(hurriedTimeout), maxSpeed))
}

// SetSpeed changes the pace, within limits.
func (r *Run) SetSpeed(speed float64) error {
	if r.live != nil {
		return ErrWallClock
	}
	r.speed, r.owed = min(max(speed, minSpeed), maxSpeed), 0
	return nil
}

// Work moves the run towards its goal, or by as much as the elapsed time earns it. It reports
// whether it ran out of time, and should be called again at once.
func (r *Run) Work(elapsed time.Duration) (busy bool) {
	switch {
	case r.live != nil:
		select {
		case <-r.live.ended:
			if r.live.fault != nil {
				panic(r.live.fault)
			}
		default:
		}
	case r.goal != nil:
		return r.pursue()
	case r.playing:
		return r.play(elapsed)
	}
	return false
}

func (r *Run) play(elapsed time.Duration) (busy bool) {
	// A machine that was suspended, or cannot keep the pace, does not make up for it later.
	speed := r.Pace()
	limit := time.Duration(float64(4*Frame)*speed) + r.grain()
	r.owed = min(r.owed+time.Duration(float64(min(elapsed, 4*Frame))*speed), limit)
	now := r.Now()
	g := goal{until: max(now, (now + r.owed).Truncate(r.grain())), brakes: onViolation | onCaption}
	// The clock alone does not say whether the end has been shown: the run can stop within its last instant.
	ends := (r.Narrated() || len(r.plan.Scenario.Expect) > 0) && !r.ended && now <= r.plan.Duration && r.plan.Duration <= g.until
	if ends {
		g.until = r.plan.Duration
	}
	if speed > r.speed { // The hurry ends with the first thing that is worth seeing.
		g.reached = func(_ cluster.State, rec *record.Record) bool { return rec.Busy > now }
	}
	outcome := r.advance(&g)
	if r.owed -= r.Now() - now; outcome == found {
		r.owed = 0
	}
	if outcome == arrived && ends {
		r.halt(Stop{Cause: Ended})
		r.ended = true
	}
	return outcome == unfinished
}

// grain is the power of ten to which the paced clock keeps, so that actions get times that read well.
func (r *Run) grain() time.Duration {
	grain := time.Duration(1)
	for float64(10*grain) <= float64(Frame)*r.speed && grain < time.Second {
		grain *= 10
	}
	return grain
}

func (r *Run) halt(stop Stop) { r.playing, r.goal, r.owed, r.stop = false, nil, 0, stop }

type outcome uint8

const (
	unfinished outcome = iota // the slice is over
	arrived                   // at the goal's time
	found                     // what the goal looks for
	braked
)

// advance takes inputs for one slice at most.
func (r *Run) advance(g *goal) (result outcome) {
	deadline := time.Now().Add(slice)
	r.timeline.Read(func(s cluster.State, rec *record.Record) {
		defer r.noteViolations(s)
		violations, said := len(s.Checker().Violations()), rec.Said
		for steps := 1; steps%8 != 0 || time.Now().Before(deadline); steps++ {
			if g.reached != nil && g.reached(s, rec) {
				result = found
				return
			}
			switch more := r.timeline.Step(g.until); {
			case g.brakes&onViolation != 0 && len(s.Checker().Violations()) > violations:
				r.halt(Stop{Cause: Violated})
			case g.brakes&onCaption != 0 && rec.Said > said:
				r.halt(Stop{Cause: Captioned})
			case more:
				continue
			case s.Checker().Halted() != "":
				r.halt(Stop{GaveUp, "The run cannot go on: " + s.Checker().Halted() + "."})
			default:
				result = arrived
				return
			}
			result = braked
			return
		}
	})
	return result
}
