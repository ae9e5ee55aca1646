package check

import (
	"fmt"

	"simplexlab/replica"
	"simplexlab/wire"
)

// The checks in this file concern the chain across views.

// checkCommit compares a newly committed block with the latest one. It needs no party to deliver,
// which a party on a fork may never do.
func (c *Checker) checkCommit(v *viewRecord, e *replica.Event) {
	h, this := &c.history, committed{e.View, e.Value, e.Party}
	if b, known := h.blocks[e.Value.Digest]; known && !b.valid {
		c.reportInvalid(this)
	}
	if v.committed.value != e.Value {
		c.reportFork(e.Kind, committed{e.View, v.committed.value, v.committed.by.First()}, this)
	}
	earlier, later := this, h.top
	if this.view > h.top.view {
		earlier, later = h.top, this
		h.top = this
	}
	if h.jumpsOver(later.value.Digest, earlier) {
		c.reportFork(e.Kind, earlier, later)
	}
}

// jumpsOver reports whether the ancestors of a block are known to leave out an earlier one.
func (h *history) jumpsOver(digest wire.Digest, earlier committed) bool {
	for digest != earlier.value.Digest {
		b, known := h.blocks[digest]
		if !known {
			return digest == wire.Genesis()
		}
		if b.view <= earlier.view {
			return true
		}
		digest = b.parent
	}
	return false
}

// reportFork takes two blocks that were committed, or delivered, as kind says.
func (c *Checker) reportFork(kind replica.EventKind, a, b committed) {
	second := fmt.Sprintf("and %v committed", b.party)
	if a.party == b.party {
		second = "and also"
	}
	c.violate(Consistency, in(b.view, wire.SetOf(a.party, b.party), a.value, b.value).after(a.fact(kind), b.fact(kind)),
		"%v committed %v of view %d %s %v of view %d, and neither block extends the other",
		a.party, a.value, a.view, second, b.value, b.view)
}

func (c *Checker) reportInvalid(b committed) {
	c.violate(Validity, in(b.view, wire.SetOf(b.party), b.value), "%v committed the invalid block %v of view %d", b.party, b.value, b.view)
}

func (c *Checker) onDelivery(e *replica.Event) {
	d, party, this := e.Delivery, &c.parties[e.Party-1], committed{e.View, e.Value, e.Party}
	first, known := c.history.heights[d.Height]
	if !known {
		first = heightRecord{this, d.State, c.onFirstDelivery(e)}
		c.history.heights[d.Height] = first
	}
	switch {
	case first.value != this.value:
		c.reportFork(replica.Delivered, first.committed, this)
	case first.state != d.State:
		c.violate(StateHash, in(e.View, wire.SetOf(first.party, e.Party), e.Value).after(first.fact(replica.Delivered)),
			"after block %v of view %d, %v has the state %v and %v has %v",
			e.Value, e.View, first.party, first.state.Short(), e.Party, d.State.Short())
	}
	if e.Kind == replica.Synced {
		c.checkJump(party, e, known)
		c.unsettle()
		return
	}
	c.checkBlock(party, e)
	c.checkTransactions(party, e)
	c.checkNoneLeftOut(party, e)
	v := c.history.view(e.View)
	v.delivered = e.Value.Digest
	c.sampleCommit(v, e)
	c.sampleDelivery(v, e)
	for _, s := range first.submitted {
		c.metrics.TransactionLatency.add(e.At-s.at, s.Count)
	}
	c.onProgress(e)
}

func (c *Checker) checkBlock(party *Party, e *replica.Event) {
	d := e.Delivery
	if !c.history.learn(d.Block).valid {
		c.reportInvalid(committed{e.View, e.Value, e.Party})
	}
	if d.Block.Parent != party.Head || d.Height != party.Height+1 {
		c.violate(Consistency, in(e.View, wire.SetOf(e.Party), wire.Value{Digest: party.Head}, e.Value),
			"%v delivered %v of view %d at height %d, which does not follow its block %v at height %d",
			e.Party, e.Value, e.View, d.Height, party.Head.Short(), party.Height)
	}
}

// checkJump accepts a jump only forwards, and to a block that a correct party has delivered.
func (c *Checker) checkJump(party *Party, e *replica.Event, delivered bool) {
	if !delivered && e.View > c.history.pruned || e.Delivery.Height < party.Height {
		c.violate(Consistency, in(e.View, wire.SetOf(e.Party), e.Value),
			"%v jumped from height %d to %v of view %d at height %d, which is no later block of the chain",
			e.Party, party.Height, e.Value, e.View, e.Delivery.Height)
	}
}

// checkTransactions compares what a party applied with what the block and the clients say it must.
func (c *Checker) checkTransactions(party *Party, e *replica.Event) {
	d, next := e.Delivery, party.applied
	wrong := ""
	for _, span := range d.Applied {
		switch {
		case span.First < next[span.Client]:
			wrong = "applied a transaction again"
		case span.First > next[span.Client]:
			wrong = "applied a transaction out of order"
		case span.End() > c.clients.submitted[span.Client]:
			wrong = "applied a transaction that nobody submitted"
		}
		next[span.Client] = span.End()
	}
	if wrong == "" && (next != d.Progress || next != party.applied.After(d.Block.Payload)) {
		wrong = "applied other transactions than the new ones"
	}
	if wrong != "" {
		c.violate(ExactlyOnce, in(e.View, wire.SetOf(e.Party), e.Value), "%v %s in block %v of view %d", e.Party, wrong, e.Value, e.View)
	}
}
