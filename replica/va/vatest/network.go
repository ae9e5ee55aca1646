package vatest

import (
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// network decides when the messages of correct parties arrive. It is δ-bounded from calm: what is
// sent at s arrives by max(s, calm) + δ. A party's link to itself is no exception.
type network struct {
	seed        uint64
	timing      va.Timing
	calm        time.Duration // the paper's T₀
	synchronous bool          // nothing takes longer than Δ, even before calm
	pace        pace
	side        wire.Set // one side of the divide
}

type pace int

const (
	slowest  pace = iota // every message takes as long as it may
	extremes             // each arrives at once or as late as it may
	uniform              // each arrives at any time in between
	divided              // at once within a side, and as late as it may across the divide
	numPaces
)

func newNetwork(d dice, seed uint64, c *cluster, bound, span time.Duration) network {
	return network{
		seed:        seed,
		timing:      va.Timing{Delay: hop, Bound: bound},
		calm:        pick(d, 0, 0, d.upTo(span), span+d.upTo(8*bound)),
		synchronous: c.spec.Synchronous(),
		pace:        pace(d.IntN(int(numPaces))),
		side:        d.subset(wire.FirstN(c.n), 0.5),
	}
}

// arrival returns when a message that is sent now arrives. The message's luck is a random number.
func (n *network) arrival(now time.Duration, from, to wire.Party, luck uint64) time.Duration {
	latest := max(now, n.calm) + n.timing.Delay
	if n.synchronous {
		latest = min(latest, now+n.timing.Bound)
	}
	switch {
	case n.pace == uniform:
		return now + time.Duration(luck%uint64((latest-now)/tick+1))*tick
	case n.pace == extremes && luck%2 == 0, n.pace == divided && n.side.Has(from) == n.side.Has(to):
		return now
	}
	return latest
}

// luck hashes an event with the seed. Unlike a stream of random numbers, this leaves the timing of
// every other message alone when one is dropped from a run to shorten its history.
func (n *network) luck(e *event) uint64 {
	h := uint64(e.cause)<<32 | uint64(e.from)<<16 | uint64(e.to)
	if m := e.message; m != nil {
		h |= uint64(m.Kind)<<48 | uint64(m.Value.Digest[0])<<40
	}
	return mix(mix(n.seed) + h)
}

// mix is the output function of SplitMix64.
func mix(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
