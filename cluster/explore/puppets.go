package explore

import (
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// A strategy plays the same trick in every view. In a puppet show the corrupt parties say only what
// the dealer has them say, so every view gets an attack of its own. That takes no fault of a correct
// party or its links, and so the paper's bounds on latency are checked all the way.

func (d *dealer) puppetShow() {
	for view := wire.View(1); view <= wire.View(d.views); view = max(view, d.front) + 1 {
		d.pullStrings(view)
		d.awaitView(view)
	}
	if d.oneIn(4) {
		d.prepareTwo()
	}
	d.awaitViews(1)
}

// prepareTwo has a corrupt leader get two blocks prepared, and lets each party learn of only one.
func (d *dealer) prepareTwo() {
	view, correct := d.nextCorruptView(), d.plan.Parties().Minus(d.corrupt)
	if correct.Len() < 2 {
		return
	}
	voters, learners := d.upTo(correct.Len()/2, correct), d.upTo(d.between(1, correct.Len()-1), correct)
	for _, block := range []scenario.SpokenValue{"A", "B"} {
		d.cue(d.corrupt.Intersect(wire.SetOf(d.plan.Leaders.Of(view))), 0, scenario.Speech{Kind: wire.Propose, View: view, Value: block, To: voters})
		for _, kind := range d.kinds {
			if said := (scenario.Speech{Kind: kind, View: view, Value: block, To: correct}); kind.HasValue() && d.speaksFor(kind, block) {
				if kind == wire.Vote && d.plan.Spec.IgnoreEquivocators {
					said.To = voters
				}
				d.cue(d.corrupt, 0, said)
			}
		}
		if !d.plan.Spec.Synchronous() {
			d.drop(scenario.Links{From: d.plan.Parties(), To: learners, View: view, Value: block, Kinds: d.lastKind()})
		}
		voters, learners = correct.Minus(voters), correct.Minus(learners)
	}
	d.awaitView(view + 1)
}

// pullStrings scripts a view that has yet to begin. Each value has its favourites, which hear most of
// what is said for it, because a threshold is mostly crossed by telling one party more than the rest.
func (d *dealer) pullStrings(view wire.View) {
	correct, leader := d.plan.Parties().Minus(d.corrupt), d.plan.Leaders.Of(view)
	blocks := []scenario.SpokenValue{scenario.TheProposal}
	if d.corrupt.Has(leader) {
		blocks = []scenario.SpokenValue{"A", "B"}[:pick(d, 1, 2, 2)]
		left := correct
		for _, block := range blocks {
			to := d.upTo(pick(d, d.between(1, correct.Len()), d.between(1, correct.Len()), left.Len()), left)
			d.cue(wire.SetOf(leader), pick(d, 0, 0, 0, 0, d.lateMoment()), scenario.Speech{Kind: wire.Propose, View: view, Value: block, To: to})
			left = left.Minus(to)
		}
	}
	for _, value := range append(blocks, scenario.TheBot) {
		favourites, moment := d.upTo(pick(d, 1, d.between(1, correct.Len()), d.between(1, correct.Len())), correct), pick(d, 0, 0, d.lateMoment())
		for _, kind := range d.kinds {
			said := scenario.Speech{Kind: kind, View: view, Value: value}
			if !d.speaksFor(kind, value) || d.oneIn(4) {
				continue
			}
			if !kind.HasValue() {
				said.Value = ""
			}
			said.To = pick(d, favourites, favourites, favourites, favourites.Union(d.some(correct)), d.some(correct))
			d.cue(d.corrupt, pick(d, moment, moment, moment, d.lateMoment()), said)
		}
	}
}

// speaksFor reports whether the protocol has a message of a kind in support of a block, or of ⊥.
func (d *dealer) speaksFor(kind wire.Kind, value scenario.SpokenValue) bool {
	switch {
	case kind == wire.Finalize: // it names no value
		return value != scenario.TheBot
	case value == scenario.TheBot:
		return d.vocabulary[kind]&va.Bot != 0
	}
	return kind.Counted() && d.vocabulary[kind]&va.Valid != 0
}

// lateMoment is a few messages into a view, or about when one of its timers fires.
func (d *dealer) lateMoment() time.Duration {
	moments := []time.Duration{d.hops(1, 3), d.plan.Timeout + d.hops(-3, 2)}
	if d.plan.Spec.Synchronous() {
		moments = append(moments, d.plan.Timeout+d.plan.Lag+d.plan.Bound+d.hops(-3, 2))
	}
	return max(pick(d, moments...), 0)
}

// cue has corrupt parties say something so long into its view.
func (d *dealer) cue(speakers wire.Set, after time.Duration, said scenario.Speech) {
	if said.To.Empty() {
		return
	}
	// At the very instant at which a view begins, its leader may not have left the one before.
	when := scenario.Moment{View: said.View, Time: max(after, time.Microsecond)}
	for p := range speakers.All() {
		d.do(scenario.Action{When: when, Verb: scenario.Send, Parties: wire.SetOf(p), Speech: said})
	}
}

// tiltLinks makes some links slower from the start, but no slower than Δ.
func (d *dealer) tiltLinks() {
	for range d.IntN(3) {
		if slack := d.slack(); slack > 0 {
			links := scenario.Links{From: d.some(d.plan.Parties()), To: d.some(d.plan.Parties())}
			d.do(scenario.Action{Verb: scenario.Delay, Links: links, Delay: slack / pick[time.Duration](d, 1, 1, 2)})
		}
	}
}
