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
}

// Link describes a link, leaving out the rules that name a kind, a view or a value.
func (s State) Link(from, to wire.Party) Link {
	fate := s.c.transit.Rules().Fate(fault.End{Party: from}, fault.End{Party: to}, fault.Traits{})
	return Link{Delay: fate.Delay, Cut: fate.Hold || fate.Drop >= 100, Lossy: fate.Drop > 0}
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
