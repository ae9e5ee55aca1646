package explore

import (
	"slices"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// This file has the random choices and the small actions that moves are made of.

func pick[T any](d *dealer, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *dealer) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d *dealer) between(least, most int) int { return least + d.IntN(most-least+1) }

// upTo returns so many of the parties, or all if they are fewer.
func (d *dealer) upTo(count int, among wire.Set) wire.Set {
	parties := slices.Collect(among.All())
	d.Shuffle(len(parties), func(i, j int) { parties[i], parties[j] = parties[j], parties[i] })
	return wire.SetOf(parties[:min(max(count, 0), len(parties))]...)
}

func (d *dealer) one(among wire.Set) wire.Set { return d.upTo(1, among) }

// some returns one of the parties, several or all. It is empty only if they are.
func (d *dealer) some(among wire.Set) wire.Set {
	several := 1 + d.IntN(max(among.Len(), 1))
	return d.upTo(pick(d, 1, 1, several, several, among.Len()), among)
}

// victim returns a correct party that may be made to suffer, or else a corrupt one. It spares the
// spare party where it can, so that the chain needs the victim once that one has gone.
func (d *dealer) victim() wire.Set {
	for _, among := range [...]wire.Set{d.fragile.Minus(d.corrupt).Minus(d.spare), d.spare} {
		if !among.Empty() {
			return d.one(among)
		}
	}
	return d.one(d.corrupt)
}

func (d *dealer) kind() wire.Kind { return pick(d, d.kinds...) }

// links picks links with a fragile party at one end. From is empty if there is no such party.
func (d *dealer) links() scenario.Links {
	links := scenario.Links{From: d.some(pick(d, d.fragile, d.fragile, d.corrupt)), To: d.some(d.plan.Parties())}
	if links.From.Empty() {
		links.From = d.some(d.fragile)
	}
	if !links.From.Empty() && d.oneIn(3) {
		links.From, links.To = d.plan.Parties(), links.From
	}
	if links.From == links.To && links.From.Len() == 1 {
		links.To = wire.Set{}
	}
	return links
}

// narrowLinks are often for a single kind or view.
func (d *dealer) narrowLinks() scenario.Links {
	links := d.links()
	for range pick(d, 0, 1, 1, 2) {
		links.Kinds |= scenario.KindsOf(d.kind())
	}
	if d.oneIn(3) {
		links.View = d.nextView()
	}
	return links
}

// nextView returns a view that is about to begin.
func (d *dealer) nextView() wire.View { return d.front + wire.View(d.between(1, 2)) }

// nextCorruptView returns a view soon to begin that a corrupt party leads, if there is one within a round.
func (d *dealer) nextCorruptView() wire.View {
	view := d.front + 2
	for last := view + wire.View(d.plan.N); view < last && !d.corrupt.Has(d.plan.Leaders.Of(view)); {
		view++
	}
	return view
}

func (d *dealer) awaitView(view wire.View) { d.awaitViews(int(view - min(view, d.front))) }

func (d *dealer) hops(least, most int) time.Duration {
	return d.plan.Delay * time.Duration(d.between(least, most))
}

// linger waits for a few messages, for about a timeout, or for a few views.
func (d *dealer) linger() {
	switch d.IntN(4) {
	case 0:
		d.sleep(d.hops(1, 4))
	case 1:
		d.sleep(min(d.plan.Timeout, 40*d.plan.Delay) + d.hops(-1, 4))
	default:
		d.awaitViews(d.between(1, 4))
	}
}

// exhaust waits until the parties have asked in vain for a while, or have almost given up. On a fast
// chain that would take hundreds of views, so it waits for no more than a dozen.
func (d *dealer) exhaust() {
	end, view := d.now+d.plan.Bound*pick[time.Duration](d, 8, 20, 40), d.front+12
	d.await(func() bool { return d.now >= end || d.front >= view })
}

// slack is how much a link can be delayed and still deliver within Δ.
func (d *dealer) slack() time.Duration {
	if d.plan.Bandwidth > 0 {
		return 0 // the uplink needs it
	}
	return d.plan.Bound - d.plan.Timing().Delay
}

// on takes an action that needs nothing but its parties.
func (d *dealer) on(verb scenario.Verb, parties wire.Set) {
	if !parties.Empty() {
		d.do(scenario.Action{Verb: verb, Parties: parties})
	}
}

func (d *dealer) become(parties wire.Set, strategy scenario.Strategy) {
	if !parties.Empty() {
		d.do(scenario.Action{Verb: scenario.Corrupt, Parties: parties, Strategy: strategy})
	}
}

// cut holds or loses all messages of some links.
func (d *dealer) cut(links scenario.Links) {
	if d.oneIn(2) {
		d.drop(links)
	} else if !links.From.Empty() {
		d.do(scenario.Action{Verb: scenario.Hold, Links: links})
	}
}

func (d *dealer) drop(links scenario.Links) {
	if !links.From.Empty() {
		d.do(scenario.Action{Verb: scenario.Drop, Links: links, Percent: 100})
	}
}

// heal takes links without parties to mean those of all parties.
func (d *dealer) heal(links scenario.Links) {
	if links.From.Empty() {
		links.From, links.To = scenario.Everyone(), wire.Set{}
	}
	d.do(scenario.Action{Verb: scenario.Heal, Links: links})
}
