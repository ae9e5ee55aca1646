package explore

import (
	"fmt"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The moves that a random schedule is made of. Each is undone by the end of the fault phase, or
// stays within the protocol's assumptions.

// strategy leans towards those that attack view agreement itself.
func (d *dealer) strategy() scenario.Strategy {
	return pick(d, pick(d, scenario.Strategies()...), pick(d, scenario.Equivocate, scenario.Withhold, scenario.Random, scenario.Passive, scenario.Invalid))
}

func (d *dealer) corruptParties() {
	if d.corrupt.Empty() {
		return
	}
	if d.oneIn(2) { // they collude
		d.add(0, scenario.Action{Verb: scenario.Corrupt, Parties: d.corrupt, Strategy: d.strategy()})
	} else {
		for p := range d.corrupt.All() {
			d.add(0, scenario.Action{Verb: scenario.Corrupt, Parties: wire.SetOf(p), Strategy: d.strategy()})
		}
	}
	if d.oneIn(4) {
		d.add(d.after(0), scenario.Action{Verb: scenario.Corrupt, Parties: d.some(d.corrupt), Strategy: d.strategy()})
	}
	if d.oneIn(8) {
		d.add(d.after(0), scenario.Action{Verb: scenario.Restart, Parties: d.some(d.corrupt), Amnesia: true})
	}
}

func (d *dealer) crash() {
	parties, at := d.some(d.fragile), d.moment()
	if parties.Empty() {
		return
	}
	crash := scenario.Action{Verb: scenario.Crash, Parties: parties}
	restart := scenario.Action{Verb: scenario.Restart, Parties: parties}
	if d.oneIn(4) { // halfway through the effects of an input
		crash.When.View = wire.View(2 + d.IntN(4))
		restart.When.View, at = crash.When.View, 0
	}
	d.add(at, crash)
	d.add(d.after(at), restart)
}

// longOutage keeps a party away until the others have retired its views.
func (d *dealer) longOutage(p wire.Party) {
	const views = 72
	plan := d.plan
	each := plan.Spec.BlockTime().At(plan.Timing()) + plan.Spec.ViewDuration(plan.Timing(), plan.Timeout)/time.Duration(plan.N)
	d.add(d.moment(), scenario.Action{Verb: scenario.Crash, Parties: wire.SetOf(p)})
	d.phase += (views * each).Truncate(time.Millisecond)
	d.add(d.phase, scenario.Action{Verb: scenario.Restart, Parties: wire.SetOf(p)})
}

// starve loses or holds, for long enough that checkpoints pass, what recovery itself depends on. The
// corrupt parties, which may have vouched for checkpoints, can then fall silent.
func (d *dealer) starve() {
	plan := d.plan
	d.phase += (time.Duration(40+d.IntN(100)) * plan.Spec.BlockTime().At(plan.Timing())).Truncate(time.Millisecond)
	for range 2 + d.IntN(6) {
		links := d.links(pick(d, d.fragile, d.fragile, d.corrupt))
		links.View, links.Kinds = 0, pick(d, links.Kinds, links.Kinds, scenario.KindsOf(wire.Checkpoint),
			scenario.KindsOf(wire.Checkpoint, wire.Snapshot), scenario.KindsOf(wire.Status), scenario.KindsOf(wire.Propose, wire.Body))
		if !links.From.Empty() {
			d.add(d.moment(), pick(d, scenario.Action{Verb: scenario.Drop, Links: links, Percent: 100}, scenario.Action{Verb: scenario.Hold, Links: links}))
		}
	}
	if !d.corrupt.Empty() && d.oneIn(2) {
		d.add(d.phase, scenario.Action{Verb: scenario.Corrupt, Parties: d.corrupt, Strategy: scenario.Silent})
	}
}

func (d *dealer) partition() {
	one := d.some(d.fragile)
	other := d.plan.Parties().Minus(one)
	if d.plan.Spec.Synchronous() {
		other = d.some(other)
		one = one.Intersect(d.corrupt)
	}
	if one.Empty() || other.Empty() {
		return
	}
	at := d.moment()
	d.add(at, scenario.Action{Verb: scenario.Partition, Groups: []scenario.Group{{Parties: one}, {Parties: other}}})
	if d.oneIn(2) {
		d.add(d.after(at), scenario.Action{Verb: scenario.Heal, Links: scenario.Links{From: scenario.Everyone()}})
	}
}

// links picks links that start at the given parties, often for a single kind or view.
func (d *dealer) links(from wire.Set) scenario.Links {
	links := scenario.Links{From: d.some(from), To: d.some(d.plan.Parties())}
	if links.From == links.To && links.From.Len() == 1 {
		links.To = wire.Set{}
	}
	for range pick(d, 0, 1, 1, 2) {
		links.Kinds |= scenario.KindsOf(d.kind())
	}
	if d.oneIn(3) {
		links.View = wire.View(1 + d.IntN(5))
	}
	return links
}

// kind picks one of the protocol's own kinds.
func (d *dealer) kind() wire.Kind {
	for {
		kind := wire.Propose + wire.Kind(d.IntN(int(wire.Cert)))
		if kind == wire.Propose || d.vocabulary[kind] != 0 || kind == wire.Cert && d.plan.Spec.Signed {
			return kind
		}
	}
}

func (d *dealer) linkRule() {
	from := d.fragile
	if d.plan.Spec.Synchronous() || d.oneIn(3) {
		from = d.corrupt
	}
	if from.Empty() {
		return
	}
	a := scenario.Action{Verb: pick(d, scenario.Hold, scenario.Drop, scenario.Drop, scenario.Delay, scenario.Delay, scenario.Duplicate), Links: d.links(from)}
	switch a.Verb {
	case scenario.Drop, scenario.Duplicate:
		a.Percent = pick[float64](d, 100, 100, 30, 60)
	case scenario.Delay: // about a timeout, so that the messages race with the timers
		a.Delay = max(time.Millisecond, d.plan.Timeout+d.plan.Delay*time.Duration(d.IntN(8)-5))
	default:
	}
	d.add(d.moment(), a)
}

// slack is how much a link can be delayed and still deliver within Δ.
func (d *dealer) slack() time.Duration { return d.plan.Bound - d.plan.Timing().Delay }

func (d *dealer) slowLinks() {
	if slack := d.slack(); slack > 0 {
		d.add(d.moment(), scenario.Action{Verb: scenario.Delay, Links: d.links(d.plan.Parties()), Delay: slack / pick[time.Duration](d, 1, 1, 2)})
	}
}

// slowParty lasts into the calm phase, where it stretches δ for the latency bounds.
func (d *dealer) slowParty() {
	if slack := d.slack(); slack > 0 {
		d.add(d.phase, scenario.Action{Verb: scenario.Delay, Links: scenario.Links{From: d.some(d.plan.Parties())}, Delay: slack})
	}
}

// speak has a corrupt party say a few things in one view.
func (d *dealer) speak() {
	if d.corrupt.Empty() {
		return
	}
	speaker, view := wire.SetOf(d.some(d.corrupt).First()), wire.View(1+d.IntN(5))
	for range 1 + d.IntN(3) {
		said := scenario.Speech{Kind: d.kind(), View: view, To: d.some(d.plan.Parties().Minus(speaker))}
		switch values := d.vocabulary[said.Kind]; {
		case said.Kind == wire.Cert:
			continue
		case !said.Kind.HasValue():
		case values&va.Bot != 0 && (values&va.Valid == 0 || d.oneIn(2)):
			said.Value = scenario.TheBot
		default:
			said.Value = pick[scenario.SpokenValue](d, "A", "B", scenario.TheProposal)
		}
		at := pick(d, 0, d.plan.Delay*time.Duration(d.IntN(4)), d.plan.Timeout+d.plan.Delay*time.Duration(d.IntN(3)))
		d.add(at, scenario.Action{When: scenario.Moment{View: view}, Verb: scenario.Send, Parties: speaker, Speech: said})
	}
}

func (d *dealer) put() {
	d.add(d.moment(), scenario.Action{Verb: scenario.Put, Key: "key", Text: fmt.Sprint(d.IntN(100))})
}

// hinder makes a corrupt party's machine misbehave for a while.
func (d *dealer) hinder() {
	parties, at := d.some(d.corrupt), d.moment()
	if parties.Empty() {
		return
	}
	do := scenario.Action{Verb: pick(d, scenario.Pause, scenario.Slow, scenario.Skew, scenario.Timeout), Parties: parties}
	undo := do
	switch do.Verb {
	case scenario.Pause:
		undo.Verb = scenario.Resume
	case scenario.Slow:
		do.Delay = d.plan.Delay / 2
	case scenario.Skew:
		do.Rate, undo.Rate = pick(d, 0.5, 2, 10), 1
	default:
	}
	d.add(at, do)
	d.add(d.after(at), undo)
}

// meddle delivers, loses or postpones what the corrupt parties have in flight.
func (d *dealer) meddle() {
	if d.corrupt.Empty() {
		return
	}
	a := scenario.Action{Verb: pick(d, scenario.Deliver, scenario.Lose, scenario.Postpone), Links: d.links(d.corrupt)}
	if a.Verb == scenario.Postpone {
		a.Delay = d.plan.Timeout
	}
	d.add(d.moment(), a)
}
