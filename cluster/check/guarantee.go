package check

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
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

// reassess works out the guarantees after a change. Deadlines and latency bounds start afresh.
func (c *Checker) reassess() {
	g := &c.guarantees
	g.Safety = c.safety()
	var linkTrouble string
	g.Delay, linkTrouble = c.slowestLink()
	g.Liveness = c.liveness(linkTrouble)
	for _, promise := range []*Guarantee{&g.Safety, &g.Liveness} {
		if promise.Holds && len(c.plan.Tweaks) > 0 {
			promise.Reason += "; the tweaked protocol is held to the paper's promise"
		}
	}
	c.progress.restart(c.now)
	c.unsettle()
}

func (c *Checker) safety() Guarantee {
	corrupt, limit := c.faults.corrupt, c.plan.F
	amnesia := slices.ContainsFunc(c.parties, func(p Party) bool { return p.Amnesia && p.Strategy == "" })
	switch {
	case corrupt.Len() > limit && amnesia:
		return Guarantee{false, fmt.Sprintf("amnesia, even of a few records, counts as corruption, so %s corrupt, more than f = %d", are(corrupt), limit)}
	case corrupt.Len() > limit:
		return Guarantee{false, fmt.Sprintf("%s corrupt, more than f = %d", are(corrupt), limit)}
	case c.plan.Spec.Synchronous():
		return c.synchronousSafety()
	case amnesia:
		return Guarantee{true, fmt.Sprintf("at most f = %d parties were ever corrupt, which includes those with amnesia", limit)}
	}
	return Guarantee{true, fmt.Sprintf("at most f = %d parties were ever corrupt", limit)}
}

func (c *Checker) liveness(linkTrouble string) Guarantee {
	f, plan := &c.faults, c.plan
	faulty := plan.Parties().Minus(c.timely())
	var trouble string
	switch {
	case f.manual:
		trouble = "in manual mode no message arrives and no timer fires by itself"
	case !c.guarantees.Safety.Holds:
		trouble = "safety is not guaranteed"
	case faulty.Len() > plan.F:
		trouble = fmt.Sprintf("%s, more than f = %d", c.describeFaulty(), plan.F)
	case linkTrouble != "":
		trouble = linkTrouble
	case plan.Timeout < c.shortestTimeout():
		trouble = fmt.Sprintf("the timeout of %v is below the paper's %v = %v", plan.Timeout, plan.Spec.Timeout(), c.shortestTimeout())
	case plan.Leaders.Parties().Intersect(c.timely()).Empty():
		trouble = "no running correct party is among the leaders"
	case c.now < f.machineLateUntil:
		trouble = fmt.Sprintf("this machine has not kept up, and messages have lately taken longer than Δ = %v", plan.Bound)
	default:
		trouble = c.bandwidthTrouble()
	}
	if trouble != "" {
		return Guarantee{false, trouble}
	}
	return Guarantee{true, c.whyLive()}
}

// describeFaulty says who counts against f for liveness, and why.
func (c *Checker) describeFaulty() string {
	f := &c.faults
	var counted wire.Set
	var clauses []string
	for _, group := range []struct {
		parties wire.Set
		state   string
	}{
		{f.corrupt.Union(f.crashed), "crashed or corrupt"},
		{f.paused, "paused"},
		{f.lagging, "too slow to handle messages within Δ"},
		{f.hasty, "timing out early on a skewed clock"},
	} {
		if parties := group.parties.Minus(counted); !parties.Empty() {
			clauses, counted = append(clauses, are(parties)+" "+group.state), counted.Union(parties)
		}
	}
	return strings.Join(clauses, " and ")
}

// whyLive gives the reason for a guarantee that holds, with all that the user might expect to end it.
func (c *Checker) whyLive() string {
	f, plan := &c.faults, c.plan
	reason := fmt.Sprintf("at most f = %d parties are faulty", plan.F)
	if !f.paused.Union(f.lagging).Union(f.hasty).Empty() {
		reason += " (" + c.describeFaulty() + ")"
	}
	reason += ", and links between the others deliver within Δ"
	if plan.Bandwidth > 0 && plan.Load > 0 {
		reason += fmt.Sprintf("; the load is at most half of the %.0f transactions a second that they carry", math.Floor(Capacity(plan)))
	}
	if slow := f.slow.Intersect(c.timely()); !slow.Empty() {
		reason += fmt.Sprintf("; %s slow, but so far within Δ", are(slow))
	}
	if skewed := f.skewed.Intersect(c.timely()); !skewed.Empty() {
		reason += fmt.Sprintf("; %s skewed, but not so as to time out early", are(skewed))
	}
	if f.passing != "" {
		reason += "; " + f.passing + " was a passing fault"
	}
	return reason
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
	timely, links, past := c.timely(), c.faults.links, c.passedByAll()
	c.progress.reassessAt = links.NextView(past)
	delayed := slices.ContainsFunc(links.Rules(), func(a *scenario.Action) bool { return a.Verb == scenario.Delay })
	for from := range timely.All() {
		for to := range timely.Without(from).All() {
			var worst fault.Fate
			if trouble == "" || delayed { // otherwise the rules can change neither result
				worst = links.Worst(from, to, past)
			}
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
	for p := range c.timely().All() {
		party := &c.parties[p-1]
		lowest = min(lowest, party.HeadView, max(party.View, 1)-1)
	}
	return lowest
}
