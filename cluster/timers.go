package cluster

import (
	"time"

	"simplexlab/cluster/internal/agenda"
	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
)

// timer is a timer that a replica has set.
type timer struct {
	replica.Timer
	end  fault.End
	life uint32
}

// viewTimer is a node's latest view timer. One is set in every view and seldom fires, so the agenda
// holds at most one for each node, and that one is moved on when its time comes.
type viewTimer struct {
	replica.Timer
	deadline time.Duration
	set      bool // it has yet to fire
	listed   bool // the agenda has an entry, no later than the deadline
}

func (c *Cluster) setTimer(n *node, t replica.Timer, after time.Duration) {
	at := c.position.Time + n.clock.Takes(after)
	if t.Kind == replica.ViewTimer {
		listed := n.viewTimer.listed
		if n.viewTimer = (viewTimer{t, at, true, true}); listed {
			return
		}
	}
	c.timers.Push(at, 0, timer{t, n.End, n.life})
}

func (c *Cluster) expire(t timer) {
	n := c.node(t.end)
	if n.life != t.life {
		return
	}
	// Deadlines are looked at on events and timers alone, so where a run is paused changes no verdict.
	c.checker.Advance(c.position.Time)
	switch v := &n.viewTimer; {
	case t.Kind != replica.ViewTimer:
		c.offer(n, input{kind: replica.Expire, timer: t.Timer})
	case v.set && v.deadline > c.position.Time:
		c.timers.Push(v.deadline, 0, t)
	default:
		v.listed = false
		c.fireViewTimer(n)
	}
}

func (c *Cluster) fireViewTimer(n *node) {
	if v := &n.viewTimer; v.set {
		v.set = false
		c.offer(n, input{kind: replica.Expire, timer: v.Timer})
	}
}

// canTimeOut reports whether the action timeout has a timer to fire at a node.
func (c *Cluster) canTimeOut(n *node) bool { return n.viewTimer.set || c.stoppedTimer(n) != nil }

// timeOut fires a node's view timer. In manual mode, where nothing else would, it fires the timer of
// the node's view agreement once the view timer is spent.
func (c *Cluster) timeOut(n *node) {
	if n.viewTimer.set {
		c.fireViewTimer(n)
	} else if first := c.stoppedTimer(n); first != nil {
		t := first.Item
		c.timers.Revise(func(e *agenda.Entry[timer]) bool { return e.Item != t })
		c.expire(t)
	}
}

// stoppedTimer returns the first agreement timer of a node that manual mode keeps from firing, or nil.
func (c *Cluster) stoppedTimer(n *node) (first *agenda.Entry[timer]) {
	if !c.transit.Manual() {
		return nil
	}
	for e := range c.timers.All {
		if t := &e.Item; n.owns(t) && t.Kind == replica.AgreementTimer && (first == nil || t.View < first.Item.View) {
			first = e
		}
	}
	return first
}

func (n *node) owns(t *timer) bool { return t.end == n.End && t.life == n.life }

// skew changes the rate of a node's clock, for the timers that are running too.
func (c *Cluster) skew(n *node, rate float64) {
	now, old := c.position.Time, n.clock
	n.clock = old.WithRate(rate, now)
	moved := func(at time.Duration) time.Duration { return now + n.clock.Takes(old.Counts(max(at-now, 0))) }
	n.viewTimer.deadline = moved(n.viewTimer.deadline)
	if n.up {
		c.timers.Revise(func(e *agenda.Entry[timer]) bool {
			if n.owns(&e.Item) {
				e.At = moved(e.At)
			}
			return true
		})
	}
}
