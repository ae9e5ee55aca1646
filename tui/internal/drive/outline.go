package drive

import (
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
)

// Outline is the whole of a run in brief, its future included, as far as that is known.
type Outline struct {
	Cues       []Cue
	Seen       time.Duration   // how far the run has been with these actions
	Violations []time.Duration // as far as that
	Branches   int

	acted bool // the user has added an action
}

// Cue says when an action runs.
type Cue struct {
	When    scenario.Moment
	Caption bool
}

// Outline is cheap enough for each frame.
func (r *Run) Outline() Outline {
	if r.live == nil {
		r.outline.Seen = r.timeline.Reached().Time
	}
	return r.outline
}

// sketch makes the outline anew, since the script has changed. Clients' requests may be very many, and get no cue.
func (r *Run) sketch() {
	taken := r.Taken()
	r.outline = Outline{Branches: len(r.Branches()), acted: len(taken) > 0}
	for _, script := range [][]scenario.Action{r.plan.Scenario.Script, taken} {
		for i := range script {
			if a := &script[i]; a.Verb != scenario.Request {
				r.outline.Cues = append(r.outline.Cues, Cue{a.When, a.Verb == scenario.Say})
			}
		}
	}
}

func (r *Run) noteViolations(s cluster.State) {
	for i, v := range s.Checker().Violations() {
		if i == len(r.outline.Violations) {
			r.outline.Violations = append(r.outline.Violations, v.At)
		}
	}
}
