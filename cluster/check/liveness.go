package check

import (
	"time"

	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// "Eventually" cannot be checked, so while liveness is guaranteed each party gets a deadline, by
// which it must have delivered more than anyone had when the deadline was set.

// recoveryBounds is the time, in Δ, that a deadline leaves for noticing a loss and making it good.
const recoveryBounds = 60

type progress struct {
	goals      []goal // by party, counting from 0
	nextAudit  time.Duration
	reassessAt wire.View     // the next view that a link rule names
	lastAt     time.Duration // of the last delivery of a new height
	highest    uint64
}

type goal struct {
	height   uint64 // 0 while there is none
	deadline time.Duration
}

func (p *progress) restart(now time.Duration) {
	clear(p.goals)
	p.nextAudit = now
}

func (c *Checker) onProgress(e *replica.Event) {
	if p := &c.progress; e.Delivery.Height > p.highest {
		p.highest, p.lastAt = e.Delivery.Height, e.At
	}
	c.settleAfter(e)
}

// Stalled returns the running correct parties that have delivered nothing for longer than faulty
// leaders can explain, and when the last of them delivered. If none is running, all are stalled.
func (c *Checker) Stalled(now time.Duration) (stalled wire.Set, since time.Duration) {
	if c.running().Empty() {
		return c.plan.Parties().Minus(c.faults.corrupt), c.progress.lastAt
	}
	for p := range c.running().All() {
		party := &c.parties[p-1]
		if now-party.deliveredAt > c.timeToCommit(party.HeadView+1, party.HeadView+1) {
			stalled.Add(p)
			since = max(since, party.deliveredAt)
		}
	}
	return stalled, since
}

func (c *Checker) audit() {
	p := &c.progress
	if until := c.faults.overloadedUntil; until != 0 && c.now >= until || p.reassessAt != 0 && c.passedByAll() >= p.reassessAt {
		if c.now >= until {
			c.faults.overloadedUntil = 0
		}
		c.reassess()
	}
	p.nextAudit = c.now + c.plan.Bound
	if !c.guarantees.Liveness.Holds || c.halted != "" {
		return
	}
	for id := range c.running().All() {
		party, g := &c.parties[id-1], &p.goals[id-1]
		switch {
		case party.Height >= g.height:
			// A party that is far behind asks for some tens of views in each round trip.
			behind := time.Duration(c.history.front-min(party.HeadView, c.history.front)) / 8
			recovery := (recoveryBounds + min(behind, 1024)) * c.plan.Bound
			*g = goal{p.highest + 1, c.now + recovery + c.timeToCommit(c.history.front, c.history.front+2)}
		case c.now <= g.deadline:
		case p.highest >= g.height:
			c.violate(Totality, in(party.View, wire.SetOf(id), wire.Value{Digest: party.Head}),
				"%v is still at block %v of height %d in view %d, while others have reached height %d",
				id, party.Head.Short(), party.Height, party.View, p.highest)
		default:
			c.violate(Liveness, in(party.View, c.running(), wire.Value{Digest: party.Head}),
				"no block has been delivered since %v: %v is in view %d, at block %v of height %d",
				p.lastAt, id, party.View, party.Head.Short(), party.Height)
		}
	}
}

// timeToCommit bounds the time from the start of one view until the first view from another on
// that has a running correct leader commits, if messages take Δ.
func (c *Checker) timeToCommit(from, first wire.View) time.Duration {
	running, last := c.running(), first
	if !c.plan.Leaders.Parties().Intersect(running).Empty() {
		for !running.Has(c.plan.Leaders.Of(last)) {
			last++
		}
	}
	spec, slow := c.plan.Spec, va.Timing{Delay: c.plan.Bound, Bound: c.plan.Bound}
	return time.Duration(last-from+1)*spec.ViewDuration(slow, c.plan.Timeout) + spec.WorstCase().At(slow)
}
