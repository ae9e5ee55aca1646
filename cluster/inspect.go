package cluster

import (
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/wire"
)

// Link is what the rules do to the messages from one party to another.
type Link struct {
	Delay time.Duration // on top of the link's own
	Lossy bool
	Cut   bool // every message is held or lost
}

// Link describes a link, leaving out the rules that name a kind or a view.
func (s State) Link(from, to wire.Party) Link {
	fate := s.c.links.rules.Fate(fault.End{Party: from}, fault.End{Party: to}, wire.Malformed, 0)
	return Link{Delay: fate.Delay, Cut: fate.Hold || fate.Drop >= 100, Lossy: fate.Drop > 0}
}
