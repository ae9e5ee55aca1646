package check

import (
	"fmt"
	"slices"

	"simplexlab/replica"
	"simplexlab/wire"
)

// The checks in this file concern one view at a time.

// checkInterface watches the calls into view agreement. Its records outlast a party's restart.
func (c *Checker) checkInterface(e *replica.Event) {
	v, where := c.history.view(e.View), in(e.View, wire.SetOf(e.Party), e.Value)
	switch {
	case e.Kind == replica.TimedOut:
		c.checkFirstTime(e, v.requested, "asked to disable")
		v.requested.Add(e.Party)
		return
	case v.voted.Has(e.Party):
		for _, earlier := range v.votes {
			if earlier.by.Has(e.Party) {
				where = where.after(Fact{e.Party, replica.Voted, e.View, earlier.value})
			}
		}
		c.violate(VAInterface, where, "%v voted a second time in view %d, for %v", e.Party, e.View, e.Value)
	case v.requested.Has(e.Party):
		c.violate(VAInterface, where.after(Fact{e.Party, replica.TimedOut, e.View, wire.Value{}}),
			"%v voted for %v in view %d after asking to disable it", e.Party, e.Value, e.View)
	}
	v.voted.Add(e.Party)
	v.votes = back(v.votes, e.Value, e.Party)
}

// checkSaid takes a message of view agreement. It holds a party to one vote on the wire too, whatever
// the party has said of its calls, and to knowing what it has sent.
func (c *Checker) checkSaid(e *replica.Event) {
	v, p := c.history.view(e.View), e.Packet
	this, place := claim{kind: p.Kind, backed: backed{value: p.Value}}, len(v.said)
	if p.Cert != nil {
		this.certified = p.Cert.Of
	}
	for i := range v.said {
		switch earlier := &v.said[i]; {
		case earlier.kind != this.kind || earlier.certified != this.certified:
		case earlier.value == p.Value:
			if place = i; earlier.by.Has(e.Party) && !e.Again {
				c.breakRecovery(e, "sent the same %v in view %d as if it were new, so it had forgotten the first", p.Kind, e.View)
			}
		case p.Kind == wire.Vote && !p.Value.IsBot() && !earlier.value.IsBot() && earlier.by.Has(e.Party):
			c.violate(VAInterface, in(e.View, wire.SetOf(e.Party), earlier.value, p.Value).after(Fact{e.Party, replica.Sent, e.View, earlier.value}),
				"%v sent votes for both %v and %v in view %d", e.Party, earlier.value, p.Value, e.View)
		}
	}
	if place == len(v.said) {
		v.said = append(slices.Grow(v.said, max(4-place, 1)), this)
	}
	v.said[place].by.Add(e.Party)
}

func (c *Checker) onOutput(e *replica.Event) {
	v := c.history.view(e.View)
	switch e.Kind {
	case replica.Prepared:
		c.checkVAValidity(v, e)
		before := find(v.prepared, e.Value)
		if c.checkFirstTime(e, before, "prepared the same block in"); before.Empty() {
			c.onFirstOutput(v, e)
		}
		v.prepared = back(v.prepared, e.Value, e.Party)
	case replica.Disabled:
		if c.checkFirstTime(e, v.disabled, "disabled"); v.disabled.Empty() {
			c.onFirstOutput(v, e)
		}
		v.disabled.Add(e.Party)
	default:
		c.onCommitted(v, e)
	}
	c.checkVAConsistency(e.View, v)
	c.watchExpectations(e.View, v)
}

func (c *Checker) onFirstOutput(v *viewRecord, e *replica.Event) {
	c.metrics.countOutcome(v, e.Kind)
	c.owe(e)
}

func (c *Checker) onCommitted(v *viewRecord, e *replica.Event) {
	if !v.partial && !find(v.prepared, e.Value).Has(e.Party) {
		c.violate(VAConsistency, in(e.View, wire.SetOf(e.Party), e.Value),
			"%v committed %v in view %d without preparing it", e.Party, e.Value, e.View)
	}
	if v.committed.by.Empty() {
		v.committed.value = e.Value
	}
	if v.committed.value != e.Value || v.committed.by.Empty() {
		c.checkCommit(v, e)
	}
	if v.committed.value == e.Value {
		c.checkFirstTime(e, v.committed.by, "committed in")
		v.committed.by.Add(e.Party)
	}
	c.sampleCommit(v, e)
}

func (c *Checker) checkVAValidity(v *viewRecord, e *replica.Event) {
	where := func() breach { return in(e.View, wire.SetOf(e.Party), e.Value) }
	if b, known := c.history.blocks[e.Value.Digest]; !e.Value.Valid() || known && !b.valid {
		c.violate(VAValidity, where(), "%v prepared the invalid block %v in view %d", e.Party, e.Value.Digest.Short(), e.View)
	}
	if !v.partial && find(v.votes, e.Value).Empty() {
		c.violate(VAValidity, where(), "%v prepared %v in view %d, but no correct party had voted for it", e.Party, e.Value, e.View)
	}
}

func (c *Checker) checkVAConsistency(number wire.View, v *viewRecord) {
	if v.committed.by.Empty() {
		return
	}
	if !v.disabled.Empty() {
		c.reportContradiction(number, v.committed, replica.Disabled, backed{by: v.disabled})
	}
	for _, other := range v.prepared {
		if other.value != v.committed.value {
			c.reportContradiction(number, v.committed, replica.Prepared, other)
		}
	}
}

// reportContradiction takes a commit, and an output of the same view that it rules out.
func (c *Checker) reportContradiction(view wire.View, commit backed, kind replica.EventKind, other backed) {
	did := "disabled that view, which lets later blocks skip it"
	if kind == replica.Prepared {
		did = fmt.Sprintf("prepared %v in it, which lets later blocks build on that one instead", other.value)
	}
	who := fmt.Sprintf("but %v", other.by)
	switch {
	case other.by != commit.by:
	case c.judging.Kind == kind:
		who = "and afterwards"
	default:
		who = "having already"
	}
	where := in(view, commit.by.Union(other.by), commit.value, other.value).after(
		Fact{commit.by.First(), replica.Committed, view, commit.value}, Fact{other.by.First(), kind, view, other.value})
	c.violate(VAConsistency, where, "%v committed %v in view %d, %s %s", commit.by, commit.value, view, who, did)
}
