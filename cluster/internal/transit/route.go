package transit

import (
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/wire"
)

// With this much in flight, a message that would be late is lost instead.
const (
	maxFlights     = 32 << 10 // and 16 for each link
	maxFlyingBytes = 256 << 20
)

// ReceiverDown is why a message for a crashed party is lost.
const ReceiverDown = "the receiver is down"

// boarding gathers the receivers that one message reaches at one time.
type boarding struct {
	flight
	arrives  time.Duration
	cause    event.Cause // if it is late
	released bool        // it has been held
}

// Send takes a message to each receiver and to its twin.
func (t *Transit) Send(from fault.End, p *wire.Packet, to wire.Set, repair bool) {
	now := t.host.Now()
	running, twins := t.host.Up()
	t.names.Meet(from.Party, p)
	b := boarding{flight: flight{Message: Message{From: from, Packet: p, Sent: now, Repair: repair}}}
	if down := to.Minus(running); !down.Empty() {
		t.host.Notify(event.Notice{Kind: event.Lost, From: from.Party, To: down, Packet: p, Sent: now, Repair: repair, Text: ReceiverDown})
	}
	if plan := t.plan; plan.Jitter == 0 && plan.Delays == nil && plan.Bandwidth == 0 && t.rules.Spare(t.names.TraitsOf(p)) {
		b.receivers, b.arrives, b.Late = to.Intersect(running), now+plan.Delay, plan.Delay > plan.Bound
	} else {
		for receiver := range to.Intersect(running).All() {
			t.transmit(&b, fault.End{Party: receiver})
		}
	}
	for receiver := range to.Intersect(twins).All() {
		t.transmit(&b, fault.End{Party: receiver, Twin: true})
	}
	t.fly(&b)
}

// route applies the link rules to a message that has left its sender, or will have by the given time.
func (t *Transit) route(b *boarding, to fault.End, leaves time.Duration) {
	m := b.Message
	m.To, m.Late = to, false
	switch fate := t.fate(&m); {
	case t.chance(fate.Drop):
		t.host.Notify(m.Notice(event.Lost, event.Asked, "dropped"))
	case fate.Hold:
		t.hold(m, leaves)
	default:
		t.board(b, to, leaves, fate.Delay)
		if t.chance(fate.Duplicate) {
			t.board(b, to, leaves, fate.Delay)
		}
	}
}

// routeAlone is route for a message that shares its flight with no other receiver.
func (t *Transit) routeAlone(m Message, leaves time.Duration) {
	b := boarding{flight: flight{Message: m}, released: m.Late}
	t.route(&b, m.To, leaves)
	t.fly(&b)
}

func (t *Transit) fate(m *Message) fault.Fate {
	return t.rules.Fate(m.From, m.To, t.names.TraitsOf(m.Packet))
}

// board adds a receiver to the flight if it fits in, and to a new one if not.
func (t *Transit) board(b *boarding, to fault.End, leaves, extra time.Duration) {
	plan := t.plan
	asked := plan.LinkDelay(b.From.Party, to.Party) + extra
	if plan.Jitter > 0 {
		asked += time.Duration(t.below(uint64(plan.Jitter) + 1))
	}
	arrives, cause := leaves+asked, event.Asked
	if asked <= plan.Bound {
		cause = event.Traffic
	}
	late := arrives-t.host.Now() > plan.Bound
	if late && (t.flights.Len() > maxFlights+16*plan.N*plan.N || t.flyingBytes > maxFlyingBytes) {
		m := b.to(to.Party)
		t.host.Notify(m.Notice(event.Lost, cause, "the link is full"))
		return
	}
	if arrives != b.arrives || to.Twin != b.To.Twin || late && cause != b.cause || b.receivers.Has(to.Party) {
		t.fly(b)
	}
	b.arrives, b.Late, b.cause, b.To.Twin = arrives, late, cause, to.Twin
	b.receivers.Add(to.Party)
}

// fly starts the flight, and leaves it without receivers.
func (t *Transit) fly(b *boarding) {
	if b.receivers.Empty() {
		return
	}
	if b.Late {
		t.host.Notify(event.Notice{Kind: event.Late, From: b.From.Party, To: b.receivers, Sent: b.Sent, Repair: b.Repair, Cause: b.cause})
	}
	b.Late = b.Late || b.released
	if t.host.Watched() {
		t.host.Notify(event.Notice{
			Kind: event.Flying, From: b.From.Party, To: b.receivers, Packet: b.Packet, Sent: b.Sent, Repair: b.Repair, Arrives: b.arrives,
		})
	}
	if b.arrives > t.host.Now() {
		t.serial++
		b.serial = t.serial
		t.launch(&b.flight, b.arrives)
	} else {
		for p := range b.receivers.All() {
			t.host.Arrive(b.to(p))
		}
	}
	b.receivers = wire.Set{}
}

func (t *Transit) launch(f *flight, arrives time.Duration) {
	t.flyingBytes += len(f.Packet.Bytes)
	t.flights.Push(arrives, 0, *f)
}
