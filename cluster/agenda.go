package cluster

import (
	"slices"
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

// agenda keeps items in the order in which they will run. Most are messages that take equally long,
// and so come in that order: they wait in a line. The rest are in a binary heap, written out because
// container/heap would allocate for each item.
type agenda struct {
	line   []item
	served int // of the line
	heap   []item
	pushed uint64
}

func (a agenda) clone() agenda {
	return agenda{line: slices.Clone(a.line[a.served:]), heap: slices.Clone(a.heap), pushed: a.pushed}
}

func (a *agenda) len() int { return len(a.line) - a.served + len(a.heap) }

func (a *agenda) push(it item) {
	a.pushed++
	it.order = uint64(it.kind)<<56 | a.pushed
	if it.kind == messageItem && (a.served == len(a.line) || a.line[len(a.line)-1].before(&it)) {
		if len(a.line) == cap(a.line) && a.served >= len(a.line)/2 {
			a.line, a.served = slices.Delete(a.line, 0, a.served), 0
		}
		a.line = append(a.line, it)
		return
	}
	a.heap = append(a.heap, item{})
	i := len(a.heap) - 1
	for ; i > 0 && it.before(&a.heap[(i-1)/2]); i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = it
}

func (a *agenda) lineIsFirst() bool {
	return a.served < len(a.line) && (len(a.heap) == 0 || a.line[a.served].before(&a.heap[0]))
}

// first returns the next item, or nil. The pointer is good until the agenda changes.
func (a *agenda) first() *item {
	switch {
	case a.lineIsFirst():
		return &a.line[a.served]
	case len(a.heap) > 0:
		return &a.heap[0]
	}
	return nil
}

func (a *agenda) pop() {
	if a.lineIsFirst() {
		a.line[a.served].packet = nil
		a.served++
		return
	}
	size := len(a.heap) - 1
	last, i := &a.heap[size], 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && a.heap[child+1].before(&a.heap[child]) {
			child++
		}
		if !a.heap[child].before(last) {
			break
		}
		a.heap[i] = a.heap[child]
	}
	a.heap[i], *last = *last, item{}
	a.heap = a.heap[:size]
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
