package replica

import "simplexlab/wire"

// This file answers a stuck party (see resend.go), and bounds what any party can draw by asking.

// What one party may draw from another in one tick.
const (
	requestsPerTick = 2
	bytesPerTick    = 4 << 20 // of bodies and snapshots
	leastCharge     = 16 << 10
)

const reasonTooOften = "too many requests"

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
