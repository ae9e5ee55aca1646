package cluster

import (
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// itemKind says what an item is. At one instant, items run in this order: the paper handles
// messages before timers.
type itemKind uint8

const (
	actionItem itemKind = iota
	startItem
	loadItem
	messageItem
	timerItem
)

// item is something that will happen.
type item struct {
	at    time.Duration
	order uint64 // the kind, then the order of arrival
	kind  itemKind

	from  fault.End // the sender, or the node that starts or has a timer
	life  uint32
	timer replica.Timer

	// A broadcast is one item, which loses a receiver each time that it runs.
	packet  *wire.Packet
	to      wire.Set
	toTwins bool
	sent    time.Duration

	action *scenario.Action
}

func (a *item) before(b *item) bool { return a.at < b.at || a.at == b.at && a.order < b.order }

// agenda is a binary heap. container/heap would allocate for each item.
type agenda struct {
	items  []item
	pushed uint64
}

func (a *agenda) push(it item) {
	a.pushed++
	it.order = uint64(it.kind)<<56 | a.pushed
	a.items = append(a.items, item{})
	i := len(a.items) - 1
	for ; i > 0 && it.before(&a.items[(i-1)/2]); i = (i - 1) / 2 {
		a.items[i] = a.items[(i-1)/2]
	}
	a.items[i] = it
}

// first returns the next item, or nil. The pointer is good until the agenda changes.
func (a *agenda) first() *item {
	if len(a.items) == 0 {
		return nil
	}
	return &a.items[0]
}

func (a *agenda) pop() {
	size := len(a.items) - 1
	last, i := &a.items[size], 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && a.items[child+1].before(&a.items[child]) {
			child++
		}
		if !a.items[child].before(last) {
			break
		}
		a.items[i] = a.items[child]
	}
	a.items[i], *last = *last, item{}
	a.items = a.items[:size]
}

// runFirst runs the next item of the agenda, or one receiver's part of it.
func (c *Cluster) runFirst() {
	first := c.agenda.first()
	if first.kind == messageItem {
		from, packet, sent := first.from, first.packet, first.sent
		to := fault.End{Party: first.to.First(), Twin: first.toTwins}
		if first.to.Remove(to.Party); first.to.Empty() {
			c.agenda.pop()
		}
		c.arrive(from, to, packet, sent)
		return
	}
	it := *first
	c.agenda.pop()
	switch it.kind {
	case actionItem:
		c.perform(it.action)
	case startItem:
		if n := c.node(it.from); n.life == it.life {
			c.net.feed(n, replica.Input{Kind: replica.Start})
		}
	case loadItem:
		c.generateLoad()
	default:
		c.expire(&it)
	}
}
