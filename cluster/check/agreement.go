package check

import (
	"simplexlab/replica"
	"simplexlab/wire"
)

// The checks in this file concern one view at a time.

// checkInterface watches the calls into view agreement. Its records outlast a party's restart.
func (c *Checker) checkInterface(e *replica.Event) {
	v, where := c.history.view(e.View), in(e.View, wire.SetOf(e.Party), e.Value)
	switch {
	case e.Kind == replica.TimedOut:
		v.requested.Add(e.Party)
		return
	case v.voted.Has(e.Party):
		c.violate(VAInterface, where, "%v voted a second time in view %d, for %v", e.Party, e.View, e.Value)
	case v.requested.Has(e.Party):
		c.violate(VAInterface, where, "%v voted for %v in view %d after asking to disable it", e.Party, e.Value, e.View)
	}
	v.voted.Add(e.Party)
	v.votes = back(v.votes, e.Value, e.Party)
}

// checkVoteSent holds a party to one vote on the wire too, whatever it has said of its calls.
func (c *Checker) checkVoteSent(e *replica.Event) {
	v, x := c.history.view(e.View), e.Packet.Value
	for _, earlier := range v.spoken {
		if earlier.value != x && earlier.by.Has(e.Party) {
			c.violate(VAInterface, in(e.View, wire.SetOf(e.Party), earlier.value, x),
				"%v sent votes for both %v and %v in view %d", e.Party, earlier.value, x, e.View)
		}
	}
	v.spoken = back(v.spoken, x, e.Party)
}

func (c *Checker) onOutput(e *replica.Event) {
	v := c.history.view(e.View)
	switch e.Kind {
	case replica.Prepared:
		c.checkVAValidity(v, e)
		if find(v.prepared, e.Value).Empty() {
			c.onFirstOutput(v, e)
		}
		v.prepared = back(v.prepared, e.Value, e.Party)
	case replica.Disabled:
		if v.disabled.Empty() {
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
	x, committers := v.committed.value, v.committed.by
	if committers.Empty() {
		return
	}
	if !v.disabled.Empty() {
		c.violate(VAConsistency, in(number, committers.Union(v.disabled), x),
			"%v committed %v in view %d, but %v disabled that view", committers, x, number, v.disabled)
	}
	for _, other := range v.prepared {
		if other.value != x {
			c.violate(VAConsistency, in(number, committers.Union(other.by), x, other.value),
				"%v committed %v in view %d, but %v prepared %v in it", committers, x, number, other.by, other.value)
		}
	}
}
