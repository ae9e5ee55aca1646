package explore

import (
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// The moves of this file last for dozens or hundreds of views, and are aimed at recovery.

// checkpointEvery is the replica's distance between checkpoints, in views.
const checkpointEvery = 32

// straggle leaves up to f parties behind, and strikes again as they catch up. They leave and return
// at different times. Mostly the faulty parties desert meanwhile, so that the chain needs them all.
func (d *dealer) straggle() {
	end, over := wire.View(d.views), false
	stragglers := d.victim()
	if d.plan.F > 1 && !d.oneIn(4) {
		stragglers = stragglers.Union(d.one(d.fragile.Minus(d.corrupt).Minus(d.spare).Minus(stragglers)))
	}
	for last := end + wire.View(d.plan.N); end < last && stragglers.Has(d.plan.Leaders.Of(end)); {
		end++ // so that the last view has a block
	}
	for i, p := range slices.Collect(stragglers.All()) {
		party, leaves := wire.SetOf(p), pick(d, 0, 0, d.IntN(min(d.views, 12)), d.IntN(d.views))
		if i > 0 && d.oneIn(2) { // too late for a jump, so it needs the relays of one that has jumped
			leaves = d.views - d.IntN(min(d.views, 20))
		}
		d.play(func() {
			d.awaitViews(leaves)
			d.keepAway(party, func() {
				if d.await(func() bool { return over }); stragglers.Len() > 1 && d.oneIn(2) {
					d.exhaust()
				}
			})
			if d.length == long && !d.deserted && (d.plan.Load > 0 || d.oneIn(3)) {
				d.outlastTransfer(party)
			} else if d.length != brief && d.oneIn(3) {
				d.restartAfterJump(party)
			}
			for range pick(d, 0, 1, 1, 2, 3) {
				d.strikeRecovery(party)
			}
		})
	}
	if d.oneIn(5) || d.length == brief && d.oneIn(2) {
		d.deafen(d.one(d.fragile.Minus(d.corrupt).Minus(d.spare).Minus(stragglers)))
	}
	if d.length != brief && d.oneIn(3) {
		d.awaitView(end)
	} else {
		d.desertAfter(end, stragglers)
	}
	over = true
}

// deafen keeps some kinds of message from a party. It may keep up without them, and then does not
// know that it owes the others a relay.
func (d *dealer) deafen(party wire.Set) {
	links := scenario.Links{From: d.plan.Parties(), To: party}
	for _, kind := range d.kinds[d.between(1, len(d.kinds)-1):] {
		if !d.oneIn(4) {
			links.Kinds |= scenario.KindsOf(kind)
		}
	}
	if !party.Empty() && links.Kinds != 0 {
		d.drop(links)
	}
}

// desertAfter has the faulty parties help until a view and no further.
func (d *dealer) desertAfter(view wire.View, stragglers wire.Set) {
	deserters := d.corrupt.Union(d.spare).Minus(stragglers)
	if view > d.front {
		d.drop(scenario.Links{From: deserters, To: d.plan.Parties(), View: view + 1})
	}
	d.awaitView(view + 1)
	d.sleep(4 * d.plan.Timing().Delay) // for their last reports to get out
	d.become(d.corrupt.Intersect(deserters), scenario.Silent)
	d.on(scenario.Crash, d.spare.Intersect(deserters))
	if d.deserted = true; d.oneIn(4) {
		d.exhaust()
	}
}

// churn gives each checkpoint another state, at less cost than a load. A straggler fetches no snapshot
// that is like its own.
func (d *dealer) churn() {
	for view := 2; view < d.views+4*checkpointEvery; view += checkpointEvery {
		d.do(scenario.Action{When: scenario.Moment{View: wire.View(view)}, Verb: scenario.Incr, Key: "a"})
	}
}

// withholdReports has the faulty parties report their checkpoints to only some, and later to nobody. With
// a straggler away, the parties then disagree on what is stable, and some retire views that others keep.
func (d *dealer) withholdReports() {
	links := scenario.Links{From: d.corrupt.Union(d.spare), To: d.some(d.plan.Parties()), Kinds: scenario.KindsOf(wire.Checkpoint)}
	if d.oneIn(2) {
		links.Kinds |= scenario.KindsOf(wire.Status)
	}
	d.cut(links)
	if d.oneIn(2) {
		d.awaitViews(d.IntN(d.views))
		links.To = d.plan.Parties()
		d.cut(links)
	}
}

// relay leaves two parties behind, which return at different times. Where the chain cannot do without
// both, the second leaves as the first returns.
func (d *dealer) relay() {
	first := d.victim()
	second := d.one(d.fragile.Minus(d.corrupt).Minus(first))
	if d.plan.F > 1 && !second.Empty() {
		d.on(scenario.Crash, second)
	}
	d.keepAway(first, func() { d.awaitViews(d.views) })
	d.uponRecovery(first)
	d.keepAway(second, func() { d.awaitViews(d.between(1, d.views/2)) })
}

// keepAway shuts a party out while something goes on, in one of the ways that leave it lacking different things.
func (d *dealer) keepAway(party wire.Set, meanwhile func()) {
	if party.Empty() {
		return
	}
	links := scenario.Links{From: d.plan.Parties().Minus(party), To: party}
	switch d.IntN(8) {
	case 0, 1, 2, 5:
		d.on(scenario.Crash, party)
		defer d.on(scenario.Restart, party)
	case 3:
		d.on(scenario.Pause, party)
		defer d.on(scenario.Resume, party)
	case 4: // it follows the views, and lacks the blocks
		links.Kinds = scenario.KindsOf(wire.Propose, wire.Body, wire.Snapshot)
		fallthrough
	default:
		d.cut(links)
		defer d.heal(links)
	}
	meanwhile()
}

// uponRecovery waits until a party takes one of the steps of catching up, and returns nil if it does not.
func (d *dealer) uponRecovery(party wire.Set) *replica.Event {
	step := pick(d, replica.RuleJump, replica.RuleJump, replica.RuleSnapshot, replica.RuleAsk, "")
	return d.upon(8, func(e *replica.Event) bool {
		return party.Has(e.Party) && (e.Kind == replica.Synced || e.Kind == replica.Recovering && e.Rule == step)
	})
}

// strikeRecovery interrupts a party that is catching up, or takes away what it relies on.
func (d *dealer) strikeRecovery(party wire.Set) {
	if d.oneIn(4) {
		d.crashAfter(party, pick(d, wire.Fetch, wire.Fetch, wire.Checkpoint, wire.Vote), 8)
		return
	}
	if d.uponRecovery(party) == nil {
		return
	}
	d.sleep(pick(d, 0, 0, d.hops(1, 4)))
	switch others := d.plan.Parties().Minus(party); d.IntN(7) {
	case 0, 1:
		d.on(scenario.Restart, party)
	case 2:
		d.on(scenario.Restart, d.some(d.fragile))
	case 3:
		d.do(scenario.Action{Verb: scenario.Lose, Links: scenario.Links{From: party}})
	case 4, 5: // what it is fetching may be retired meanwhile
		links := pick(d, scenario.Links{From: party}, scenario.Links{From: others, To: party, Kinds: scenario.KindsOf(wire.Body, wire.Snapshot)})
		d.drop(links)
		d.awaitViews(pick(d, 2, 70))
		d.heal(links)
	default:
		d.become(d.corrupt, pick(d, scenario.Silent, scenario.Liar))
	}
}

// restartAfterJump leaves a party with nothing but its journal to say where it has got to.
func (d *dealer) restartAfterJump(party wire.Set) {
	if d.upon(16, func(e *replica.Event) bool { return party.Has(e.Party) && e.Rule == replica.RuleJump }) != nil {
		d.sleep(pick(d, 0, d.hops(1, 8)))
		d.on(scenario.Restart, party)
	}
}

// outlastTransfer cuts a party off in the middle of fetching a snapshot, until the others have let that go.
func (d *dealer) outlastTransfer(party wire.Set) {
	began := d.upon(16, func(e *replica.Event) bool {
		return party.Has(e.Party) && e.Kind == replica.Recovering && e.Rule == replica.RuleSnapshot
	})
	if began == nil {
		return
	}
	d.sleep(pick(d, 0, 0, d.hops(1, 3))) // mostly it has the list of pieces, and none of them
	links := scenario.Links{From: party, To: d.plan.Parties(), Kinds: scenario.KindsOf(wire.Fetch, wire.Status)}
	d.drop(links)
	const patience = 36 // the others keep a snapshot for a silent asker for less than so many Δ
	end := d.now + patience*d.plan.Bound
	d.awaitView(began.View + 2*checkpointEvery + 4)
	d.await(func() bool { return d.now >= end })
	d.heal(links)
}

// starve loses or holds what recovery itself depends on, until the faults end.
func (d *dealer) starve() {
	d.awaitViews(pick(d, 0, d.IntN(d.views)))
	for range d.between(1, 3) {
		links := d.links()
		links.Kinds = pick(d, scenario.KindsOf(wire.Checkpoint), scenario.KindsOf(wire.Checkpoint), scenario.KindsOf(wire.Checkpoint, wire.Status),
			scenario.KindsOf(wire.Snapshot), scenario.KindsOf(wire.Status), scenario.KindsOf(wire.Fetch), scenario.KindsOf(wire.Propose, wire.Body))
		if d.oneIn(4) && !links.From.Empty() {
			d.do(scenario.Action{Verb: scenario.Drop, Links: links, Percent: 50})
		} else {
			d.cut(links)
		}
	}
}

// holdOneView keeps back messages of one view until a party has retired it, and then lets them arrive.
func (d *dealer) holdOneView() {
	d.awaitViews(d.IntN(16))
	links := d.narrowLinks()
	if links.View = d.nextView(); links.From.Empty() {
		return
	}
	d.do(scenario.Action{Verb: scenario.Hold, Links: links})
	d.upon(80, func(e *replica.Event) bool { return e.Kind == replica.Retired && e.View >= links.View })
	if d.sleep(d.hops(0, 2)); d.oneIn(3) {
		d.on(scenario.Restart, d.some(d.fragile))
	}
	d.heal(scenario.Links{View: links.View})
	d.say(links.View)
}

// strikeAtCheckpoint restarts parties, or loses their reports, just as a checkpoint is made or views are retired.
func (d *dealer) strikeAtCheckpoint() {
	d.awaitViews(d.IntN(d.views))
	parties, retires := d.some(d.fragile), d.oneIn(2)
	e := d.upon(40, func(e *replica.Event) bool {
		if retires {
			return e.Kind == replica.Retired && parties.Has(e.Party)
		}
		return e.Kind == replica.Sent && e.Packet.Kind == wire.Checkpoint && !e.Again && parties.Has(e.Party)
	})
	if e == nil {
		return
	}
	if !retires && d.oneIn(2) {
		d.do(scenario.Action{Verb: scenario.Lose, Links: scenario.Links{From: parties, Kinds: scenario.KindsOf(wire.Checkpoint)}})
	}
	d.awaitViews(pick(d, 0, 0, d.IntN(8)))
	d.on(scenario.Restart, parties)
}

// withholdCommits lets views pass without a commit, so that nothing can be retired and a backlog builds up.
func (d *dealer) withholdCommits() {
	links := scenario.Links{From: d.plan.Parties(), To: pick(d, d.fragile, d.fragile, d.some(d.fragile))}
	for _, kind := range []wire.Kind{wire.Commit, wire.Finalize} {
		if slices.Contains(d.kinds, kind) {
			links.Kinds |= scenario.KindsOf(kind)
		}
	}
	if links.Kinds == 0 { // votes commit here, so each party gets too few for that, but enough to go on
		links.From, links.Kinds = d.upTo(d.plan.F+2, links.From), scenario.KindsOf(wire.Vote)
	}
	if !links.To.Empty() {
		d.cut(links)
		d.awaitViews(d.views)
		d.heal(links)
	}
}
