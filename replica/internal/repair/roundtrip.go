package repair

import (
	"slices"
	"time"
)

// roundTrip estimates how long a correct party takes to answer. It takes the (f+1)-th fastest
// peer, so that corrupt parties can make it neither faster nor slower than every correct one.
type roundTrip struct {
	f        int
	samples  []time.Duration // by party; the slowest that can be, until the party has answered
	slowest  time.Duration
	estimate time.Duration
}

func newRoundTrip(n, f int, bound time.Duration) roundTrip {
	return roundTrip{f: f, samples: slices.Repeat([]time.Duration{2 * bound}, n), slowest: 2 * bound, estimate: 2 * bound}
}

func (r *roundTrip) sample(party int, took time.Duration) {
	if took > 0 {
		r.samples[party] = min(took, r.slowest)
		r.estimate = slices.Sorted(slices.Values(r.samples))[min(r.f, len(r.samples)-1)]
	}
}

// patience is how long an answer may take, apart from the time to send it.
func (r *roundTrip) patience() time.Duration { return min(2*r.estimate, r.slowest+r.slowest/8) }
