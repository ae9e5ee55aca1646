package replica

import (
	"time"

	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

// Votes name a block by its digest, so a party can prepare or commit one that it has never seen.
// It then fetches the body, and no vote waits for that. [repair.Fetcher] chooses whom to ask.

const reasonUnasked = "not asked for"

// staleTicks is how long a measured round trip is trusted.
const staleTicks = 8

// pace decides when to measure the round trip, which says how soon a silent source can be passed
// over. The protocol knows only Δ, which may be thousands of times too long.
type pace struct {
	enteredAt  time.Duration
	lastViews  [2]time.Duration // how long they took
	waiting    bool
	measureAt  time.Duration
	trustedFor int // until this tick
}

func newPace(c Config) pace { return pace{lastViews: [2]time.Duration{c.Bound / 4, c.Bound / 4}} }

func (p *pace) enterView(now time.Duration) {
	if now > p.enteredAt {
		p.lastViews, p.enteredAt = [2]time.Duration{p.lastViews[1], now - p.enteredAt}, now
	}
}

// measureRoundTrip probes the others once something has been wanted for as long as a view takes.
func (r *Replica) measureRoundTrip() {
	p := &r.pace
	if r.fetcher.Len() == 0 || r.ticks < p.trustedFor {
		p.waiting = false
		return
	}
	if !p.waiting {
		p.waiting, p.measureAt = true, r.now+min(p.lastViews[0], p.lastViews[1], r.config.Bound)
	}
	if r.now < p.measureAt {
		r.setAlarm(p.measureAt, true)
		return
	}
	p.waiting, p.trustedFor = false, r.ticks+staleTicks
	r.probe(r.others)
}

// need asks for a body unless it is here or of no use, and reports whether it is still missing.
func (r *Replica) need(l link) bool {
	if l.view <= r.chain.tip.view || r.chain.bodies[l.digest] != nil {
		return false
	}
	r.due = true
	if !r.fetcher.Wants(l.digest) && r.worthFetching(l.view) {
		// Whoever has just completed the quorum is likely to hold the block, and to be near.
		r.fetcher.Add(repair.Want{Digest: l.digest, View: l.view, Likely: r.holders(l.view), First: r.sender})
		if !r.leftBehind() { // otherwise catching up may yet prefer a snapshot
			r.sendFetches()
		}
	}
	return true
}

// worthFetching reports whether a block of a view could be delivered, and no snapshot takes its place.
func (r *Replica) worthFetching(view wire.View) bool {
	return view > max(r.chain.tip.view, r.floor, r.transfer.Target.View)
}

// holders returns the parties that should have the block of a view.
func (r *Replica) holders(number wire.View) wire.Set {
	var parties wire.Set
	if number <= r.vouched.View {
		parties = r.reports.By(r.vouched)
	}
	if r.sender != 0 {
		parties.Add(r.sender)
	}
	if v := r.views[number]; v != nil {
		for i, heard := range v.heard {
			if heard.VoteForABlock() {
				parties.Add(wire.Party(i + 1))
			}
		}
	}
	return parties
}

func (r *Replica) dropUselessWants() {
	if r.fetcher.Len() > 0 {
		r.fetcher.Drop(func(w *repair.Want) bool { return !w.Piece && !r.worthFetching(w.View) })
	}
}

func (r *Replica) sendFetches() {
	for {
		w, source := r.fetcher.Next(r.now, r.heldBytes() > r.softBytes())
		if source == 0 {
			return
		}
		r.send(wire.Pack(wire.Message{Kind: wire.Fetch, View: w.View, Value: wire.Value{Digest: w.Digest}}), wire.SetOf(source))
	}
}

func (r *Replica) passOverSilentSources() {
	for silent := r.fetcher.PassOver(r.now); silent != 0; silent = r.fetcher.PassOver(r.now) {
		r.note(RulePassOver, r.current.number, silent)
	}
}

func (r *Replica) onRefusal(from wire.Party, p *wire.Packet) {
	if !r.fetcher.Refused(from, p.Request.Lacks) {
		r.reject(from, p, reasonUnasked)
		return
	}
	r.accept(from, p)
	r.note(RuleRefused, r.current.number, from)
	if r.transfer.Active() && p.Request.Lacks == r.transfer.Target.State {
		r.onRootRefused()
	}
}

// onBody goes by the digest that was computed here from the block's bytes, so a wrong block is just
// one that nobody asked for.
func (r *Replica) onBody(from wire.Party, p *wire.Packet) {
	if p.View <= r.floor || !r.fetcher.Answered(from, p.Block.Digest, r.now) {
		r.reject(from, p, reasonUnasked)
		return
	}
	r.accept(from, p)
	r.patience.undelivered, r.due = 0, true
	r.takeBody(from, p)
}

// takeBody keeps the block of a proposal or of an answer.
func (r *Replica) takeBody(from wire.Party, p *wire.Packet) {
	if from != r.config.Self { // this party's own proposals are in the journal already
		r.write(recordBody, p.View).packet = p
	}
	r.chain.keep(p.Block)
	r.due = r.due || r.fetcher.Len() > 0
	r.fetcher.Saw(p.Block)
	r.deliver()
}
