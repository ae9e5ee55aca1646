package cluster

import (
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/internal/transit"
	"simplexlab/replica"
	"simplexlab/wire"
)

// host is all that the network and the messages in transit can ask of a cluster. It implements
// [network.Host] and [transit.Host], whose methods are not for the cluster's users.
type host struct{ c *Cluster }

func (h host) Lock()                             { h.c.mu.Lock() }
func (h host) Unlock()                           { h.c.mu.Unlock() }
func (h host) Now() time.Duration                { return h.c.position.Time }
func (h host) MoveTo(t time.Duration)            { h.c.moveTo(t) }
func (h host) Clock(end fault.End) network.Clock { return h.c.node(end).clock }
func (h host) Step(until time.Duration) bool     { return h.c.step(until) }
func (h host) RunDue()                           { h.c.runDue() }
func (h host) Next() time.Duration               { return h.c.next() }
func (h host) Halted() bool                      { return h.c.checker.Halted() != "" }
func (h host) Observe(e *replica.Event)          { h.c.observe(e) }
func (h host) Notify(n event.Notice)             { h.c.notify(n) }
func (h host) Up() (parties, twins wire.Set)     { return h.c.running, h.c.twins }
func (h host) Arrive(m transit.Message)          { h.c.arrive(m) }
func (h host) Watched() bool                     { return len(h.c.observers) > 0 && !h.c.quiet }

// Prepare lets a replica be quiet unless an observer or the adversary wants all of its events.
// No property rests on those that are left out.
func (h host) Prepare(end fault.End) (now time.Duration, quiet bool) {
	return h.c.node(end).clock.At(h.c.position.Time), !h.Watched() && !h.c.adversary.Controls(end.Party)
}

func (h host) Dispatch(end fault.End, effects []replica.Effect) { h.c.dispatch(h.c.node(end), effects) }
