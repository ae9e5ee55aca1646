// Package check owns the verdict on a run: the properties that must hold, the guarantees that are in
// force, the measurements and the user's expectations. It works from the event stream alone, and
// never looks inside a replica.
package check

import (
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
)

// Checker judges one run. Its memory does not grow with the run's length.
type Checker struct {
	plan *scenario.Plan
	now  time.Duration

	parties    []Party // counting from 0
	faults     faults
	synchrony  synchrony
	guarantees Guarantees
	calm       calm
	history    history
	progress   progress
	metrics    Metrics
	clients    clients
	met        []bool // for each expectation about a view

	violations []Violation
	halted     string
	judging    *replica.Event // while an event is being judged
}

// New returns a checker for a run that has not started.
func New(plan *scenario.Plan) *Checker {
	c := &Checker{
		plan: plan, parties: make([]Party, plan.N), history: newHistory(),
		met: make([]bool, len(plan.Scenario.Expect)),
	}
	for i := range c.parties {
		c.parties[i].forget()
	}
	c.progress.goals = make([]goal, plan.N)
	c.reassess()
	return c
}

// Clone returns an independent copy.
func (c *Checker) Clone() *Checker {
	clone := *c
	clone.parties, clone.met, clone.violations = slices.Clone(c.parties), slices.Clone(c.met), slices.Clip(c.violations)
	clone.history, clone.metrics, clone.clients = c.history.clone(), c.metrics.clone(), c.clients.clone()
	clone.progress.goals, clone.calm.owed = slices.Clone(c.progress.goals), slices.Clone(c.calm.owed)
	return &clone
}

// Observe takes the next event of a replica.
func (c *Checker) Observe(e *replica.Event) {
	// No property rests on these, and a run that nobody watches leaves them out. So they must not
	// even move the clock, or a deadline would depend on who is watching.
	if e.Kind == replica.Received && e.Packet.Block == nil {
		return
	}
	if e.At > c.now {
		c.Advance(e.At)
	}
	if !c.faults.corrupt.Has(e.Party) {
		c.judging = e
		c.judge(e)
		c.judging = nil
	}
	if !e.Twin {
		c.parties[e.Party-1].follow(e)
	}
}

// judge takes an event of a correct party.
func (c *Checker) judge(e *replica.Event) {
	c.metrics.count(e)
	switch e.Kind {
	case replica.Sent:
		c.onSent(e)
	case replica.Received:
		c.onBlock(e)
	case replica.Rejected:
		c.checkRejection(e)
	case replica.Entered:
		c.checkEntry(e)
		c.checkProposed(e)
		c.onEntered(e)
	case replica.Resumed:
		c.checkResumption(e)
	case replica.Voted:
		if e.Rule == replica.RuleCatchUp {
			c.checkVoted(e)
		}
		c.checkDelivered(e)
		c.checkReported(e)
		c.checkInterface(e)
	case replica.TimedOut:
		c.checkProposed(e)
		c.checkVoted(e)
		c.checkDelivered(e)
		c.checkInterface(e)
	case replica.Prepared, replica.Disabled, replica.Committed:
		c.onOutput(e)
	case replica.Delivered, replica.Synced:
		c.onDelivery(e)
	case replica.Retired:
		c.checkRetirement(e)
		c.history.prune(e.View, c.plan.N, c.parties)
	case replica.Halted:
		c.onHalted(e)
	case replica.Recovering:
		c.onRecovering(e)
	default:
	}
}

func (c *Checker) onRecovering(e *replica.Event) {
	switch e.Rule {
	case replica.RuleOverflow:
		c.onOverflow(e)
		if e.From == 0 || !c.faults.corrupt.Has(e.From) {
			c.unsettle()
		}
	case replica.RuleJump:
		c.checkLeap(e)
		fallthrough
	case replica.RuleRest, replica.RuleShed:
		c.unsettle() // the party leaves views out, so it owes no output in them
	}
}

// Notice takes the next notice of the cluster.
func (c *Checker) Notice(n *event.Notice) {
	if n.Kind == event.Flying {
		return // only a watched run has these
	}
	if n.Kind == event.Late {
		c.onUntimely(n) // first, because it may explain a missed deadline
	}
	c.Advance(n.At)
	switch n.Kind {
	case event.Acted:
		c.onAction(n.Action)
	case event.Held, event.Lost:
		c.onUntimely(n)
	case event.Submitted:
		c.onSubmitted(n)
	case event.Answered:
		c.checkReply(n.Request)
	default:
	}
}

// Advance tells the checker that time has passed, which a deadline can do without any event.
func (c *Checker) Advance(now time.Duration) {
	c.now = max(c.now, now)
	c.checkVATotality()
	if c.now >= c.progress.nextAudit {
		c.audit()
	}
}

// Parties describes p1..pn. The caller must not change the slice.
func (c *Checker) Parties() []Party { return c.parties }

// Height returns the lowest delivered height among the running correct parties. If there is none,
// it returns the lowest among the crashed and paused ones.
func (c *Checker) Height() uint64 {
	among := c.running()
	if among.Empty() {
		among = c.plan.Parties().Minus(c.faults.corrupt)
	}
	var lowest uint64
	for p := range among.All() {
		if height := c.parties[p-1].Height; p == among.First() || height < lowest {
			lowest = height
		}
	}
	return lowest
}

// Halted says why a correct party has stopped for good, or is empty.
func (c *Checker) Halted() string { return c.halted }

// Links returns the link rules in force.
func (c *Checker) Links() []*scenario.Action { return c.faults.links.Rules() }
