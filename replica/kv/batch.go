// Package kv owns the replicated application: a key-value store, its transactions, their encoding in
// a block, and the pool in which they wait.
//
// Each client numbers its transactions, and the store applies only the number that it expects next.
// That makes delivery exactly-once in constant space, however often a block repeats a transaction.
package kv

import (
	"encoding/binary"
	"iter"
	"slices"
)

// Limits on transactions.
const (
	MaxKey   = 256
	MaxValue = 4096
	// Clients is how many clients there are.
	Clients = 2
	// maxBatches bounds the batches of one payload.
	maxBatches = 8
)

// Client names a source of transactions, counting from 0.
type Client uint8

// Span names Count consecutive transactions of one client. Numbers start at 0.
type Span struct {
	Client       Client
	First, Count uint64
}

// End returns the number after the span's last.
func (s Span) End() uint64 { return s.First + s.Count }

// Batch holds the transactions of a span. A block's payload is a sequence of batches.
type Batch struct {
	Span
	data []byte // a length and a key, a length and a value, and so on
}

// Put adds a transaction. Batches share their bytes, so only a batch's maker may call it.
func (b *Batch) Put(key, value []byte) {
	b.data = appendString(appendString(b.data, key), value)
	b.Count++
}

// Grow makes room for so many more bytes of transactions.
func (b *Batch) Grow(bytes int) { b.data = slices.Grow(b.data, bytes) }

// All yields the key and the value of each transaction.
func (b Batch) All() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		for r := (reader{rest: b.data}); len(r.rest) > 0; {
			if key, value := r.transaction(); r.broken || !yield(key, value) {
				return
			}
		}
	}
}

// from returns the part of the batch that starts at a number.
func (b Batch) from(first uint64) Batch {
	if first >= b.End() {
		return Batch{Span: Span{Client: b.Client, First: first}}
	}
	r := reader{rest: b.data}
	for ; b.First < first; b.First, b.Count = b.First+1, b.Count-1 {
		r.transaction()
	}
	b.data = r.rest
	return b
}

// AppendTo appends the batch to a payload.
func (b Batch) AppendTo(payload []byte) []byte {
	payload = append(payload, byte(b.Client))
	payload = binary.AppendUvarint(payload, b.First)
	payload = binary.AppendUvarint(payload, b.Count)
	return appendString(payload, b.data)
}

// Batches yields the batches of a payload, as far as it can be read.
func Batches(payload []byte) iter.Seq[Batch] {
	return func(yield func(Batch) bool) {
		for r := (reader{rest: payload}); len(r.rest) > 0; {
			if b := r.batch(); r.broken || !yield(b) {
				return
			}
		}
	}
}

// Valid is the paper's valid(b). It reads nothing but the payload, so all parties judge alike. In
// particular, a transaction that was applied before does not make a block invalid.
func Valid(payload []byte) bool {
	r := reader{rest: payload}
	for batches := 0; len(r.rest) > 0; batches++ {
		b := r.batch()
		inner, count := reader{rest: b.data}, uint64(0)
		for ; len(inner.rest) > 0; count++ {
			inner.transaction()
		}
		if r.broken || inner.broken || count != b.Count || batches == maxBatches {
			return false
		}
	}
	return true
}
