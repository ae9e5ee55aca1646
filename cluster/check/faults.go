package check

import (
	"fmt"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// faults is what has been done to the cluster.
type faults struct {
	corrupt, crashed, paused wire.Set
	slow, skewed             wire.Set
	lagging                  wire.Set // slow parties that have taken longer than Δ over a message
	hasty                    wire.Set // skewed parties whose view timers fire sooner than the paper allows
	manual                   bool
	links                    fault.Links

	passing          string        // the last action that disturbed the run for a moment only
	machineLateUntil time.Duration // on loopback, this machine has lately made a message miss Δ
	transacted       bool          // a client has submitted something, so blocks can be full
	largestRequest   int           // in bytes
}

// running returns the correct parties that are up, and not paused.
func (c *Checker) running() wire.Set {
	f := &c.faults
	return c.plan.Parties().Minus(f.corrupt).Minus(f.crashed).Minus(f.paused)
}

// timely returns the running correct parties that keep to the paper's timing. All others count
// against f for liveness.
func (c *Checker) timely() wire.Set { return c.running().Minus(c.faults.lagging).Minus(c.faults.hasty) }

func (c *Checker) onAction(a *scenario.Action) {
	switch f := &c.faults; {
	case a.Verb.Transacts():
		c.onRequest(a)
		return
	case a.Verb == scenario.Crash && a.After != 0:
		return // the crash gets a notice of its own when it comes
	case a.Verb == scenario.Manual:
		f.manual = !a.Off
		c.loseSynchrony("manual mode has decided when messages arrive and timers fire")
	case a.Verb == scenario.Lose || a.Verb == scenario.Postpone:
		f.passing = fmt.Sprintf("%q at %v", a.Verb, c.clock())
	case f.links.Apply(a):
	case a.Verb == scenario.Send || a.Parties.Empty():
		return
	default:
		for p := range a.Parties.Intersect(c.plan.Parties()).All() {
			c.actOn(p, a)
		}
	}
	c.reassess()
}

func (c *Checker) actOn(p wire.Party, a *scenario.Action) {
	f, party := &c.faults, &c.parties[p-1]
	switch a.Verb {
	case scenario.Crash, scenario.Restart:
		if a.Amnesia {
			party.forget()
		}
		party.Amnesia = party.Amnesia || a.Amnesia || a.Forget > 0
		party.Crashed, party.Paused = a.Verb == scenario.Crash, false
		c.breakStep(p, "a crash")
	case scenario.Corrupt:
		party.Strategy = a.Strategy
	case scenario.Pause:
		party.Paused = !party.Crashed
		c.breakStep(p, "a pause")
	case scenario.Resume:
		party.Paused = false
	case scenario.Slow:
		party.Slow = a.Delay
		include(&f.lagging, p, a.Delay > 0 && a.Delay+c.plan.Timing().Delay > c.plan.Bound)
		if a.Delay > 0 {
			c.breakStep(p, "a slow machine")
		}
	case scenario.Skew:
		party.Skew = 0
		if a.Rate != 1 {
			party.Skew = a.Rate
			c.breakStep(p, "a skewed clock")
		}
		include(&f.hasty, p, a.Rate > 1 && float64(c.plan.Timeout)/a.Rate < float64(c.shortestTimeout()))
	case scenario.Timeout:
		f.passing = fmt.Sprintf("%q at %v", a.Verb, c.clock())
		c.breakStep(p, "an early timeout")
	default:
	}
	include(&f.corrupt, p, party.Corrupt())
	include(&f.crashed, p, party.Crashed)
	include(&f.paused, p, party.Paused)
	include(&f.slow, p, party.Slow > 0)
	include(&f.skewed, p, party.Skew != 0)
}

func include(set *wire.Set, p wire.Party, member bool) {
	if member {
		set.Add(p)
	} else {
		set.Remove(p)
	}
}

// shortestTimeout is the least that the paper allows for the view timer.
func (c *Checker) shortestTimeout() time.Duration {
	return c.plan.Spec.Timeout().At(va.Timing{Bound: c.plan.Bound})
}

// clock returns the time as a reason shows it.
func (c *Checker) clock() time.Duration { return c.now.Round(time.Microsecond) }

// machineMemory is for how many Δ liveness is off after this machine has made a message late.
const machineMemory = 10

// onUntimely takes a message that is held, lost or late. Lateness that the parties' own traffic
// causes never excuses a stall, since the user did not ask for it.
func (c *Checker) onUntimely(n *event.Notice) {
	f, everyone := &c.faults, n.From == 0
	affected := n.To.Minus(f.crashed).Minus(f.corrupt)
	if !everyone && affected.Empty() {
		return
	}
	c.now = max(c.now, n.At)
	changed := c.missSynchrony(n, affected)
	if behind := affected.Intersect(f.slow).Minus(f.lagging); n.Kind == event.Late && n.Cause == event.Asked && !behind.Empty() {
		f.lagging, changed = f.lagging.Union(behind), true
	}
	if (everyone || n.Cause == event.Machine && c.running().Has(n.From)) && (c.guarantees.Liveness.Holds || c.now < f.machineLateUntil) {
		changed = changed || c.guarantees.Liveness.Holds
		f.machineLateUntil = c.now + machineMemory*c.plan.Bound
	}
	if changed {
		c.reassess()
	}
}
