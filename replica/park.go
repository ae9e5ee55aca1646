package replica

import (
	"errors"

	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

// One sender can open views only up to a horizon, and none that this party has jumped over. Its other
// messages are parked until the horizon reaches them, or until f+1 parties have spoken in their view.
// No rule counts fewer than f+1 senders, so parking makes no party late, which sync could not bear.

// reach is how far the horizon lies ahead.
func (r *Replica) reach() wire.View { return 4 * wire.View(max(16, r.config.N)) }

func (r *Replica) horizon() wire.View { return max(r.current.number, r.chain.tip.view) + r.reach() }

// admit opens the view of a message, or else parks the message and returns nil.
func (r *Replica) admit(from wire.Party, p *wire.Packet) *view {
	if r.anchor.view < p.View && p.View <= r.horizon() {
		return r.open(p.View)
	}
	if r.parking.Speakers(p.View).Without(from).Len() >= r.config.F {
		if len(r.views) < maxViews {
			v := r.open(p.View)
			r.takeParked(p.View)
			r.sender = from
			return v
		}
		r.note(RuleOverflow, p.View, from)
	}
	switch err := r.parking.Park(repair.Letter{From: from, Packet: p}); {
	case err == nil:
		r.heard(Parked, from, p)
	case errors.Is(err, repair.ErrParkingFull) && p.Kind != wire.Propose:
		r.note(RuleOverflow, p.View, from)
		fallthrough
	default:
		r.reject(from, p, err.Error())
	}
	return nil
}

// unpark takes in the messages that the horizon has reached, and reports whether there were any.
func (r *Replica) unpark() bool {
	first, last := max(r.unparkedTo, r.anchor.view)+1, r.horizon()
	if r.unparkedTo = last; first > last || r.parking.Empty() {
		return false
	}
	reached := r.parking.Views(first, last)
	for _, number := range reached {
		r.takeParked(number)
	}
	return len(reached) > 0
}

func (r *Replica) takeParked(number wire.View) {
	letters := r.parking.Take(number)
	if len(letters) > 0 {
		r.note(RuleUnpark, number, 0)
	}
	for _, l := range letters {
		r.sender = l.From
		r.onViewMessage(l.From, l.Packet)
	}
}
