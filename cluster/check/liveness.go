package check

import (
	"fmt"
	"math"
	"time"

	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// "Eventually" cannot be checked, so while liveness is guaranteed there are deadlines. The chain must
// grow by one of them, however long the outage before. Each party has a later one, which leaves it
// time to catch up, and by which it must have delivered more than anyone had when it was set.

// recoveryBounds is the time, in Δ, in which the chain must grow if all leaders are correct. It covers
// noticing a loss and making it good, one rest of a crowded party, and the views up to a commit.
const recoveryBounds = 100

// A party that is behind gets one more Δ for so many views, up to a limit.
const (
	viewsPerBound    = 8
	maxCatchUpBounds = 1024
)

type progress struct {
	chain       goal
	inclusion   inclusionGoal
	goals       []goal // by party, counting from 0
	nextAudit   time.Duration
	reassessAt  wire.View     // the next view that a link rule names
	lastAt      time.Duration // of the last delivery of a new height
	highest     uint64
	highestView wire.View // of that block
}

type goal struct {
	height          uint64    // 0 while there is none
	view            wire.View // a party must also get this far: one that is stuck in a view still delivers, but is no help
	setAt, deadline time.Duration
}

func (p *progress) restart(now time.Duration) {
	clear(p.goals)
	p.inclusion = inclusionGoal{}
	p.chain, p.nextAudit = goal{}, now
}

// onHalted takes a correct party that has stopped for good, which ends the run.
func (c *Checker) onHalted(e *replica.Event) {
	c.halted = fmt.Sprintf("%v %s", e.Party, e.Rule)
	if c.guarantees.Liveness.Holds {
		c.violate(Liveness, in(e.View, wire.SetOf(e.Party)), "%v has stopped in view %d: it %s", e.Party, e.View, e.Rule)
	}
}

func (c *Checker) onProgress(e *replica.Event) {
	if p := &c.progress; e.Delivery.Height > p.highest {
		p.highest, p.highestView, p.lastAt = e.Delivery.Height, e.View, e.At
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
		if now-party.deliveredAt > c.timeToCommit(party.HeadView+1) {
			stalled.Add(p)
			since = max(since, party.deliveredAt)
		}
	}
	return stalled, since
}

func (c *Checker) audit() {
	p := &c.progress
	if until := c.faults.machineLateUntil; until != 0 && c.now >= until || p.reassessAt != 0 && c.passedByAll() >= p.reassessAt {
		if c.now >= until {
			c.faults.machineLateUntil = 0
		}
		c.reassess()
	}
	p.nextAudit = c.now + c.plan.Bound
	if c.guarantees.Liveness.Holds && c.halted == "" {
		c.auditChain()
		c.auditParties()
		c.auditInclusion()
	}
}

func (c *Checker) auditChain() {
	timely := c.timely()
	first := timely.First()
	for p := range timely.All() {
		if c.parties[p-1].Height > c.parties[first-1].Height {
			first = p
		}
	}
	switch party, g := &c.parties[first-1], &c.progress.chain; {
	case party.Height >= g.height:
		*g = goal{height: party.Height + 1, setAt: c.now, deadline: c.now + c.timeToGrow() + c.timeToTransfer(c.viewsBehind(party))}
	case c.now > g.deadline:
		c.violate(Liveness, in(party.View, timely, wire.Value{Digest: party.Head}),
			"no block has been delivered since %v, though one was promised from %v on: %v is in view %d, at block %v of height %d",
			party.deliveredAt, g.setAt, first, party.View, party.Head.Short(), party.Height)
	}
}

func (c *Checker) auditParties() {
	p, growth := &c.progress, c.timeToGrow()
	for id := range c.timely().All() {
		switch party, g := &c.parties[id-1], &p.goals[id-1]; {
		case party.Height >= g.height && party.View >= g.view:
			behind := c.viewsBehind(party)
			catchUp := time.Duration(min(behind/viewsPerBound, maxCatchUpBounds)) * c.plan.Bound
			*g = goal{p.highest + 1, p.highestView, c.now, c.now + growth + c.onSlowestClock(catchUp) + c.timeToTransfer(behind)}
		case c.now <= g.deadline:
		case party.Height >= g.height:
			c.violate(Totality, in(party.View, wire.SetOf(id)), "%v is still in view %d, while others have reached view %d", id, party.View, c.history.front)
		case p.highest >= g.height:
			c.violate(Totality, in(party.View, wire.SetOf(id), wire.Value{Digest: party.Head}),
				"%v is still at block %v of height %d in view %d, while others have reached height %d",
				id, party.Head.Short(), party.Height, party.View, p.highest)
		}
	}
}

func (c *Checker) viewsBehind(party *Party) wire.View {
	return c.history.front - min(party.HeadView, party.View, c.history.front)
}

// timeToGrow bounds the time until a new block is delivered. The views that are open already may be
// lost, and each faulty leader after them costs a view, as does a timer that is longer than the paper's.
func (c *Checker) timeToGrow() time.Duration {
	const openViews = 3
	plan, front := c.plan, c.history.front
	faultyViews := c.nextTimelyView(front+openViews-1) - (front + openViews - 1)
	longerTimers := openViews * (max(plan.Timeout-c.shortestTimeout(), 0) + plan.Spec.ExtraLag)
	return c.onSlowestClock(recoveryBounds*plan.Bound + longerTimers + time.Duration(faultyViews)*c.longestView())
}

// timeToCommit bounds the time from the start of a view until it or a later one commits.
func (c *Checker) timeToCommit(from wire.View) time.Duration {
	views := time.Duration(c.nextTimelyView(from) - from + 1)
	return c.onSlowestClock(views*c.longestView() + c.plan.Spec.WorstCase().At(c.slowestTiming()))
}

// nextTimelyView returns the first view from this one on whose leader is correct and timely, if there is one.
func (c *Checker) nextTimelyView(view wire.View) wire.View {
	if timely := c.timely(); !c.plan.Leaders.Parties().Intersect(timely).Empty() {
		for !timely.Has(c.plan.Leaders.Of(view)) {
			view++
		}
	}
	return view
}

func (c *Checker) slowestTiming() va.Timing {
	return va.Timing{Delay: c.plan.Bound, Bound: c.plan.Bound}
}

func (c *Checker) longestView() time.Duration {
	return c.plan.Spec.ViewDuration(c.slowestTiming(), c.plan.Timeout)
}

// onSlowestClock returns how long a duration lasts at the timely party whose clock is slowest.
func (c *Checker) onSlowestClock(d time.Duration) time.Duration {
	rate := 1.0
	for p := range c.faults.skewed.Intersect(c.timely()).All() {
		rate = min(rate, c.parties[p-1].Skew)
	}
	return time.Duration(min(float64(d)/rate, math.MaxInt64/4))
}
