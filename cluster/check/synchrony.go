package check

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/wire"
)

// A synchronous protocol takes silence as proof that nobody has committed. So it is safe only if every
// message between correct parties is handled within Δ, and their timers keep in step. Nothing that
// breaks this can be taken back.

// synchrony is what has disturbed the timing of a synchronous protocol.
type synchrony struct {
	outOfStep wire.Set // they count against f for good, and their messages need not be timely
	ways      []string // in which parties fell out of step
	lost      string   // the first thing that broke the timing of the others
}

func (c *Checker) breakStep(p wire.Party, way string) {
	if s := &c.synchrony; c.plan.Spec.Synchronous() && !c.faults.corrupt.Has(p) {
		if s.outOfStep.Add(p); !slices.Contains(s.ways, way) {
			s.ways = append(slices.Clip(s.ways), way)
		}
	}
}

// needsSynchrony reports whether the guarantee of safety still rests on timing.
func (c *Checker) needsSynchrony() bool { return c.plan.Spec.Synchronous() && c.synchrony.lost == "" }

func (c *Checker) loseSynchrony(reason string) {
	if c.needsSynchrony() {
		c.synchrony.lost = reason
	}
}

// inStep returns the parties whose timing a synchronous protocol relies on.
func (c *Checker) inStep() wire.Set {
	return c.plan.Parties().Minus(c.faults.corrupt).Minus(c.synchrony.outOfStep)
}

// missSynchrony takes a message that is held, lost or late, and reports whether that ends the guarantee.
func (c *Checker) missSynchrony(n *event.Notice, affected wire.Set) bool {
	if !c.needsSynchrony() || n.Repair {
		return false
	}
	if n.From == 0 {
		c.loseSynchrony(fmt.Sprintf("this machine stalled for longer at %v", c.clock()))
		return true
	}
	if affected = affected.Intersect(c.inStep()); affected.Empty() || !c.inStep().Has(n.From) {
		return false
	}
	fate := map[event.Kind]string{event.Held: "held", event.Lost: "lost", event.Late: "late"}[n.Kind]
	cause := map[event.Cause]string{
		event.Traffic: ", because the parties' own traffic had filled the link",
		event.Machine: ", because this machine did not keep up",
	}[n.Cause]
	c.loseSynchrony(fmt.Sprintf("one from %v to %v was %s at %v%s", n.From, affected.First(), fate, c.clock(), cause))
	return true
}

// onOverflow takes a message that a limit of the replica has turned away or put off.
func (c *Checker) onOverflow(e *replica.Event) {
	switch inStep := c.inStep(); {
	case !c.needsSynchrony() || !inStep.Has(e.Party):
		return
	case e.From == 0:
		c.loseSynchrony(fmt.Sprintf("a limit of the replica kept %v out of view %d at %v", e.Party, e.View, c.clock()))
	case inStep.Has(e.From):
		c.loseSynchrony(fmt.Sprintf("a limit of the replica made %v turn one from %v away at %v", e.Party, e.From, c.clock()))
	default:
		return
	}
	c.reassess()
}

func (c *Checker) synchronousSafety() Guarantee {
	s, plan := &c.synchrony, c.plan
	ways := strings.Join(s.ways, " or ")
	if faulty := c.faults.corrupt.Union(s.outOfStep); faulty.Len() > plan.F {
		return Guarantee{false, fmt.Sprintf("%s counts %s as a fault for good, and %s faulty, more than f = %d", plan.Spec.Name, ways, are(faulty), plan.F)}
	}
	if s.lost != "" {
		return Guarantee{false, fmt.Sprintf("%s needs every message within Δ = %v, and %s", plan.Spec.Name, plan.Bound, s.lost)}
	}
	reason := fmt.Sprintf("at most f = %d parties were ever faulty", plan.F)
	if ways != "" {
		reason += " (" + ways + " counts)"
	}
	reason += ", and every message came within Δ"
	if plan.Spec.ExtraLag > 0 {
		reason += fmt.Sprintf(", which keeps the parties well within the lag T = %v", plan.Lag)
	}
	return Guarantee{true, reason}
}
