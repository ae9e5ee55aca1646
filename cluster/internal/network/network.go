// Package network says what a run asks of its network, and what a network may ask of its run.
// The packages memory and loopback are the two networks.
package network

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/transit"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Network runs the replicas, carries messages over their last step, and makes time pass.
// Except for Run and Close, its methods are called with the host's lock held.
type Network interface {
	// Cache returns the encodings for a new replica to use.
	Cache() *wire.Cache
	// Launch takes over a new replica, which uses the given cache. It waits for the input Start.
	Launch(fault.End, *replica.Replica, *wire.Cache) error
	// Halt drops a replica. The host gets no more effects of it.
	Halt(fault.End)
	// Feed gives a replica an input that is not a message.
	Feed(fault.End, replica.Input)
	// Carry takes a message whose flight is over to a running replica.
	Carry(transit.Message)
	// With lets f read a replica.
	With(end fault.End, f func(*replica.Replica))
	// Sync brings the host's clock up to date.
	Sync()
	// Wake says that an action from outside may have changed what is due.
	Wake()
	// Writes counts the writes to sockets.
	Writes() uint64

	// Run goes on until the given time, or until the context ends.
	Run(ctx context.Context, until time.Duration) error
	// Close returns once no goroutine or socket is left.
	Close()
}

// Host is the run around a network. Its other methods are called with its lock held.
type Host interface {
	sync.Locker

	// Now is the run's time, and MoveTo moves it forward.
	Now() time.Duration
	MoveTo(time.Duration)
	// Clock returns the clock of one replica.
	Clock(fault.End) Clock
	// Prepare completes an input for a replica: what its clock shows now, and whether it may be quiet.
	Prepare(fault.End) (now time.Duration, quiet bool)

	// Step does the next thing, and moves the time there. If there is none by the given time, it
	// moves the time there and returns false.
	Step(until time.Duration) bool
	// RunDue does all that is due by now.
	RunDue()
	// Next returns when something will be due, or [transit.Never].
	Next() time.Duration
	// Halted reports whether the run cannot go on.
	Halted() bool

	// Dispatch carries out a replica's effects. It does not keep the slice.
	Dispatch(fault.End, []replica.Effect)
	// Observe and Notify add to the event stream.
	Observe(*replica.Event)
	Notify(event.Notice)
}

// Guard turns a panic into an error. A network's own goroutines hand it to the caller of Run, which
// alone can clean up: a user's protocol with a bug must not leave the terminal raw.
func Guard(f func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v\n\n%s", cause, debug.Stack())
		}
	}()
	f()
	return nil
}
