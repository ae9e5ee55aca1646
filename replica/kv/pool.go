package kv

import (
	"iter"
	"math"
	"slices"
	"sort"

	"simplexlab/wire"
)

// Limits on what a pool holds of one client. A client keeps no more than this outstanding, so only
// a party that has fallen behind overflows, and what it then forgets has been applied elsewhere.
const (
	PoolCount = 16384
	PoolBytes = 2 << 20
	// MaxBatch is the most bytes that a submitted batch may hold.
	MaxBatch = 64 << 10
)

// Progress gives, for each client, the number of its next transaction.
type Progress [Clients]uint64

// After returns the progress once a payload has been applied.
func (p Progress) After(payload []byte) Progress {
	for b := range Batches(payload) {
		if b.First <= p[b.Client] {
			p[b.Client] = max(p[b.Client], b.End())
		}
	}
	return p
}

// Pool holds transactions until they are applied. Being proposed does not remove them, so those of
// an orphaned block are proposed again.
type Pool struct {
	queues [Clients]queue
	added  uint64
}

// queue holds consecutive batches of one client.
type queue struct {
	batches      []Batch
	arrivals     []uint64 // the place of each among all that the pool has taken
	count, bytes int
}

// after returns the index of the first batch that has a transaction from a number on.
func (q *queue) after(next uint64) int {
	return sort.Search(len(q.batches), func(i int) bool { return q.batches[i].End() > next })
}

func (q *queue) pop() {
	q.count -= int(q.batches[0].Count)
	q.bytes -= len(q.batches[0].data)
	q.batches[0] = Batch{}
	q.batches, q.arrivals = q.batches[1:], q.arrivals[1:]
}

// Add takes a client's next batch.
func (p *Pool) Add(b Batch) {
	q := &p.queues[b.Client]
	if len(q.batches) > 0 {
		end := q.batches[len(q.batches)-1].End()
		if b = b.From(end); b.First > end {
			*q = queue{} // the client has moved on, so the earlier ones are done with
		}
	}
	if b.Count == 0 {
		return
	}
	p.added++
	q.batches, q.arrivals = append(q.batches, b), append(q.arrivals, p.added)
	q.count += int(b.Count)
	q.bytes += len(b.data)
	for q.count > PoolCount || q.bytes > PoolBytes {
		q.pop()
	}
}

// Len counts a client's waiting transactions, and their bytes.
func (p *Pool) Len(c Client) (count, bytes int) { return p.queues[c].count, p.queues[c].bytes }

// Waiting returns a client's batches, oldest first.
func (p *Pool) Waiting(c Client) []Batch { return slices.Clone(p.queues[c].batches) }

// All yields the batches of all clients in the order in which they came.
func (p *Pool) All() iter.Seq[Batch] {
	return func(yield func(Batch) bool) {
		var next [Clients]int
		for c := p.oldest(next); c >= 0 && yield(p.queues[c].batches[next[c]]); c = p.oldest(next) {
			next[c]++
		}
	}
}

// oldest takes an index into each client's batches, and returns the client whose batch came first, or -1.
func (p *Pool) oldest(index [Clients]int) int {
	oldest := -1
	for c := range p.queues {
		q := &p.queues[c]
		if index[c] < len(q.batches) && (oldest < 0 || q.arrivals[index[c]] < p.queues[oldest].arrivals[index[oldest]]) {
			oldest = c
		}
	}
	return oldest
}

// Drop forgets the batches that have been applied.
func (p *Pool) Drop(applied Progress) {
	for c := range p.queues {
		for q := &p.queues[c]; len(q.batches) > 0 && q.batches[0].End() <= applied[c]; {
			q.pop()
		}
	}
}

// Payload returns as many of the transactions that come next as fit in a block.
func (p *Pool) Payload(next Progress) []byte { return p.PayloadUpTo(next, wire.MaxPayload) }

// PayloadUpTo is Payload within a limit of bytes, where 0 means [wire.MaxPayload].
//
// A signature covers a whole batch, so batches go in whole. The one that has waited longest always
// goes in, even if it is over the limit, so that no client is starved. The rest of the room goes to
// the Requester first, because somebody is waiting for its results.
func (p *Pool) PayloadUpTo(next Progress, limit int) []byte {
	if limit <= 0 || limit > wire.MaxPayload {
		limit = wire.MaxPayload
	}
	var from [Clients]int
	for c := range p.queues {
		from[c] = p.queues[c].after(next[c])
	}
	to, oldest := from, p.oldest(from)
	if oldest < 0 {
		return nil
	}
	room := limit - p.queues[oldest].cost(from[oldest], from[oldest])
	to[oldest]++

	var payload []byte
	for c := range p.queues {
		q := &p.queues[c]
		for ; to[c] < len(q.batches) && q.cost(from[c], to[c]) <= room; to[c]++ {
			room -= q.cost(from[c], to[c])
		}
		taken := q.batches[from[c]:to[c]]
		if len(taken) == 0 {
			continue
		}
		if taken[0].seal == nil && taken[0].First < next[c] {
			taken = append([]Batch{taken[0].From(next[c])}, taken[1:]...)
		}
		payload = appendJoined(payload, taken)
	}
	return payload
}

// cost returns the bytes that batch i adds to a payload that holds those from first up to it.
func (q *queue) cost(first, i int) int {
	const cut = 3
	b, before := &q.batches[i], &q.batches[max(first, i-1)]
	size := len(b.data)
	if b.seal != nil {
		size += len(b.seal.cuts)
	}
	switch {
	case i == first:
		return size + Overhead
	case (b.seal == nil) != (before.seal == nil), before.seal != nil && len(before.seal.cuts) > 0:
		return math.MaxInt // only batches that are alike, and as their client made them, can be joined
	}
	return size + cut
}

// Clone returns an independent copy.
func (p *Pool) Clone() Pool {
	clone := *p
	for c := range clone.queues {
		q := &clone.queues[c]
		q.batches, q.arrivals = slices.Clone(q.batches), slices.Clone(q.arrivals)
	}
	return clone
}
