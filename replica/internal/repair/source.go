package repair

import (
	"slices"
	"time"

	"simplexlab/wire"
)

// This file decides whom the Fetcher asks, and how long it waits.

const (
	maxStrikes  = 8
	maxRefusals = 3
	maxDoubling = 3
	// handful is how many requests one source gets before an equally good one is brought in.
	handful = 4
)

// source is the record of one peer.
type source struct {
	strikes  int // waits that it has cost, less answers that came in time
	refusals int // since its last answer
	flying   int // requests that it has not answered
	bytes    int // that those should bring

	// The request for which it was last passed over. A late answer shows how long it really takes.
	overdue wire.Digest
	askedAt time.Duration
}

// choose returns the best party that has not been tried for a want, or 0.
func (f *Fetcher) choose(w *want) (best wire.Party) {
	var bestRank [5]int
	for i := range f.sources {
		// Counting from its own number spreads the parties' requests over different sources.
		p := wire.Party((int(f.self)+i)%len(f.sources) + 1)
		if p == f.self || w.tried.Has(p) {
			continue
		}
		s := &f.sources[p-1]
		rank := [...]int{s.strikes, unless(w.Likely.Has(p)), s.refusals, s.flying / handful, unless(p == w.First)}
		if best == 0 || slices.Compare(rank[:], bestRank[:]) < 0 {
			best, bestRank = p, rank
		}
	}
	return best
}

func unless(good bool) int {
	if good {
		return 0
	}
	return 1
}

// deadline returns when a request is overdue. It follows the round trip as it is known now, which
// may be far better than when the request was sent.
func (f *Fetcher) deadline(w *want) time.Duration {
	// The source may have to send a proposal of its own to everyone first.
	sending := 2*SendTime(w.behind, f.rate) + SendTime(f.blockSize*len(f.sources), 2*f.rate)
	wait := f.roundTrip.patience() + sending
	doubled := wait << min(f.sources[w.source-1].strikes, maxDoubling)
	return w.askedAt + min(doubled, wait+2*f.roundTrip.slowest+4*sending)
}
