package repair

import (
	"slices"
	"time"

	"simplexlab/wire"
)

const (
	// unlimitedRate is the bytes a second that answers may take where the uplink has no limit.
	unlimitedRate = 256 << 20
	// burst is how far answers may run ahead of the rate.
	burst = 4 * time.Millisecond
	// leastCharge keeps the smallest answers from being free.
	leastCharge = 64
	// maxQueued is the most requests that one asker may have waiting.
	maxQueued = maxWindow + 1
)

// Rate returns the bytes a second that all of a party's answers share: half of its uplink.
func Rate(uplink int64) int64 {
	if uplink == 0 {
		return unlimitedRate
	}
	return max(uplink/2, 1)
}

// SendTime returns how long so many bytes take at a rate.
func SendTime(bytes int, rate int64) time.Duration {
	return time.Duration(min(float64(bytes)/float64(rate)*float64(time.Second), float64(24*time.Hour)))
}

// Budget queues the requests of a party's peers, and lets answers out at a steady rate. The asker
// that has had the fewest bytes goes first, so one that floods delays another by one answer at most.
type Budget struct {
	rate      int64
	busyUntil time.Duration // when the answers so far have been paid for
	askers    []asker
	level     int64 // the bytes that the asker who was last served had had before
	waiting   int
}

type asker struct {
	requests []*wire.Packet
	charged  int64
}

// NewBudget returns the budget of one of n parties.
func NewBudget(n int, uplink int64) Budget {
	return Budget{rate: Rate(uplink), askers: make([]asker, n)}
}

// Queue takes a Fetch or a Status, and reports whether there was room. A request takes the place of
// one for the same thing that is still waiting.
func (b *Budget) Queue(from wire.Party, request *wire.Packet) bool {
	a := &b.askers[from-1]
	for i, waiting := range a.requests {
		if waiting.Kind == request.Kind && waiting.Value.Digest == request.Value.Digest {
			a.requests[i] = request
			return true
		}
	}
	if len(a.requests) == maxQueued {
		return false
	}
	a.charged = max(a.charged, b.level) // an asker saves nothing up while it is idle
	a.requests = append(a.requests, request)
	b.waiting++
	return true
}

// Next returns the request to answer now, or nil. The caller then charges the answer.
func (b *Budget) Next(now time.Duration) (wire.Party, *wire.Packet) {
	if at, waiting := b.Due(); !waiting || at > now {
		return 0, nil
	}
	first := -1
	for i := range b.askers {
		if a := &b.askers[i]; len(a.requests) > 0 && (first < 0 || a.charged < b.askers[first].charged) {
			first = i
		}
	}
	a := &b.askers[first]
	request := a.requests[0]
	a.requests, b.level = slices.Delete(a.requests, 0, 1), a.charged
	b.waiting--
	return wire.Party(first + 1), request
}

// Charge pays for an answer.
func (b *Budget) Charge(to wire.Party, bytes int, now time.Duration) {
	bytes = max(bytes, leastCharge)
	b.askers[to-1].charged += int64(bytes)
	b.busyUntil = max(b.busyUntil, now) + SendTime(bytes, b.rate)
}

// Due returns when the next answer may go, and whether any request waits for that.
func (b *Budget) Due() (time.Duration, bool) { return b.busyUntil - burst, b.waiting > 0 }

// Clone returns an independent copy.
func (b *Budget) Clone() Budget {
	clone := *b
	clone.askers = slices.Clone(b.askers)
	for i := range clone.askers {
		clone.askers[i].requests = slices.Clone(b.askers[i].requests)
	}
	return clone
}
