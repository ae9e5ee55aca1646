// Package cause owns the question "how did that happen?". It works back from a violation, or from a
// commit, to the few steps that led to it, and tells them in order.
//
// A [Recorder] follows a run as it happens. A memory run needs none, because [Replay] can run it again.
package cause

import (
	"context"
	"errors"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Story is the steps that led to one outcome.
type Story struct {
	Property check.Property // empty if the outcome is a commit
	Outcome  string         // one sentence
	Steps    []Step
}

// Step is an action of the user, or one thing that some parties did for the same reason.
type Step struct {
	At      time.Duration // when the first of them did it
	Until   time.Duration // when the last did
	View    wire.View     // 0 for an action
	Parties wire.Set      // empty for an action on links
	Text    string        // one sentence, without a full stop

	message  string // what the parties sent, if they did
	arrivals []arrival
}

// When says at what time the step was taken, such as "20ms" or "20ms-30ms".
func (s Step) When() string {
	at, until := s.At.Round(time.Microsecond), s.Until.Round(time.Microsecond)
	if at == until {
		return at.String()
	}
	return at.String() + "-" + until.String()
}

// arrival says where a step's message mattered.
type arrival struct{ from, to wire.Party }

// Replay runs a memory plan again up to the given time, and returns a story for each of its violations
// until then, in their order.
func Replay(ctx context.Context, plan *scenario.Plan, until time.Duration) ([]Story, error) {
	r, err := Rerun(ctx, plan, until)
	if err != nil {
		return nil, err
	}
	return r.Violations(), nil
}

// Rerun runs a memory plan again up to the given time, and returns the recorder that has followed it.
func Rerun(ctx context.Context, plan *scenario.Plan, until time.Duration) (*Recorder, error) {
	if plan.Net != scenario.Memory {
		return nil, errors.New("only the memory network repeats a run exactly")
	}
	r := NewRecorder(plan)
	c, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{r}})
	if err != nil {
		return nil, err
	}
	defer c.Close()
	c.Read(r.Follow)
	if err := c.Run(ctx, until); err != nil {
		return nil, err
	}
	return r, nil
}
