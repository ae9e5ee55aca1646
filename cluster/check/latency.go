package check

import (
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The paper's bounds hold from some time after a fault ends. Here that is once every running correct
// party has caught up and delivered a block of a view that began after the last change. Views first
// entered from then on are settled, and only those are held to the bounds.

// caughtUp is how many views a party may be behind the front.
const caughtUp = 8

type calm struct {
	after       wire.View // the front at the last change
	waiting     wire.Set  // who has yet to deliver a block of a later view
	settledFrom wire.View // 0 while unsettled

	lastProposal   wire.View // of a correct leader
	lastProposedAt time.Duration
	owed           []owed // oldest first
}

// owed is an output that every running correct party must have by a deadline.
type owed struct {
	committed
	deadline time.Duration
}

func (o *owed) output() Fact {
	if o.value.IsBot() {
		return o.fact(replica.Disabled)
	}
	return o.fact(replica.Prepared)
}

func (c *Checker) unsettle() {
	k := &c.calm
	k.after, k.waiting, k.settledFrom, k.owed = c.history.front, c.running(), 0, nil
	if c.history.front == 0 {
		k.settledFrom = 1
	}
}

func (c *Checker) settleAfter(e *replica.Event) {
	// A party can deliver new blocks while a loss still keeps it in an old view.
	k, view := &c.calm, c.parties[e.Party-1].View
	if k.settledFrom == 0 && min(e.View, view) > k.after && view+caughtUp >= c.history.front {
		if k.waiting.Remove(e.Party); k.waiting.Empty() {
			k.settledFrom = c.history.front + 1
		}
	}
}

// bounded reports whether the latency bounds apply to a view. A real network, or one with a
// bandwidth, has no δ to hold them to, and a slow or skewed party does not keep the paper's time.
func (c *Checker) bounded(view wire.View) bool {
	return c.calm.settledFrom != 0 && view >= c.calm.settledFrom && c.guarantees.Liveness.Holds &&
		c.plan.Net == scenario.Memory && c.plan.Bandwidth == 0 && c.faults.slow.Union(c.faults.skewed).Minus(c.faults.corrupt).Empty()
}

func (c *Checker) timing() va.Timing {
	return va.Timing{Delay: c.guarantees.Delay, Bound: c.plan.Bound}
}

func (c *Checker) onEntered(e *replica.Event) { c.history.front = max(c.history.front, e.View) }

func (c *Checker) onSent(e *replica.Event) {
	if !e.Again && !e.Packet.Kind.Recovery() {
		c.checkStillOpen(e)
	}
	switch p := e.Packet; {
	case p.Kind.Counted() || p.Kind == wire.Cert:
		c.checkSaid(e)
	case p.Kind == wire.Status && p.Request.Role == wire.Refuses:
		c.checkRefusal(e)
	case p.Kind == wire.Status && p.Request.Role == wire.Answers:
		c.checkWitness(e)
	case p.Kind == wire.Checkpoint:
		c.onReport(e)
	case p.Kind == wire.Propose && !e.Again:
		c.history.learn(p.Block)
		v := c.history.view(e.View)
		c.checkFirstTime(e, v.proposer, "proposed in")
		v.proposal, v.proposer, v.proposedAt = p.Value, wire.SetOf(e.Party), e.At
		c.sampleGap(e)
	}
}

// sampleGap leaves out the proposals of a party that is catching up: their views are over.
func (c *Checker) sampleGap(e *replica.Event) {
	k := &c.calm
	if e.View <= k.lastProposal {
		return
	}
	if k.lastProposal != 0 {
		gap, faulty := e.At-k.lastProposedAt, int(e.View-k.lastProposal-1)
		c.metrics.BlockTime.add(gap, 1)
		if bound := c.plan.Spec.Gap(faulty, c.timing(), c.plan.Timeout); gap > bound && c.bounded(k.lastProposal) {
			c.violate(Latency, in(e.View, wire.SetOf(e.Party), e.Packet.Value),
				"%v proposed %v in view %d a full %v after the proposal of view %d, and the bound is %v",
				e.Party, e.Packet.Value, e.View, gap, k.lastProposal, bound)
		}
	}
	k.lastProposal, k.lastProposedAt = e.View, e.At
}

// sampleCommit takes a commit or a delivery, whichever comes first at a party.
func (c *Checker) sampleCommit(v *viewRecord, e *replica.Event) {
	if v.proposal != e.Value || v.sampled.Has(e.Party) {
		return
	}
	v.sampled.Add(e.Party)
	latency := e.At - v.proposedAt
	c.metrics.CommitLatency.add(latency, 1)
	bound := c.plan.Spec.WorstCase()
	if c.faults.corrupt.Empty() {
		bound = c.plan.Spec.SteadyState()
	}
	if latency > bound.At(c.timing()) && c.bounded(e.View) {
		c.violate(Latency, in(e.View, wire.SetOf(e.Party), e.Value),
			"%v committed %v of view %d a full %v after its proposal, and the bound is %v = %v",
			e.Party, e.Value, e.View, latency, bound, bound.At(c.timing()))
	}
}

// sampleDelivery measures what a missing body or ancestor adds to the latency of a commit.
func (c *Checker) sampleDelivery(v *viewRecord, e *replica.Event) {
	if v.proposal == e.Value {
		c.metrics.DeliveryLatency.add(e.At-v.proposedAt, 1)
	}
}

// checkNoneLeftOut finds a correct leader's block that a delivery has passed over. Such a block is
// never committed, so no sample would show that it missed its bound.
func (c *Checker) checkNoneLeftOut(party *Party, e *replica.Event) {
	for view := e.View - 1; view > party.HeadView && c.bounded(view); view-- {
		if v := c.history.views[view]; v != nil && !v.proposal.IsBot() {
			c.violate(Latency, in(view, wire.SetOf(e.Party), v.proposal, e.Value),
				"%v delivered %v of view %d, which leaves out the correct leader's block %v of view %d",
				e.Party, e.Value, e.View, v.proposal, view)
		}
	}
}

// owe takes the first correct party to prepare a value in a view, or to disable it.
func (c *Checker) owe(e *replica.Event) {
	if c.bounded(e.View) {
		c.calm.owed = append(c.calm.owed, owed{committed{e.View, e.Value, e.Party}, e.At + c.plan.Spec.Totality.At(c.timing())})
	}
}

func (c *Checker) checkVATotality() {
	for k := &c.calm; len(k.owed) > 0 && k.owed[0].deadline < c.now; k.owed = k.owed[1:] {
		o := k.owed[0]
		v := c.history.views[o.view]
		if v == nil || o.view <= c.history.retired {
			continue // a retired view has stopped helping, and catch-up takes over
		}
		have := find(v.prepared, o.value)
		if o.value.IsBot() {
			have = v.disabled
		}
		if missing := c.running().Minus(have); !missing.Empty() {
			c.violate(VATotality, in(o.view, missing, o.value).after(o.output()), "%v cleared view %d with %v, and %v had not within d_t = %v",
				o.party, o.view, o.value, missing, c.plan.Spec.Totality.At(c.timing()))
		}
	}
}
