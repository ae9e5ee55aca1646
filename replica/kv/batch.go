// Package kv owns the replicated application: a key-value store, its transactions, their encoding in
// a block, and the pool in which they wait.
//
// Each client numbers its transactions, and the store applies only the number that it expects next.
// That makes delivery exactly-once in constant space, however often a block repeats a transaction.
// Clients also sign their transactions, so a leader can leave one out but cannot make one up.
package kv

import (
	"bytes"
	"encoding/binary"
	"iter"
	"slices"
)

// Limits on transactions.
const (
	MaxKey   = 256
	MaxValue = 4096
	// MaxKeys is how many keys one transaction may name.
	MaxKeys = 256
	// Clients is how many clients there are.
	Clients = 2
	// Overhead is the most that a payload spends on one batch of a client beside its transactions.
	Overhead = 20 + sealSize
	// maxBatches bounds the batches of one payload.
	maxBatches = 8
)

// Client names a source of transactions, counting from 0.
type Client uint8

// Requester is the client whose transactions are answered with results.
const Requester Client = 0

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
	data []byte
	seal *seal // nil if it is not signed
}

// Put adds a Set of a key that is not empty. Batches share their bytes, so only a batch's maker may call it.
func (b *Batch) Put(key, value []byte) {
	b.data = appendString(appendString(b.data, key), value)
	b.Count++
}

// Grow makes room for so many more bytes of transactions.
func (b *Batch) Grow(bytes int) { b.data = slices.Grow(b.data, bytes) }

// Size returns the bytes of the batch's transactions.
func (b Batch) Size() int { return len(b.data) }

// All yields the key and the value of each Set.
func (b Batch) All() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		var t encoded
		for r := (reader{rest: b.data}); len(r.rest) > 0; {
			if r.transaction(&t); r.broken || t.op == Set && !yield(t.key, t.value) {
				return
			}
		}
	}
}

// Cut compares the start of a batch with another batch. If it is the same transactions under the same
// numbers, Cut returns the rest.
func (b Batch) Cut(start Batch) (rest Batch, same bool) {
	if b.Client != start.Client || b.First != start.First || b.Count < start.Count || !bytes.HasPrefix(b.data, start.data) {
		return b, false
	}
	return Batch{Span: Span{b.Client, start.End(), b.Count - start.Count}, data: b.data[len(start.data):]}, true
}

// From returns the part of the batch that starts at a number. Only the whole of it keeps its signature.
func (b Batch) From(first uint64) Batch {
	if first >= b.End() {
		return Batch{Span: Span{Client: b.Client, First: first}}
	}
	var t encoded
	r := reader{rest: b.data}
	for ; b.First < first && len(r.rest) > 0; b.First, b.Count, b.seal = b.First+1, b.Count-1, nil {
		r.transaction(&t)
	}
	b.data = r.rest
	return b
}

// AppendTo appends the batch to a payload.
func (b Batch) AppendTo(payload []byte) []byte { return appendJoined(payload, []Batch{b}) }

// appendJoined appends consecutive batches of one client as one. All are signed, or none is.
//
//	client, plus Clients if signed | first | count | size, transactions | size, prior link, signature, cuts
func appendJoined(payload []byte, batches []Batch) []byte {
	first, last := batches[0], batches[len(batches)-1]
	tag, size := byte(first.Client), 0
	if first.seal != nil {
		tag += Clients
	}
	for i := range batches {
		size += len(batches[i].data)
	}
	payload = append(slices.Grow(payload, Overhead+size+2*len(batches)), tag)
	for _, number := range [...]uint64{first.First, last.End() - first.First, uint64(size)} {
		payload = binary.AppendUvarint(payload, number)
	}
	for i := range batches {
		payload = append(payload, batches[i].data...)
	}
	if first.seal == nil {
		return payload
	}
	proof := append(append(make([]byte, 0, 256), first.seal.prior...), last.signature()...)
	for _, b := range batches[:len(batches)-1] {
		proof = binary.AppendUvarint(proof, uint64(len(b.data)))
	}
	return appendString(payload, append(proof, last.seal.cuts...))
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

// Valid reports whether a payload is well-formed. [Verifier.Valid] also checks its signatures. A
// transaction that was applied before does not make a payload invalid.
func Valid(payload []byte) bool {
	var t encoded
	r := reader{rest: payload}
	for batches := 0; len(r.rest) > 0; batches++ {
		b := r.batch()
		inner, count := reader{rest: b.data}, uint64(0)
		for ; len(inner.rest) > 0; count++ {
			inner.transaction(&t)
		}
		if r.broken || inner.broken || count != b.Count || batches == maxBatches {
			return false
		}
	}
	return true
}
