package check

import (
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// faults is what has been done to the cluster.
type faults struct {
	corrupt, crashed, everCrashed wire.Set
	links                         fault.Links
	untimely                      string        // the first message between correct parties that missed Δ
	overloadedUntil               time.Duration // the machine or a link's bandwidth has lately made one miss it
}

func (c *Checker) onAction(a *scenario.Action) {
	f := &c.faults
	for p := range a.Parties.Intersect(c.plan.Parties()).All() {
		switch party := &c.parties[p-1]; a.Verb {
		case scenario.Crash:
			party.Crashed = true
			f.crashed.Add(p)
			f.everCrashed.Add(p)
		case scenario.Restart:
			party.Crashed = false
			f.crashed.Remove(p)
			f.everCrashed.Add(p)
			if a.Amnesia {
				party.Amnesia = true
				party.forget()
				f.corrupt.Add(p)
			}
		case scenario.Corrupt:
			party.Strategy = a.Strategy
			f.corrupt.Add(p)
		default:
		}
	}
	if f.links.Apply(a) || a.Verb == scenario.Crash || a.Verb == scenario.Restart || a.Verb == scenario.Corrupt {
		c.reassess()
	}
}
