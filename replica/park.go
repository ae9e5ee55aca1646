package replica

import "simplexlab/wire"

// A sender can open views only up to a horizon. Of its messages beyond that, the newest are parked.
// They let a party that catches up join the others while those keep moving. What is pushed out is
// not lost for good, because a party asks again for what it lacks.
const (
	maxParked      = 4096
	maxParkedBytes = 4 << 20
)

type parking struct {
	packets []*wire.Packet
	bytes   int
}

// reach is how far the horizon lies ahead, and how many views one status request covers.
func (r *Replica) reach() wire.View { return 4 * wire.View(max(16, r.config.N)) }

func (r *Replica) horizon() wire.View { return max(r.current.number, r.chain.tip.view) + r.reach() }

func (r *Replica) park(from wire.Party, p *wire.Packet) {
	r.heard(Parked, from, p)
	lot := &r.peers[from-1].parked
	r.keepParked(lot, p)
	for len(lot.packets) > maxParked || lot.bytes > maxParkedBytes {
		oldest := lot.packets[0]
		lot.packets[0] = nil
		lot.packets, lot.bytes = lot.packets[1:], lot.bytes-len(oldest.Bytes)
		r.reject(from, oldest, "too far ahead")
	}
}

func (r *Replica) keepParked(lot *parking, p *wire.Packet) {
	lot.packets, lot.bytes = append(lot.packets, p), lot.bytes+len(p.Bytes)
	if r.parkedFrom == 0 || p.View < r.parkedFrom {
		r.parkedFrom = p.View
	}
}

// unpark takes in the messages that the horizon has reached, and reports whether it had to look.
func (r *Replica) unpark() bool {
	if r.parkedFrom == 0 || r.parkedFrom > r.horizon() {
		return false
	}
	r.parkedFrom = 0
	for from := range r.others.All() {
		lot := &r.peers[from-1].parked
		waiting := lot.packets
		*lot = parking{packets: waiting[:0]}
		r.sender = from
		for _, p := range waiting {
			if p.View <= r.horizon() {
				r.onViewMessage(from, p)
			} else {
				r.keepParked(lot, p)
			}
		}
		clear(waiting[len(lot.packets):])
	}
	return true
}
