package explore

import (
	"context"
	"errors"

	"simplexlab/cluster/scenario"
)

// A faulty replica can keep setting a timer that fires at once. Virtual time then hardly moves, so no
// deadline of the checker would ever come, and the search would hang in place of reporting the bug.

var errSpinning = errors.New("the run is spinning")

// stepsPerPoll is how many steps a memory run takes between two looks at its context.
const stepsPerPoll = 32

// watchdog is a context that ends after a number of steps. Unlike a timeout, it ends a run at the same
// place on every machine.
type watchdog struct {
	context.Context
	stepsLeft int
	steps     int // so far, roughly
}

// feed allows the steps of one δ. That is far more than it takes to release all that the links can hold.
func (w *watchdog) feed(plan *scenario.Plan) {
	w.stepsLeft = (300_000 + 4096*plan.N*plan.N) * max(1, int(plan.Delay/plan.Bound))
}

func (w *watchdog) Err() error {
	w.steps += stepsPerPoll
	if w.stepsLeft -= stepsPerPoll; w.stepsLeft < 0 {
		return errSpinning
	}
	return w.Context.Err()
}
