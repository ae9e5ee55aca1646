package check

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Guarantee says whether the paper promises something as things stand, and why or why not.
type Guarantee struct {
	Holds  bool
	Reason string
}

// Guarantees are the promises in force.
type Guarantees struct {
	Safety, Liveness Guarantee
	// Delay is δ: the slowest link between running correct parties, jitter and delay rules included.
	Delay time.Duration
}

// Guarantees returns the promises in force now.
func (c *Checker) Guarantees() Guarantees { return c.guarantees }

// overloadMemory is for how many Δ a message that was late without any rule voids liveness.
const overloadMemory = 10

// reassess works out the guarantees after a change. Deadlines and latency bounds start afresh.
func (c *Checker) reassess() {
	g := &c.guarantees
	g.Safety = c.safety()
	var linkTrouble string
	g.Delay, linkTrouble = c.slowestLink()
	g.Liveness = c.liveness(linkTrouble)
	c.progress.restart(c.now)
	c.unsettle()
}

func (c *Checker) safety() Guarantee {
	f, limit := &c.faults, c.plan.F
	switch synchronous := c.plan.Spec.Synchronous(); {
	case f.corrupt.Len() > limit && slices.ContainsFunc(c.parties, func(p Party) bool { return p.Amnesia && p.Strategy == "" }):
		return Guarantee{false, fmt.Sprintf("amnesia counts as corruption, so %s corrupt, more than f = %d", are(f.corrupt), limit)}
	case f.corrupt.Len() > limit:
		return Guarantee{false, fmt.Sprintf("%s corrupt, more than f = %d", are(f.corrupt), limit)}
	case synchronous && f.corrupt.Union(f.everCrashed).Len() > limit:
		return Guarantee{false, fmt.Sprintf("%s counts a crash as a fault for good, and %s faulty, more than f = %d",
			c.plan.Spec.Name, are(f.corrupt.Union(f.everCrashed)), limit)}
	case synchronous && f.untimely != "":
		return Guarantee{false, fmt.Sprintf("%s needs every message within Δ = %v, and %s", c.plan.Spec.Name, c.plan.Bound, f.untimely)}
	case synchronous:
		return Guarantee{true, fmt.Sprintf("at most f = %d parties were ever faulty, and every message came within Δ", limit)}
	}
	return Guarantee{true, fmt.Sprintf("at most f = %d parties were ever corrupt", limit)}
}

func (c *Checker) liveness(linkTrouble string) Guarantee {
	faulty := c.faults.corrupt.Union(c.faults.crashed)
	paper := c.plan.Spec.Timeout()
	var trouble string
	switch shortest := paper.At(va.Timing{Bound: c.plan.Bound}); {
	case !c.guarantees.Safety.Holds:
		trouble = "safety is not guaranteed"
	case faulty.Len() > c.plan.F:
		trouble = fmt.Sprintf("%s crashed or corrupt, more than f = %d", are(faulty), c.plan.F)
	case linkTrouble != "":
		trouble = linkTrouble
	case c.plan.Timeout < shortest:
		trouble = fmt.Sprintf("the timeout of %v is below the paper's %v = %v", c.plan.Timeout, paper, shortest)
	case c.plan.Leaders.Parties().Intersect(c.running()).Empty():
		trouble = "no running correct party is among the leaders"
	case c.now < c.faults.overloadedUntil:
		trouble = fmt.Sprintf("under this load, messages have lately taken longer than Δ = %v", c.plan.Bound)
	default:
		return Guarantee{true, fmt.Sprintf("at most f = %d parties are faulty, and links between the others deliver within Δ", c.plan.F)}
	}
	return Guarantee{false, trouble}
}

// are names a few parties, or counts many.
func are(parties wire.Set) string {
	switch n := parties.Len(); {
	case n == 1:
		return parties.String() + " is"
	case n > 6:
		return fmt.Sprintf("%d parties are", n)
	}
	return parties.String() + " are"
}

// slowestLink returns δ, and says what is wrong with the first link that does not deliver within Δ.
// A rule for one view stops mattering once every running correct party is past it.
func (c *Checker) slowestLink() (slowest time.Duration, trouble string) {
	running, links, past := c.running(), c.faults.links, c.passedByAll()
	c.progress.reassessAt = links.NextView(past)
	for from := range running.All() {
		for to := range running.Without(from).All() {
			worst := links.Worst(from, to, past)
			takes := c.plan.LinkDelay(from, to) + c.plan.Jitter + worst.Delay
			slowest = max(slowest, takes)
			switch {
			case trouble != "":
			case worst.Hold:
				trouble = fmt.Sprintf("the link %v → %v holds messages", from, to)
			case worst.Drop > 0:
				trouble = fmt.Sprintf("the link %v → %v loses messages", from, to)
			case takes > c.plan.Bound:
				trouble = fmt.Sprintf("the link %v → %v takes %v, more than Δ = %v", from, to, takes, c.plan.Bound)
			}
		}
	}
	return slowest, trouble
}

// passedByAll returns the latest view that every running correct party has both left and delivered
// up to. Neither implies the other: a party that is stuck in a view still delivers later commits.
func (c *Checker) passedByAll() wire.View {
	lowest := wire.MaxView
	for p := range c.running().All() {
		party := &c.parties[p-1]
		lowest = min(lowest, party.HeadView, max(party.View, 1)-1)
	}
	return lowest
}

// onUntimely takes a message that is held, lost or late.
func (c *Checker) onUntimely(n *event.Notice) {
	f, stalled := &c.faults, n.From == 0
	affected := n.To.Intersect(c.running())
	if !stalled && (f.corrupt.Has(n.From) || affected.Empty()) {
		return
	}
	c.now = max(c.now, n.At)
	changed := false
	if affected = affected.Minus(f.everCrashed); c.plan.Spec.Synchronous() && f.untimely == "" {
		fate := map[event.Kind]string{event.Held: "held", event.Lost: "lost", event.Late: "late"}[n.Kind]
		if stalled {
			f.untimely = fmt.Sprintf("this machine stalled for longer at %v", n.At.Round(time.Millisecond))
		} else if !f.everCrashed.Has(n.From) && !affected.Empty() {
			f.untimely = fmt.Sprintf("one from %v to %v was %s at %v", n.From, affected.First(), fate, n.At.Round(time.Microsecond))
		}
		changed = f.untimely != ""
	}
	// Where the rules do not explain it, the machine or the bandwidth does.
	unruled := c.plan.Net == scenario.Loopback || c.plan.Bandwidth > 0
	if unruled && n.Kind != event.Held && (c.guarantees.Liveness.Holds || c.now < f.overloadedUntil) && !f.crashed.Has(n.From) {
		changed = changed || c.guarantees.Liveness.Holds
		f.overloadedUntil = c.now + overloadMemory*c.plan.Bound
	}
	if changed {
		c.reassess()
	}
}
