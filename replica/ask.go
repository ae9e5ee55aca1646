package replica

import (
	"time"

	"simplexlab/replica/internal/repair"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// A party that may have missed messages asks each of the others for theirs, some views at a time.
// The request is a status, which says what has been heard already, so only the gaps come back.

const (
	eagerTicks = 8 // a party that is stuck asks on each of so many ticks
	slowTicks  = 4 // and then once in so many

	// farAhead is by how many views the others must lead for a party to ask without waiting for a tick.
	farAhead = 8
	// maxAskedAhead is how far past its own view a party asks.
	maxAskedAhead = 8192
	// overdueViews is how many views can pass without a stable checkpoint before a report must be missing.
	overdueViews = 256
)

// patience measures, in ticks, for how long nothing has happened.
type patience struct {
	limit       int // no view takes longer while messages arrive within Δ
	inView      int
	undelivered int       // with a block in sight that is not delivered
	ahead       wire.View // a view that some correct party had reached by the last tick
	stuck       int
	doubt       bool // it has left a view whose proposal it could not find safe

	hurriedAt, helpedAt int // the ticks of the last requests that did not wait for one
}

func newPatience(config Config) patience {
	spec, inBounds := config.Protocol.Spec(), va.Timing{Delay: 1, Bound: 1}
	return patience{limit: int(spec.ViewDuration(inBounds, spec.Timeout().At(inBounds)))/2 + 1}
}

// askIfStuck runs on each tick.
func (r *Replica) askIfStuck() {
	p := &r.patience
	p.inView++
	// Views can also pass without any commit, when parties disagree on how an old one ended.
	if r.chain.newest > r.chain.tip.view || len(r.chain.pending) > 0 || r.fetcher.Len() > 0 {
		p.undelivered++
	}
	stuck := p.inView > p.limit || p.undelivered > p.limit || p.ahead > r.current.number
	r.findFront()
	p.ahead = min(r.front, r.current.number+1)
	if !stuck {
		p.stuck = 0
		if r.current.number > r.retirable+r.window()+overdueViews {
			r.probe(r.others) // the answers bring the reports
		}
		return
	}
	if p.stuck++; p.stuck <= eagerTicks || p.stuck%slowTicks == 0 {
		r.ask(p.stuck > 1)
	}
}

// noteSpeaker notes that a party has spoken in a later view than before.
func (r *Replica) noteSpeaker(sender *contact, view wire.View) {
	sender.highest = view
	if view < r.current.number+farAhead || view <= r.front {
		return
	}
	// Where δ is far below Δ, thousands of views could pass before the next tick.
	if r.findFront(); r.front >= r.current.number+farAhead && r.patience.hurriedAt != r.ticks && r.sweeping().Len() <= r.config.F {
		r.patience.hurriedAt = r.ticks
		r.ask(false)
	}
}

func (r *Replica) findFront() {
	r.front = r.believed(func(i int) wire.View { return r.contacts[i].highest })
}

// sweeping returns the parties whose messages this one is asking for.
func (r *Replica) sweeping() (parties wire.Set) {
	for p := range r.others.All() {
		if r.peers[p-1].sweep.Busy() {
			parties.Add(p)
		}
	}
	return parties
}

// ask asks everyone for the views that can still matter. With help, it also has the others look for
// gaps of their own: this party may need the relay of one that misses a message without knowing it.
func (r *Replica) ask(help bool) {
	from := before(r.current.number, r.reach())
	if r.patience.doubt || r.doubtsProposal() {
		// Whether a block is safe depends on every view since the latest that is not disabled.
		undisabled := r.current.number - 1
		for r.disabled(undisabled) {
			undisabled--
		}
		from, r.patience.doubt = min(from, undisabled), false
	}
	from = max(from, r.floor+1, min(r.current.number, max(r.chain.tip.view, r.anchor.view, r.transfer.Target.View)+1))
	r.note(RuleAsk, from, 0)
	r.wantViews(from, help)
}

func (r *Replica) doubtsProposal() bool {
	v := r.current
	return !v.voted && v.proposal != nil && !r.isSafe(v.proposal)
}

// help looks for this party's own gaps from a view on, for the sake of one that stays stuck.
func (r *Replica) help(asker wire.Party, q *wire.Request) {
	if q.Need <= r.retirable {
		return // the asker can jump
	}
	from := min(max(q.From, r.floor+1), r.current.number)
	if r.patience.helpedAt != r.ticks {
		r.patience.helpedAt = r.ticks
		r.note(RuleHelp, from, asker)
	}
	r.wantViews(from, false)
}

func (r *Replica) wantViews(from wire.View, help bool) {
	for p := range r.others.All() {
		r.peers[p-1].sweep.Want(from, help)
	}
	r.due = true
}

func (r *Replica) sendAsks() {
	for p := range r.others.All() {
		last := r.horizon()
		if r.parking.Roomy(p) {
			last += maxAskedAhead
		}
		if ask, ok := r.peers[p-1].sweep.Next(r.floor+1, last); ok {
			heard := repair.EncodeHeard(ask.From, ask.Until, func(view wire.View) repair.Heard { return r.heardIn(view, p) })
			r.sendRequest(wire.Request{From: ask.From, Until: ask.Until, Help: ask.Help, Heard: heard}, wire.SetOf(p))
		}
	}
}

func (r *Replica) heardIn(number wire.View, from wire.Party) repair.Heard {
	if v := r.views[number]; v != nil {
		return v.heard[from-1]
	}
	return r.parking.Heard(number, from)
}

// probe asks for no view. Its answers bring reports of checkpoints, and show how long a round trip takes.
func (r *Replica) probe(to wire.Set) {
	r.sendRequest(wire.Request{From: r.current.number, Until: r.current.number}, to)
}

func (r *Replica) sendRequest(q wire.Request, to wire.Set) {
	q.Stamp, q.Snapshot = uint64(r.now), r.transfer.Target.View
	r.send(r.status(q), to)
}

// status completes a request, an answer or a refusal with where this party stands.
func (r *Replica) status(q wire.Request) *wire.Packet {
	q.Need, q.Retired = min(r.current.number, r.chain.tip.view+1), r.retirable
	return wire.Pack(wire.Message{Kind: wire.Status, View: r.spoken, Request: &q})
}

func (r *Replica) onStatus(from wire.Party, p *wire.Packet) {
	sender, q := &r.peers[from-1], p.Request
	r.due = true
	if c := &r.contacts[from-1]; p.View > c.highest {
		r.noteSpeaker(c, p.View)
	}
	if q.Retired > sender.retirable {
		sender.retirable = q.Retired
		r.allowRetiring(r.believed(func(i int) wire.View { return r.peers[i].retirable }))
	}
	switch q.Role {
	case wire.Asks:
		r.onAsk(from, p)
	case wire.Refuses:
		r.onRefusal(from, p)
	case wire.Answers:
		r.accept(from, p)
		sender.offer = q.Snapshot
		sender.sweep.Answered(repair.Ask{From: q.From, Until: q.Until}, p.View)
		if q.From == q.Until && q.Stamp <= uint64(r.now) {
			r.fetcher.Measured(from, r.now-time.Duration(q.Stamp))
		}
	}
}
