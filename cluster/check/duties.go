package check

import (
	"strings"

	"simplexlab/replica"
	"simplexlab/wire"
)

// A party that has lost something in a restart or a jump may just do less than it should. While the
// others make a quorum without it, no deadline shows that. These checks hold each party to what its own
// events have obliged it to do, so they need no promise of liveness.

// onBlock takes a proposal or a body that a party has accepted.
func (c *Checker) onBlock(e *replica.Event) {
	c.history.learn(e.Packet.Block)
	if v := c.history.view(e.Packet.Block.View); e.Packet.Kind == wire.Propose {
		for _, earlier := range v.offered {
			if earlier.by.Has(e.Party) && earlier.value != e.Packet.Value {
				c.breakRecovery(e, "took in a second proposal for view %d", e.View)
			}
		}
		v.offered = back(v.offered, e.Packet.Value, e.Party)
	} else {
		v.fetched = back(v.fetched, e.Packet.Value, e.Party)
	}
}

// checkRejection takes a message that a party has turned away. That of a correct sender may come too
// late or twice, but it is always well-formed and rightly signed.
func (c *Checker) checkRejection(e *replica.Event) {
	if !c.faults.corrupt.Has(e.From) && (e.Packet.Kind == wire.Malformed || strings.Contains(e.Rule, "signature") || strings.Contains(e.Rule, "signer")) {
		c.breakRecovery(e, "turned away a message of %v, which is correct too: %s", e.From, e.Rule)
	}
}

// checkProposed takes a party that times out in its view, or leaves it.
func (c *Checker) checkProposed(e *replica.Event) {
	party := &c.parties[e.Party-1]
	view := party.View
	if view == 0 || view == party.restedIn || c.plan.Leaders.Of(view) != e.Party {
		return
	}
	if v := c.history.find(view); v != nil && (v.partial || v.proposer.Has(e.Party)) {
		return
	}
	if first, known := c.firstParentView(e.Party, view); known && party.remembers(first) {
		c.breakRecovery(e, "led view %d and did not propose, though it had a block to build on", view)
	}
}

// checkVoted takes a party that times out in its view, or casts a catch-up vote there.
func (c *Checker) checkVoted(e *replica.Event) {
	v := c.history.view(e.View)
	if v.partial || v.voted.Has(e.Party) || e.View == c.parties[e.Party-1].restedIn {
		return
	}
	for _, offer := range v.offered {
		if b, known := c.history.blocks[offer.value.Digest]; known && offer.by.Has(e.Party) && c.safeAt(e.Party, b) {
			c.breakRecovery(e, "did not vote for the proposal %v of view %d, though it had the block and could tell that it was safe", offer.value, e.View)
		}
	}
}

// firstParentView returns the earliest view that a party may take a parent from: it has disabled all after it.
func (c *Checker) firstParentView(p wire.Party, view wire.View) (first wire.View, known bool) {
	party := &c.parties[p-1]
	for first = view - 1; first > max(party.jumpedTo, party.Retired); first-- {
		if v := c.history.views[first]; v == nil || v.partial {
			return first, false
		} else if !v.disabled.Has(p) {
			break
		}
	}
	return first, true
}

// safeAt reports whether a party's own outputs, or its jump, show a block to be safe.
func (c *Checker) safeAt(p wire.Party, b blockRecord) bool {
	party, parentView := &c.parties[p-1], c.history.blocks[b.parent].view
	if first, known := c.firstParentView(p, b.view); !known || parentView < first || parentView >= b.view || !party.remembers(parentView) {
		return false
	}
	switch v := c.history.views[parentView]; {
	case parentView == 0:
		return b.parent == wire.Genesis()
	case v == nil:
		return false
	case parentView == party.jumpedTo:
		return v.delivered == b.parent
	default:
		return find(v.prepared, wire.Value{Digest: b.parent}).Has(p)
	}
}

// checkRefusal takes a party's word that it lacks a block. A vote promises that the voter can supply it.
func (c *Checker) checkRefusal(e *replica.Event) {
	x := wire.Value{Digest: e.Packet.Request.Lacks}
	view := c.history.blocks[x.Digest].view
	v := c.history.views[view]
	if v != nil && view > c.parties[e.Party-1].Retired && v.holders(x).Has(e.Party) {
		c.breakRecovery(e, "told %v that it lacks %v of view %d, which it had taken in and not retired", e.To, x, view)
	}
}

// checkDelivered takes a party that votes or times out, which it does only after delivering what it can.
func (c *Checker) checkDelivered(e *replica.Event) {
	const nearby = 4
	party := &c.parties[e.Party-1]
	for view := max(party.HeadView, party.Retired) + 1; view <= min(party.HeadView+nearby, e.View); view++ {
		v := c.history.find(view)
		if v == nil || !v.committed.by.Has(e.Party) {
			continue
		}
		if x := v.committed.value; v.holders(x).Has(e.Party) && c.history.blocks[x.Digest].parent == party.Head {
			c.breakRecovery(e, "has not delivered %v of view %d, though it has committed that block and has its body and its parent", x, view)
		}
	}
}

// reporting is the run of checkpoints that a party is reporting again, in one answer.
type reporting struct{ oldest, newest wire.View }

func (c *Checker) onReport(e *replica.Event) {
	if r := &c.parties[e.Party-1].reporting; !e.Again {
		c.history.view(e.View).reported.Add(e.Party)
		c.parties[e.Party-1].reportedTo = e.View
	} else if r.oldest == 0 {
		*r = reporting{e.View, e.View}
	} else {
		*r = reporting{min(r.oldest, e.View), max(r.newest, e.View)}
	}
}

// viewsPerCheckpoint makes the first block of each stretch of so many views a checkpoint.
const viewsPerCheckpoint = 32

// checkReported takes a party that votes. Without reports, nobody could ever retire a view.
func (c *Checker) checkReported(e *replica.Event) {
	if party := &c.parties[e.Party-1]; party.HeadView/viewsPerCheckpoint > party.reportedTo/viewsPerCheckpoint {
		c.breakRecovery(e, "has delivered the block of view %d, and has reported no checkpoint after view %d", party.HeadView, party.reportedTo)
	}
}

// checkWitness takes the end of an answer. Another party may have retired views on the strength of any
// report, so a list of checkpoints must begin with the oldest that the asker can use and nothing has replaced.
func (c *Checker) checkWitness(e *replica.Event) {
	party, asker := &c.parties[e.Party-1], &c.parties[e.To.First()-1]
	listed := party.reporting
	if party.reporting = (reporting{}); listed.oldest == listed.newest || asker.Corrupt() {
		return
	}
	for view := max(asker.HeadView+1, party.Retired+c.window()); view < listed.oldest; view++ {
		if v := c.history.views[view]; v != nil && v.reported.Has(e.Party) {
			c.breakRecovery(e, "no longer vouches to %v for its checkpoint of view %d, though it has retired nothing on a later one", e.To, view)
			return
		}
	}
}

// window is how many views a party keeps before a stable checkpoint.
func (c *Checker) window() wire.View { return wire.View(max(16, 2*c.plan.N)) }
