package cluster

import (
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/transit"
	"simplexlab/replica"
)

// What waits for a party that is paused or slow. Beyond that, messages are lost, as they are once a
// frozen process has let its sockets fill. The count is shared out among the parties of a large cluster.
const (
	maxBacklog, maxBacklogs = 256 << 10, 4 << 20
	maxBacklogBytes         = 64 << 20
)

// input is a start, a message or a timer that is ready for its replica.
type input struct {
	kind    replica.InputKind
	timer   replica.Timer
	message transit.Message
}

// backlog is what a party has yet to handle because it is paused or slow. Copies of a cluster share
// its slices, so they only grow at the end and shrink at the front.
type backlog struct {
	paused  bool
	effects []replica.Effect // the rest of the step in which it froze
	inputs  []input
	bytes   int

	working bool          // a task will take the next of them,
	done    time.Duration // at this time
}

func (b backlog) clone() backlog {
	b.effects, b.inputs = slices.Clip(b.effects), slices.Clip(b.inputs)
	return b
}

// keepsUp reports whether a node handles an input as soon as it comes.
func (n *node) keepsUp() bool { return n.slowness == 0 && !n.backlog.paused && !n.backlog.working }

func (c *Cluster) arrive(m transit.Message) {
	switch n := c.node(m.To); {
	case !n.up && !m.To.Twin:
		c.notify(m.Notice(event.Lost, event.Asked, transit.ReceiverDown))
	case !n.up:
	case n.keepsUp():
		c.net.Carry(m)
	case len(n.backlog.inputs) >= min(maxBacklog, maxBacklogs/c.plan.N) || n.backlog.bytes >= maxBacklogBytes:
		c.notify(m.Notice(event.Lost, event.Asked, "too much waits for the receiver"))
	default:
		n.backlog.bytes += len(m.Packet.Bytes)
		c.noteWait(&m, c.position.Time+time.Duration(len(n.backlog.inputs))*n.slowness)
		c.offer(n, input{kind: replica.Receive, message: m})
	}
}

// noteWait tells the observers, once, that a message cannot be handled within Δ.
func (c *Cluster) noteWait(m *transit.Message, handled time.Duration) {
	if !m.Late && handled-m.Sent > c.plan.Bound {
		m.Late = true
		c.notify(m.Notice(event.Late, event.Asked, ""))
	}
}

// offer gives a running node an input, now or when its turn comes.
func (c *Cluster) offer(n *node, in input) {
	if n.keepsUp() {
		c.handle(n, in)
		return
	}
	n.backlog.inputs = append(n.backlog.inputs, in)
	c.keepWorking(n)
}

func (c *Cluster) handle(n *node, in input) {
	if in.kind == replica.Receive {
		c.net.Carry(in.message)
		return
	}
	if life := n.life; in.kind == replica.Expire && in.timer.Kind == replica.TickTimer && !n.Twin && c.adversary.Controls(n.Party) {
		if c.sendFor(n, c.adversary.Tick(n.Party, uint64(c.position.Time)), nil); n.life != life {
			return
		}
	}
	c.net.Feed(n.End, replica.Input{Kind: in.kind, Timer: in.timer})
}

// keepWorking sets a node to work on the first thing in its backlog, unless it is at work or paused.
func (c *Cluster) keepWorking(n *node) {
	switch b := &n.backlog; {
	case b.paused || b.working:
	case len(b.effects) > 0 || len(b.inputs) > 0 && b.inputs[0].kind == replica.Start:
		c.finishIn(n, 0)
	case len(b.inputs) > 0:
		c.finishIn(n, n.slowness)
	default:
		b.inputs = nil
	}
}

func (c *Cluster) finishIn(n *node, takes time.Duration) {
	n.backlog.working, n.backlog.done = true, c.position.Time+takes
	c.schedule(takes, task{kind: backlogTask, end: n.End, life: n.life})
}

// work takes the first thing from a node's backlog, whose time has come.
func (c *Cluster) work(n *node) {
	b := &n.backlog
	if !b.working || b.done > c.position.Time { // a pause or a new slowness has overtaken this task
		return
	}
	b.working = false
	if effects := b.effects; len(effects) > 0 {
		b.effects = nil
		c.dispatch(n, effects)
	} else {
		in := b.inputs[0]
		if b.inputs = b.inputs[1:]; in.kind == replica.Receive {
			b.bytes -= len(in.message.Packet.Bytes)
			c.noteWait(&in.message, c.position.Time)
		}
		c.handle(n, in)
	}
	c.keepWorking(n)
}

func (c *Cluster) pause(n *node) { n.backlog.paused, n.backlog.working = n.up, false }

func (c *Cluster) resume(n *node) {
	n.backlog.paused = false
	c.keepWorking(n)
}

// slow sets how long each input takes. The one in hand takes no longer than that from now.
func (c *Cluster) slow(n *node, slowness time.Duration) {
	if n.slowness = slowness; n.backlog.working && n.backlog.done > c.position.Time+slowness {
		c.finishIn(n, slowness)
	}
}
