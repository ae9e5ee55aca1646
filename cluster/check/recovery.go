package check

import (
	"simplexlab/replica"
	"simplexlab/wire"
)

// Recovery has rules of its own, which the paper does not. A party that breaks one may get away with it
// for a long time, until a straggler needs what it has thrown away. These checks catch the step itself.

// breakRecovery reports a broken rule. The rules rest on the quorums that safety rests on, so beyond
// the assumptions, or after another violation, a breach would only be an echo.
func (c *Checker) breakRecovery(e *replica.Event, format string, arguments ...any) {
	if c.guarantees.Safety.Holds && len(c.violations) == 0 {
		c.violate(Recovery, in(e.View, wire.SetOf(e.Party), e.Value), "%v "+format, append([]any{e.Party}, arguments...)...)
	}
}

// checkEntry holds a party to entering the views one by one, unless it jumps.
func (c *Checker) checkEntry(e *replica.Event) {
	if party := &c.parties[e.Party-1]; party.View != 0 && e.View != max(party.View, party.jumpedTo)+1 {
		c.breakRecovery(e, "entered view %d from view %d", e.View, party.View)
	}
}

func (c *Checker) checkResumption(e *replica.Event) {
	if party := &c.parties[e.Party-1]; e.View != party.View {
		c.breakRecovery(e, "came back in view %d, but had been in view %d", e.View, party.View)
	}
}

// checkLeap takes the start of a jump, which is long before the party has the block or the state.
func (c *Checker) checkLeap(e *replica.Event) {
	if e.View > c.progress.highestView {
		c.breakRecovery(e, "jumped to view %d, though no correct party had delivered a block after view %d", e.View, c.progress.highestView)
	}
}

// checkRetirement makes sure that f+1 correct parties can help whoever still needs the views.
func (c *Checker) checkRetirement(e *replica.Event) {
	if view := c.parties[e.Party-1].View; view != 0 && e.View >= view {
		c.breakRecovery(e, "retired the views up to %d while it was still in view %d", e.View, view)
	}
	if e.View > c.parties[e.Party-1].HeadView && !c.mayBeFull() {
		c.breakRecovery(e, "retired the views up to %d without having delivered their blocks, though it had room for them", e.View)
	}
	past := c.faults.corrupt // they may claim anything
	for i := range c.parties {
		if c.parties[i].HeadView > e.View {
			past.Add(wire.Party(i + 1))
		}
	}
	if quorum := c.plan.N - c.plan.F; past.Len() < quorum {
		c.breakRecovery(e, "retired the views up to %d when only %d parties could have delivered a later block, and it takes n−f = %d", e.View, past.Len(), quorum)
	}
}

// mayBeFull reports whether the run has made enough to bring a party anywhere near its limits. At worst
// the party holds every block once, and once more in the snapshot of each checkpoint.
func (c *Checker) mayBeFull() bool {
	const fewViews, fewBytes = 4096, 8 << 20
	return c.history.front > fewViews || c.history.bytes*uint64(c.history.front/viewsPerCheckpoint+2) > fewBytes
}

// checkStillOpen takes a new message. In a retired view, the party no longer knows what it has said.
func (c *Checker) checkStillOpen(e *replica.Event) {
	if e.View <= c.parties[e.Party-1].Retired {
		c.breakRecovery(e, "sent a new %v in view %d, which it had retired", e.Packet.Kind, e.View)
	}
}

// checkFirstTime takes something that a party does once in a view, and the parties that have done it.
// Only a party that has lost a part of its journal would do it again.
func (c *Checker) checkFirstTime(e *replica.Event, done wire.Set, what string) {
	if done.Has(e.Party) {
		c.breakRecovery(e, "%s view %d for the second time, so it had forgotten the first", what, e.View)
	}
}
