package kv

import (
	"slices"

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
type Pool struct{ queues [Clients]queue }

// queue holds consecutive batches of one client.
type queue struct {
	batches      []Batch
	count, bytes int
}

func (q *queue) pop() {
	q.count -= int(q.batches[0].Count)
	q.bytes -= len(q.batches[0].data)
	q.batches[0] = Batch{}
	q.batches = q.batches[1:]
}

// Add takes a client's next batch.
func (p *Pool) Add(b Batch) {
	q := &p.queues[b.Client]
	if len(q.batches) > 0 {
		end := q.batches[len(q.batches)-1].End()
		if b = b.from(end); b.First > end {
			*q = queue{} // the client has moved on, so the earlier ones are done with
		}
	}
	if b.Count == 0 {
		return
	}
	q.batches = append(q.batches, b)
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

// PayloadUpTo is Payload within a limit of bytes, where 0 means [wire.MaxPayload]. Batches go in
// whole. If the first one alone is over the limit it goes in by itself, or the chain would never pass it.
func (p *Pool) PayloadUpTo(next Progress, limit int) []byte {
	const header = 32
	if limit <= 0 || limit > wire.MaxPayload {
		limit = wire.MaxPayload
	}
	var payload []byte
	for c := range p.queues {
		var joined Batch
		for _, b := range p.queues[c].batches {
			b = b.from(next[c])
			if used := len(payload) + len(joined.data); used > 0 && used+header+len(b.data) > limit {
				break
			}
			if joined.Count == 0 {
				joined.Client, joined.First = b.Client, b.First
			}
			joined.Count += b.Count
			joined.data = append(joined.data, b.data...)
		}
		if joined.Count > 0 {
			payload = joined.AppendTo(payload)
		}
	}
	return payload
}

// Clone returns an independent copy.
func (p *Pool) Clone() Pool {
	clone := *p
	for c := range clone.queues {
		clone.queues[c].batches = p.Waiting(Client(c))
	}
	return clone
}
