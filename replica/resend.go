package replica

import (
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The paper loses no message. Here a party that is stuck broadcasts its status, and the others answer
// with what they have said in the views that it depends on. A run without faults sends none of this.

const (
	eagerRequests = 8 // after so many requests without a delivery, a party asks less often
	slowTicks     = 4 // namely once in so many ticks

	// What one party may draw from another in one tick.
	requestsPerTick = 2
	bytesPerTick    = 4 << 20
	leastCharge     = 16 << 10

	reasonTooOften = "too many requests"
	reasonUnasked  = "not asked for"
)

// patience measures, in ticks, for how long nothing has happened.
type patience struct {
	limit       int // no view takes longer while messages arrive within Δ
	inView      int
	undelivered int       // with a block in sight that is not delivered
	ahead       wire.View // a view that some correct party had reached by the last tick
	asked       int       // ticks spent stuck
	askedAt     int       // the tick of the last request
	cursor      wire.View // where the next request starts, when one cannot cover all
}

func newPatience(config Config) patience {
	spec, inBounds := config.Protocol.Spec(), va.Timing{Delay: 1, Bound: 1}
	return patience{limit: int(spec.ViewDuration(inBounds, spec.Timeout().At(inBounds)))/2 + 1}
}

// tickInterval is a round trip.
func (r *Replica) tickInterval() time.Duration { return 2 * r.config.Bound }

func (r *Replica) tick() {
	r.setTimer(Timer{Kind: TickTimer}, r.tickInterval())
	r.ticks++
	r.renewAllowances()
	r.askAgain()

	p := &r.patience
	p.inView++
	// Views can also pass without any commit, when parties disagree on how an old one ended.
	if r.chain.newest > r.chain.tip.view || len(r.wanted) > 0 {
		p.undelivered++
	}
	stuck := p.inView > p.limit || p.undelivered > p.limit || p.ahead > r.current.number
	p.ahead = r.reachedByACorrectParty()
	if !stuck {
		p.asked = 0
		return
	}
	if p.asked++; p.asked <= eagerRequests || p.asked%slowTicks == 0 {
		r.sendAgain(r.current, r.others)
		r.sendStatus()
	}
}

// reachedByACorrectParty returns the next view if f+1 parties have spoken beyond the current one.
func (r *Replica) reachedByACorrectParty() wire.View {
	count := 0
	for i := range r.peers {
		if r.peers[i].highest > r.current.number {
			count++
		}
	}
	if count > r.config.F {
		return r.current.number + 1
	}
	return 0
}

// oldestNeeded returns the oldest view whose outcome can still matter to this party.
func (r *Replica) oldestNeeded() wire.View { return min(r.current.number, r.chain.tip.view+1) }

func (r *Replica) sendStatus() {
	need, p := r.oldestNeeded(), &r.patience
	if p.cursor < need || p.cursor > r.current.number {
		p.cursor = need
	}
	request := &wire.Request{Need: need, From: p.cursor}
	p.cursor, p.askedAt = p.cursor+r.reach(), r.ticks
	r.send(wire.Pack(wire.Message{Kind: wire.Status, View: r.current.number, Request: request}), r.others)
}

func (r *Replica) onStatus(from wire.Party, p *wire.Packet) {
	asker := &r.peers[from-1]
	if asker.requests >= requestsPerTick {
		r.reject(from, p, reasonTooOften)
		return
	}
	asker.requests++
	r.accept(from, p)
	r.vouchForCheckpoints(from, p.Request.Need)

	// The asker may need a message that a third party owes it, and that party, not being stuck, does
	// not ask for what it lacks to send it. So everyone hears the asker's view again, and any later
	// one that the last answer did not get it through.
	unpassed := min(max(asker.told, p.View+1), p.View+r.reach())
	for number := p.View; number < unpassed; number++ {
		r.echo(number, from)
	}
	end := p.Request.From + r.reach()
	for number := p.Request.From; number < end; number++ {
		if v := r.views[number]; v != nil && (number < p.View || number >= unpassed) {
			r.sendAgain(v, wire.SetOf(from))
		}
	}
	asker.told = min(end, r.current.number)
}

// echo sends a view again to everyone, or to the asker alone if everyone has had it in this tick.
// The current view needs no echo: a party that stays in it repeats it anyway.
func (r *Replica) echo(number wire.View, asker wire.Party) {
	switch v := r.views[number]; {
	case v == nil:
	case v == r.current || v.echoedAt == r.ticks:
		r.sendAgain(v, wire.SetOf(asker))
	default:
		v.echoedAt = r.ticks
		r.sendAgain(v, r.others)
	}
}

func (r *Replica) sendAgain(v *view, to wire.Set) {
	for _, p := range v.sent {
		r.send(p, to).Again = true
	}
}

func (r *Replica) renewAllowances() {
	for i := range r.peers {
		r.peers[i].allowance, r.peers[i].requests = bytesPerTick, 0
	}
}

// allow charges a party for a large answer, if it has any allowance left.
func (r *Replica) allow(asker wire.Party, bytes int) bool {
	p := &r.peers[asker-1]
	if p.allowance <= 0 {
		return false
	}
	p.allowance -= max(bytes, leastCharge)
	return true
}
