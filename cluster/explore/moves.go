package explore

import (
	"fmt"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The moves of this file last for a view or a few. What one leaves in force ends with the fault phase.

// strategy leans towards those that attack view agreement in a brief run, and recovery in a longer one.
func (d *dealer) strategy() scenario.Strategy {
	switch {
	case d.length == brief && d.oneIn(2):
		return pick(d, scenario.Equivocate, scenario.Equivocate, scenario.Equivocate, scenario.Withhold, scenario.Passive, scenario.Stale, scenario.Invalid, scenario.Twin)
	case d.length == epic, d.length == long && !d.oneIn(6):
		return pick(d, scenario.Liar, scenario.Liar, scenario.Passive, scenario.Passive, scenario.Withhold, scenario.Equivocate)
	}
	return pick(d, scenario.Strategies()...)
}

func (d *dealer) corruptParties() {
	if d.puppets {
		d.become(d.corrupt, scenario.Silent)
		return
	}
	if d.oneIn(2) { // they collude
		d.become(d.corrupt, d.strategy())
		return
	}
	for p := range d.corrupt.All() {
		d.become(wire.SetOf(p), d.strategy())
	}
}

// turnCoat has corrupt parties change their ways, or forget what they have said.
func (d *dealer) turnCoat() {
	parties := d.some(d.corrupt)
	if d.length != brief {
		d.awaitViews(d.IntN(d.views))
	}
	switch roll := d.IntN(6); {
	case parties.Empty():
	case roll == 0:
		d.do(scenario.Action{Verb: scenario.Restart, Parties: parties, Amnesia: true})
	case roll == 1:
		d.do(scenario.Action{Verb: scenario.Restart, Parties: parties, Forget: d.between(1, 8)})
	default:
		d.become(parties, pick(d, scenario.Silent, d.strategy()))
	}
}

// muffle has a corrupt leader show a bad block to only some, and give it little or no support.
func (d *dealer) muffle() {
	view, correct := d.nextCorruptView(), d.plan.Parties().Minus(d.corrupt)
	d.become(d.corrupt, pick(d, scenario.Invalid, scenario.Invalid, scenario.Forge, scenario.Stale, scenario.Equivocate))
	d.drop(scenario.Links{From: d.corrupt, To: d.upTo(d.between(1, correct.Len()/2+1), correct), View: view, Kinds: scenario.KindsOf(wire.Propose)})
	d.drop(scenario.Links{From: d.corrupt, To: pick(d, correct, correct, d.some(correct)), View: view, Kinds: scenario.KindsOf(d.kinds[1:]...)})
	d.awaitView(view + 1)
	if d.oneIn(2) {
		d.become(d.corrupt, scenario.Silent)
	}
}

func (d *dealer) crash() {
	parties := d.some(d.fragile)
	d.sleep(d.hops(0, 2))
	d.on(scenario.Crash, parties)
	d.linger()
	d.on(scenario.Restart, parties)
}

// crashInStep stops parties between two effects of one input: on entering a view, or after a message.
func (d *dealer) crashInStep() {
	parties := d.some(d.fragile)
	if !d.oneIn(4) || parties.Empty() {
		d.crashAfter(parties, d.kind(), 4)
		return
	}
	view := d.nextView()
	d.do(scenario.Action{When: scenario.Moment{View: view}, Verb: scenario.Crash, Parties: parties})
	d.do(scenario.Action{When: scenario.Moment{View: view, Time: d.hops(0, 3)}, Verb: scenario.Restart, Parties: parties})
	d.awaitView(view + 1)
}

// crashAfter waits for at most so many views. The last message may not get out to everyone.
func (d *dealer) crashAfter(parties wire.Set, kind wire.Kind, views int) {
	if parties.Empty() {
		return
	}
	d.do(scenario.Action{Verb: scenario.Crash, Parties: parties, After: kind})
	sent := d.upon(views, func(e *replica.Event) bool {
		return e.Kind == replica.Sent && e.Packet.Kind == kind && parties.Has(e.Party)
	})
	if sent != nil && d.oneIn(2) {
		d.do(scenario.Action{Verb: scenario.Lose, Links: scenario.Links{From: wire.SetOf(sent.Party), To: d.some(d.plan.Parties())}})
	}
	d.sleep(d.hops(0, 2))
	d.on(scenario.Restart, parties)
}

// uponStep waits until a fragile party binds itself in a view, and returns nil if none does.
func (d *dealer) uponStep() *replica.Event {
	among, sent := d.some(d.fragile), d.kind()
	step := pick(d, replica.Sent, replica.Sent, replica.Voted, replica.TimedOut, replica.Prepared, replica.Disabled)
	return d.upon(4, func(e *replica.Event) bool {
		return e.Kind == step && among.Has(e.Party) && (step != replica.Sent || e.Packet.Kind == sent)
	})
}

// bounce restarts a party that has just bound itself, and tempts it to do otherwise.
func (d *dealer) bounce() {
	e := d.uponStep()
	if e == nil {
		return
	}
	parties := pick(d, wire.SetOf(e.Party), wire.SetOf(e.Party), d.fragile)
	d.on(scenario.Restart, parties)
	if d.oneIn(2) {
		d.on(scenario.Timeout, parties)
	}
	d.say(e.View)
}

// hurry fires view timers just as a party has taken a step.
func (d *dealer) hurry() {
	if e := d.uponStep(); e != nil {
		d.on(scenario.Timeout, pick(d, wire.SetOf(e.Party), d.some(d.fragile), d.fragile.Without(e.Party)))
	}
}

// raceTimer puts off what is in flight for a party until just before or after its own timer fires.
func (d *dealer) raceTimer() {
	d.sleep(d.hops(1, 2))
	links := scenario.Links{From: d.plan.Parties(), To: d.some(d.plan.Parties())}
	if !links.To.Minus(d.fragile).Empty() {
		links.From = d.fragile
	}
	var left time.Duration
	d.look(func(s cluster.State) {
		for _, t := range s.Timers(links.To.First()) {
			if t.Kind == replica.ViewTimer || t.Kind == replica.AgreementTimer {
				left = t.Left.Round(d.plan.Delay)
			}
		}
	})
	if delay := left + d.hops(-3, 1); delay > 0 && !links.From.Empty() {
		d.do(scenario.Action{Verb: scenario.Postpone, Links: links, Delay: delay})
		d.awaitViews(2)
	}
}

func (d *dealer) partition() {
	one := d.some(d.fragile)
	groups := []scenario.Group{{Parties: one}, {Parties: d.plan.Parties().Minus(one)}}
	if one.Empty() || groups[1].Parties.Empty() {
		return
	}
	d.sleep(d.hops(0, 2))
	d.do(scenario.Action{Verb: scenario.Partition, Groups: groups})
	d.linger()
	if d.oneIn(2) {
		d.heal(scenario.Links{})
	}
}

// blackOut loses everything to and from some parties, so that only asking again can make it good.
func (d *dealer) blackOut() {
	links := pick(d, d.links(), scenario.Links{From: d.some(d.fragile)})
	d.sleep(d.hops(0, 2))
	d.drop(links)
	d.exhaust()
	d.heal(links)
}

// hideBlock keeps a proposal from some parties, and then the answers when they ask for its body.
func (d *dealer) hideBlock() {
	view, lacking := d.nextView(), d.upTo(d.between(1, d.plan.F+1), d.fragile.Minus(d.corrupt))
	if lacking.Empty() {
		return
	}
	d.drop(scenario.Links{From: d.plan.Parties(), To: lacking, Kinds: scenario.KindsOf(wire.Propose), View: view})
	answers := scenario.Links{From: pick(d, d.plan.Parties(), d.some(d.plan.Parties())), To: lacking, Kinds: scenario.KindsOf(wire.Body)}
	d.drop(answers)
	d.awaitView(view + 1)
	if d.oneIn(3) { // those who have it must find it in their journals
		d.on(scenario.Restart, d.fragile.Minus(lacking))
	}
	d.exhaust()
	d.heal(answers)
}

func (d *dealer) linkRule() {
	a := scenario.Action{Verb: pick(d, scenario.Hold, scenario.Drop, scenario.Drop, scenario.Delay, scenario.Delay, scenario.Duplicate), Links: d.narrowLinks()}
	switch a.Verb {
	case scenario.Drop, scenario.Duplicate:
		a.Percent = pick[float64](d, 100, 100, 30, 60)
	case scenario.Delay: // about a timeout, so that the messages race with the timers
		a.Delay = max(time.Millisecond, d.plan.Timeout+d.hops(-5, 2))
	default:
	}
	if !a.Links.From.Empty() {
		d.do(a)
		d.linger()
	}
}

// slowLinks stays within Δ, so it suits a synchronous protocol too.
func (d *dealer) slowLinks() {
	if slack := d.slack(); slack > 0 {
		links := d.narrowLinks()
		links.From, links.To = d.some(d.plan.Parties()), d.some(d.plan.Parties())
		d.do(scenario.Action{Verb: scenario.Delay, Links: links, Delay: slack / pick[time.Duration](d, 1, 1, 2)})
		d.linger()
	}
}

// speak has a corrupt party say things at the start of a view, or about when it times out.
func (d *dealer) speak() {
	view := d.nextView()
	d.awaitView(view)
	if d.oneIn(2) {
		d.upon(1, func(e *replica.Event) bool { return e.Kind == replica.TimedOut })
	}
	d.sleep(d.hops(0, 3))
	d.say(view)
}

func (d *dealer) say(view wire.View) {
	speaker := d.one(d.corrupt)
	if leader := d.plan.Leaders.Of(view); d.corrupt.Has(leader) {
		speaker = wire.SetOf(leader)
	}
	for range d.between(1, 4) {
		said := scenario.Speech{Kind: d.kind(), View: view, To: d.some(d.plan.Parties().Minus(speaker))}
		switch values := d.vocabulary[said.Kind]; {
		case said.Kind == wire.Cert || speaker.Empty():
			continue
		case !said.Kind.HasValue():
		case values&va.Bot != 0 && (values&va.Valid == 0 || d.oneIn(2)):
			said.Value = scenario.TheBot
		default:
			said.Value = pick[scenario.SpokenValue](d, "A", "B", scenario.TheProposal)
		}
		d.do(scenario.Action{Verb: scenario.Send, Parties: speaker, Speech: said})
	}
}

func (d *dealer) transact() {
	for range d.between(1, 3) {
		a := scenario.Action{Verb: pick(d, scenario.Put, scenario.Put, scenario.Incr, scenario.Del, scenario.Get), Key: pick(d, "a", "b")}
		if a.Verb == scenario.Put {
			a.Text = fmt.Sprint(d.IntN(100))
		}
		d.do(a)
		d.sleep(d.hops(0, 3))
	}
}

// hinder makes some machines misbehave for a while.
func (d *dealer) hinder() {
	do := scenario.Action{Verb: pick(d, scenario.Pause, scenario.Slow, scenario.Skew), Parties: d.some(d.fragile)}
	undo := do
	switch do.Verb {
	case scenario.Pause:
		undo.Verb = scenario.Resume
	case scenario.Slow:
		do.Delay = d.plan.Delay / pick[time.Duration](d, 2, 10)
	default:
		do.Rate, undo.Rate = pick(d, 0.5, 2, 10), 1
	}
	if !do.Parties.Empty() {
		d.do(do)
		d.linger()
		d.do(undo)
	}
}

// meddle lets messages in flight overtake the others, or loses them.
func (d *dealer) meddle() {
	for range d.between(1, 3) {
		d.sleep(d.hops(1, 2))
		if links := d.links(); !links.From.Empty() {
			d.do(scenario.Action{Verb: pick(d, scenario.Deliver, scenario.Lose), Links: links})
		}
	}
}
