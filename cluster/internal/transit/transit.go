// Package transit owns every message between its sender and its receiver: the uplink that it waits
// for, the link rules that it meets, and its flight. Both networks use it, and differ only in how a
// message whose flight is over reaches its replica.
//
//	Send → uplink (uplink.go) → link rules (route.go) → in flight, or held (held.go) → Host.Arrive
//
// The actions deliver, lose and postpone reach into it (handle.go).
package transit

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/agenda"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Host is the run around a [Transit].
type Host interface {
	Now() time.Duration
	// Up returns the parties that are running, and those whose twins are.
	Up() (parties, twins wire.Set)
	// Arrive takes a message whose flight is over.
	Arrive(Message)
	// Notify takes what happens to a message.
	Notify(event.Notice)
	// Watched reports whether anybody wants to hear of every flight.
	Watched() bool
}

// Message is one message for one receiver.
type Message struct {
	From, To fault.End
	Repair   bool // it is recovery traffic, which waits for the rest
	Late     bool // observers have heard that it misses Δ, or is held
	Packet   *wire.Packet
	Sent     time.Duration
}

// Notice describes m to observers.
func (m *Message) Notice(kind event.Kind, cause event.Cause, why string) event.Notice {
	return event.Notice{
		Kind: kind, From: m.From.Party, To: wire.SetOf(m.To.Party), Packet: m.Packet,
		Sent: m.Sent, Repair: m.Repair, Cause: cause, Text: why,
	}
}

// flight is a message on its way to the receivers that it reaches at one time. A broadcast is mostly
// one flight, which loses a receiver with each arrival. Message.To says only whether they are twins.
type flight struct {
	Message
	receivers wire.Set
	serial    uint64 // the order of sending
}

func (f *flight) to(p wire.Party) Message {
	return Message{From: f.From, To: fault.End{Party: p, Twin: f.To.Twin}, Repair: f.Repair, Late: f.Late, Packet: f.Packet, Sent: f.Sent}
}

// Transit holds the messages of one run. All of it is bounded: beyond a bound messages are lost, and
// the replicas make that good.
type Transit struct {
	plan   *scenario.Plan
	host   Host
	rules  fault.Links
	names  *fault.Names
	random rand.PCG

	flights     agenda.Agenda[flight]
	flyingBytes int
	serial      uint64
	held        holding
	manual      bool

	uplinks    []uplink                 // with a bandwidth: by node
	departures agenda.Agenda[fault.End] // when to look at the repair that an uplink is sending
}

// New returns links without rules. It tells names of every block that it carries.
func New(plan *scenario.Plan, host Host, names *fault.Names) *Transit {
	t := &Transit{plan: plan, host: host, names: names}
	t.random.Seed(plan.Seed, 0)
	if plan.Bandwidth > 0 {
		t.uplinks = make([]uplink, 2*plan.N)
	}
	return t
}

// Clone returns an independent copy, for a copy of the host and of its names.
func (t *Transit) Clone(host Host, names *fault.Names) *Transit {
	clone := *t
	clone.host, clone.names, clone.held = host, names, t.held.clone()
	clone.flights, clone.departures, clone.uplinks = t.flights.Clone(), t.departures.Clone(), slices.Clone(t.uplinks)
	for i := range clone.uplinks {
		clone.uplinks[i].repairs = clone.uplinks[i].repairs.clone()
	}
	return &clone
}

// Never is the time of what will not happen.
const Never = time.Duration(1<<63 - 1)

// Next returns when [Transit.Step] has something to do.
func (t *Transit) Next() time.Duration {
	next := Never
	if first := t.flights.First(); first != nil && !t.manual {
		next = first.At
	}
	if t.uplinks != nil {
		if first := t.departures.First(); first != nil {
			next = min(next, first.At)
		}
	}
	return next
}

// Step lets the next message arrive at one receiver, or the next repair leave its uplink.
func (t *Transit) Step() {
	if t.uplinks != nil {
		if first := t.departures.First(); first != nil && first.At == t.Next() {
			from := first.Item
			t.departures.Pop()
			t.depart(from)
			return
		}
	}
	f := &t.flights.First().Item
	m := f.to(f.receivers.First())
	if f.receivers.Remove(m.To.Party); f.receivers.Empty() {
		t.flyingBytes -= len(m.Packet.Bytes)
		t.flights.Pop()
	}
	t.host.Arrive(m)
}

// SetManual stops all arrivals, or lets them go on. What has become overdue then arrives at once.
func (t *Transit) SetManual(on bool) {
	if t.manual && !on {
		now := t.host.Now()
		for _, m := range t.Select(&scenario.Links{From: scenario.Everyone()}) {
			if !m.Held && m.Arrives < now {
				t.moved(&m, now)
			}
		}
	}
	t.manual = on
}

// Manual reports whether arrivals are stopped.
func (t *Transit) Manual() bool { return t.manual }

// Apply takes in an action, and reports whether it was a link rule.
func (t *Transit) Apply(a *scenario.Action) bool {
	if !t.rules.Apply(a) {
		return false
	}
	if a.Verb == scenario.Heal {
		t.release()
	}
	return true
}

// Rules returns the link rules in force.
func (t *Transit) Rules() fault.Links { return t.rules }

// below returns a random number under limit.
func (t *Transit) below(limit uint64) uint64 {
	high, _ := bits.Mul64(t.random.Uint64(), limit)
	return high
}

func (t *Transit) chance(percent float64) bool {
	const scale = 1 << 32
	return percent >= 100 || percent > 0 && float64(t.below(scale)) < percent/100*scale
}
