package cluster

import (
	"cmp"
	"slices"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Link is what the rules do to the messages from one party to another.
type Link struct {
	Delay time.Duration // on top of the link's own
	Lossy bool
	Cut   bool // every message is held or lost

	Held       bool // they are kept until the link is healed
	Duplicates bool
	// Selective says that a rule holds, loses or delays further messages by their kind, view or value.
	Selective bool
}

// Link describes a link. Only Selective tells of the rules that name a kind, a view or a value.
func (s State) Link(from, to wire.Party) Link {
	rules := s.c.transit.Rules()
	fate := rules.Fate(fault.End{Party: from}, fault.End{Party: to}, fault.Traits{})
	worst := rules.Worst(from, to, max(s.c.script.front, 1)-1)
	return Link{
		Delay: fate.Delay, Cut: fate.Hold || fate.Drop >= 100, Lossy: fate.Drop > 0, Held: fate.Hold, Duplicates: fate.Duplicate > 0,
		Selective: worst.Hold != fate.Hold || worst.Drop > fate.Drop || worst.Delay > fate.Delay,
	}
}

// Manual reports whether messages and timers wait for the actions deliver and timeout.
func (s State) Manual() bool { return s.c.transit.Manual() }

// Process is what has been done to a party's process and to its machine.
type Process struct {
	Up, Paused bool
	Slowness   time.Duration // what each message or timer takes
	Rate       float64       // of its clock; 1 is a true one
	CrashAfter wire.Kind     // unless 0, it crashes when it has next sent such a message
	Backlog    int           // messages and timers that wait because it is paused or slow

	// With a bandwidth.
	UplinkBusy    time.Duration // how long its consensus messages still need to leave
	QueuedRepairs int           // bytes of recovery traffic that wait behind them
}

// Process describes a party's process.
func (s State) Process(p wire.Party) Process {
	n := s.c.node(fault.End{Party: p})
	process := Process{
		Up: n.up, Paused: n.backlog.paused, Slowness: n.slowness, Rate: n.clock.Rate(),
		CrashAfter: n.crashAfter, Backlog: len(n.backlog.inputs),
	}
	process.UplinkBusy, process.QueuedRepairs = s.c.transit.Queued(n.End)
	return process
}

// Timer is a timer of a party that has yet to fire.
type Timer struct {
	replica.Timer
	Left time.Duration // in the run's time; 0 if manual mode or a pause keeps it from firing
}

// Timers returns a party's timers, the soonest first.
func (s State) Timers(p wire.Party) []Timer {
	n, now := s.c.node(fault.End{Party: p}), s.c.position.Time
	var timers []Timer
	for i := range n.backlog.inputs {
		if in := &n.backlog.inputs[i]; in.kind == replica.Expire {
			timers = append(timers, Timer{Timer: in.timer})
		}
	}
	if v := &n.viewTimer; v.set {
		timers = append(timers, Timer{v.Timer, max(v.deadline-now, 0)})
	}
	for e := range s.c.timers.All {
		if n.owns(&e.Item) && e.Item.Kind != replica.ViewTimer {
			timers = append(timers, Timer{e.Item.Timer, max(e.At-now, 0)})
		}
	}
	slices.SortFunc(timers, func(a, b Timer) int {
		return cmp.Or(cmp.Compare(a.Left, b.Left), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.View, b.View))
	})
	return timers
}
