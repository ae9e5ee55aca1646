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
