package cluster

import (
	"maps"
	"math/bits"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/wire"
)

// Bounds on what the network holds. Beyond them messages are lost, and made good by sending again.
const (
	maxHeld    = 2048     // messages on one link
	maxBacklog = 20       // Δ of transmission waiting at one party's uplink
	maxAgenda  = 32 << 10 // items, before a message that would be late is lost instead
)

// links is the state of the network between the parties.
type links struct {
	rules     fault.Links
	held      []heldMessage // in the order of sending
	heldCount map[[2]fault.End]int
	busyUntil []time.Duration // with a bandwidth: when each node's uplink is free
}

type heldMessage struct {
	link   [2]fault.End
	packet *wire.Packet
}

func (l links) clone() links {
	l.held, l.heldCount, l.busyUntil = slices.Clone(l.held), maps.Clone(l.heldCount), slices.Clone(l.busyUntil)
	return l
}

// flight is a message on its way to the receivers that it reaches at one time.
type flight struct {
	from    fault.End
	packet  *wire.Packet
	to      wire.Set
	toTwins bool
	takes   time.Duration
}

// route sends a message through the link rules, to each receiver and to its twin.
func (c *Cluster) route(from fault.End, p *wire.Packet, to wire.Set) {
	if down := to.Minus(c.running); !down.Empty() {
		c.lose(from, down, p, "the receiver is down")
	}
	f := flight{from: from, packet: p}
	if plan := c.plan; c.links.rules.Spare(p.Kind, p.View) && plan.Jitter == 0 && plan.Delays == nil && plan.Bandwidth == 0 {
		f.to, f.takes = to.Intersect(c.running), plan.Delay
	} else {
		for receiver := range to.Intersect(c.running).All() {
			c.routeOne(&f, fault.End{Party: receiver})
		}
	}
	for receiver := range to.Intersect(c.twins).All() {
		c.routeOne(&f, fault.End{Party: receiver, Twin: true})
	}
	c.fly(&f)
}

func (c *Cluster) routeOne(f *flight, to fault.End) {
	fate := c.links.rules.Fate(f.from, to, f.packet.Kind, f.packet.View)
	switch {
	case c.chance(fate.Drop):
		c.lose(f.from, wire.SetOf(to.Party), f.packet, "dropped")
	case fate.Hold:
		c.hold(heldMessage{[2]fault.End{f.from, to}, f.packet})
	default:
		c.board(f, to, fate.Delay)
		if c.chance(fate.Duplicate) {
			c.board(f, to, fate.Delay)
		}
	}
}

// board adds a receiver to the flight if it fits in, and to a new one if not.
func (c *Cluster) board(f *flight, to fault.End, extra time.Duration) {
	transmission, ok := c.transmit(f.from, len(f.packet.Bytes))
	takes := transmission + c.plan.LinkDelay(f.from.Party, to.Party) + extra
	if c.plan.Jitter > 0 {
		takes += time.Duration(c.below(uint64(c.plan.Jitter) + 1))
	}
	if !ok || takes > c.plan.Bound && c.agenda.len() > maxAgenda+16*c.plan.N*c.plan.N {
		c.lose(f.from, wire.SetOf(to.Party), f.packet, "the link is full")
		return
	}
	if takes != f.takes || to.Twin != f.toTwins || f.to.Has(to.Party) {
		c.fly(f)
	}
	f.takes, f.toTwins = takes, to.Twin
	f.to.Add(to.Party)
}

// transmit returns when the sender's uplink will have sent so many more bytes.
func (c *Cluster) transmit(from fault.End, bytes int) (after time.Duration, ok bool) {
	if c.plan.Bandwidth == 0 {
		return 0, true
	}
	if c.links.busyUntil == nil {
		c.links.busyUntil = make([]time.Duration, len(c.nodes))
	}
	busy, now := &c.links.busyUntil[c.index(from)], c.position.Time
	if *busy-now > maxBacklog*c.plan.Bound {
		return 0, false
	}
	*busy = max(*busy, now) + time.Duration(int64(bytes)*int64(time.Second)/c.plan.Bandwidth)
	return *busy - now, true
}

// fly starts the flight, and leaves it empty.
func (c *Cluster) fly(f *flight) {
	if f.to.Empty() {
		return
	}
	now := c.position.Time
	if f.takes > c.plan.Bound {
		c.notify(event.Notice{Kind: event.Late, From: f.from.Party, To: f.to})
	}
	if len(c.observers) > 0 {
		c.notify(event.Notice{Kind: event.Flying, From: f.from.Party, To: f.to, Packet: f.packet, Arrives: now + f.takes})
	}
	if f.takes > 0 {
		c.agenda.push(item{at: now + f.takes, kind: messageItem, from: f.from, packet: f.packet, to: f.to, toTwins: f.toTwins, sent: now})
	} else {
		for p := range f.to.All() {
			c.arrive(f.from, fault.End{Party: p, Twin: f.toTwins}, f.packet, now)
		}
	}
	f.to = wire.Set{}
}

func (c *Cluster) arrive(from, to fault.End, p *wire.Packet, sent time.Duration) {
	if n := c.node(to); n.replica != nil {
		c.net.carry(from, n, p, sent)
	} else if !to.Twin {
		c.lose(from, wire.SetOf(to.Party), p, "the receiver is down")
	}
}

func (c *Cluster) lose(from fault.End, to wire.Set, p *wire.Packet, why string) {
	c.notify(event.Notice{Kind: event.Lost, From: from.Party, To: to, Packet: p, Text: why})
}

func (c *Cluster) hold(m heldMessage) {
	l, to := &c.links, wire.SetOf(m.link[1].Party)
	if l.heldCount[m.link] == maxHeld {
		c.lose(m.link[0], to, m.packet, "the link holds too much")
		return
	}
	if l.heldCount == nil {
		l.heldCount = map[[2]fault.End]int{}
	}
	l.heldCount[m.link]++
	l.held = append(l.held, m)
	c.notify(event.Notice{Kind: event.Held, From: m.link[0].Party, To: to, Packet: m.packet})
}

// release sends, in their order, the held messages that no rule holds any more.
func (c *Cluster) release() {
	l := &c.links
	l.held = slices.DeleteFunc(l.held, func(m heldMessage) bool {
		if l.rules.Fate(m.link[0], m.link[1], m.packet.Kind, m.packet.View).Hold {
			return false
		}
		l.heldCount[m.link]--
		f := flight{from: m.link[0], packet: m.packet}
		c.routeOne(&f, m.link[1])
		c.fly(&f)
		return true
	})
}

// below returns a random number under limit.
func (c *Cluster) below(limit uint64) uint64 {
	high, _ := bits.Mul64(c.random.Uint64(), limit)
	return high
}

func (c *Cluster) chance(percent float64) bool {
	const scale = 1 << 32
	return percent >= 100 || percent > 0 && float64(c.below(scale)) < percent/100*scale
}
