package explore

import (
	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The moves of this file cut the links of one view, so that the parties see it end in different ways.

// quorums returns the thresholds of the protocol's rules.
func (d *dealer) quorums() (list []va.Progress) {
	d.look(func(s cluster.State) {
		up := d.plan.Parties().Minus(d.down)
		for _, q := range s.Inspect(max(up.First(), 1), wire.MaxView).Quorums {
			if q.Kind.Counted() && q.Need > 0 {
				list = append(list, q)
			}
		}
	})
	return list
}

// oneShort leaves some parties one message short of a quorum in a view, while the others reach it.
func (d *dealer) oneShort() {
	quorums, view, starved := d.quorums(), d.nextView(), d.some(d.plan.Parties())
	if len(quorums) == 0 {
		return
	}
	q, senders := pick(d, quorums...), d.fragile
	for p := range starved.All() {
		if d.fragile.Has(p) {
			senders = d.plan.Parties()
		}
		from := d.upTo(d.plan.N-q.Need+1, senders.Without(p))
		d.cut(scenario.Links{From: from, To: wire.SetOf(p), Kinds: scenario.KindsOf(q.Kind, wire.Cert), View: view})
		senders = d.fragile
	}
	d.harass(view)
}

// divide lets each kind of message reach other parties in one view, so that they see it end differently.
func (d *dealer) divide() {
	view := d.nextView()
	for range d.between(1, 4) {
		links := d.links()
		links.Kinds, links.View = scenario.KindsOf(d.kind()), view
		if d.plan.Spec.Signed && d.oneIn(2) {
			links.Kinds |= scenario.KindsOf(wire.Cert)
		}
		links.Value = pick[scenario.SpokenValue](d, "", "", scenario.TheBot, scenario.TheProposal)
		d.cut(links)
	}
	d.harass(view)
}

// disagree has a view both prepare a block and get disabled, and lets each party learn only one of the
// two. They then refuse each other's proposals until they ask about a view that they have left.
func (d *dealer) disagree() {
	view, one := d.nextView(), d.upTo(pick(d, d.plan.N/2, d.between(1, d.plan.N-1)), d.fragile)
	other, last := d.fragile.Minus(one), d.lastKind()
	if one.Empty() || other.Empty() {
		return
	}
	counted := scenario.KindsOf(d.kinds[1:]...)
	d.drop(scenario.Links{From: d.plan.Parties(), To: one, View: view, Value: scenario.TheProposal, Kinds: pick(d, counted, last|scenario.KindsOf(wire.Vote, wire.Cert))})
	d.drop(scenario.Links{From: d.plan.Parties(), To: other, View: view, Value: scenario.TheBot, Kinds: last})
	when := scenario.Moment{View: view, Time: d.plan.Delay / 2}
	if !d.plan.Spec.StronglyUnanimous && !d.oneIn(4) { // a voter's timeout counts here, so all may vote first
		when.Time, one = when.Time+d.plan.Delay, d.fragile
	}
	d.do(scenario.Action{When: when, Verb: scenario.Timeout, Parties: one})
	d.awaitView(view + 1)
	d.linger()
	d.heal(scenario.Links{View: view})
}

// lastKind is the message that tells a party how a view ended. Losing an earlier one would keep the
// party from sending it. Where any message can tell, it returns no kind, which means all.
func (d *dealer) lastKind() scenario.Kinds {
	if d.plan.Spec.Signed || d.vocabulary[wire.Ready] == 0 {
		return 0
	}
	return scenario.KindsOf(wire.Ready)
}

// harass fires timers, restarts parties and lets corrupt ones speak in a view whose links are cut.
func (d *dealer) harass(view wire.View) {
	d.awaitView(view)
	for range d.IntN(5) {
		d.sleep(d.hops(0, 2))
		switch d.IntN(5) {
		case 0:
			d.on(scenario.Restart, d.some(d.fragile))
		case 1, 2:
			d.on(scenario.Timeout, d.some(d.fragile))
		default:
			d.say(view)
		}
	}
	d.linger()
	d.heal(scenario.Links{View: view})
}
