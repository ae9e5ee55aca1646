package cluster

import (
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/transit"
	"simplexlab/cluster/scenario"
)

// task is something that the cluster itself must do later.
type task struct {
	kind   taskKind
	end    fault.End        // startTask, backlogTask
	life   uint32           // of that node
	action *scenario.Action // actionTask
}

// taskKind says what a task is. At one instant, tasks run in this order.
type taskKind uint8

const (
	actionTask taskKind = iota
	startTask
	loadTask
	backlogTask
)

func (c *Cluster) schedule(after time.Duration, t task) {
	c.tasks.Push(c.position.Time+after, uint8(t.kind), t)
}

// source is where the next input comes from. At one instant they take turns in this order: the paper
// handles messages before timers.
type source uint8

const (
	fromTasks source = iota
	fromTransit
	fromTimers
)

// nextInput returns when the next task, message or timer is due. What is overdue counts as due now.
func (c *Cluster) nextInput() (at time.Duration, from source) {
	now, at := c.position.Time, transit.Never
	if first := c.tasks.First(); first != nil {
		at = max(first.At, now)
	}
	if next := max(c.transit.Next(), now); next < at {
		at, from = next, fromTransit
	}
	if at > now && !c.transit.Manual() {
		if first := c.timers.First(); first != nil && first.At < at {
			at, from = max(first.At, now), fromTimers
		}
	}
	return at, from
}

// next returns when an input, a timed action or a request's deadline is due.
func (c *Cluster) next() time.Duration {
	at, _ := c.nextInput()
	if deadline, waits := c.clients.requests.Deadline(); waits {
		at = min(at, deadline)
	}
	if a := c.script.next(); a != nil {
		return min(at, a.When.Time)
	}
	return at
}

// step takes the next input or timed action. If there is none by the given time, it moves the clock
// there and returns false.
func (c *Cluster) step(until time.Duration) bool {
	if c.checker.Halted() != "" {
		return false
	}
	at, from := c.nextInput()
	switch a := c.script.next(); {
	case c.givesUpBy(min(at, until)):
		c.giveUp()
	case a != nil && c.actionIsDue(a):
		c.runNextAction()
	case a != nil && a.When.Time > c.position.Time && a.When.Time <= min(at, until):
		c.moveTo(a.When.Time)
	case at <= until && at != transit.Never:
		c.moveTo(at)
		c.position.Step++
		c.runInput(from)
	default:
		c.moveTo(until)
		return false
	}
	if c.script.next() != nil {
		c.runDueActions()
	}
	return true
}

// runDue takes every step that is due by now, where time passes by itself.
func (c *Cluster) runDue() {
	for more := true; more; {
		more = c.step(c.position.Time)
	}
	c.checker.Advance(c.position.Time)
}

func (c *Cluster) moveTo(t time.Duration) {
	if t > c.position.Time {
		c.position.Time, c.position.Step = t, 0
	}
}

func (c *Cluster) runInput(from source) {
	switch from {
	case fromTransit:
		c.transit.Step()
	case fromTimers:
		t := c.timers.First().Item
		c.timers.Pop()
		c.expire(t)
	default:
		t := c.tasks.First().Item
		c.tasks.Pop()
		c.runTask(t)
	}
}

func (c *Cluster) runTask(t task) {
	switch t.kind {
	case actionTask:
		if isInput(t.action) { // no message or timer may reach a replica before its start
			for i := range c.nodes {
				c.begin(&c.nodes[i])
			}
		}
		c.perform(t.action)
	case loadTask:
		c.generateLoad()
	case startTask:
		if n := c.node(t.end); n.life == t.life {
			c.begin(n)
		}
	case backlogTask:
		if n := c.node(t.end); n.life == t.life {
			c.work(n)
		}
	}
}
