package kv

import (
	"encoding/binary"
	"iter"
)

// Op says what a transaction does.
type Op uint8

// The operations. Del, Exists and GetMany take several keys, and act on all of them at one instant.
const (
	Set Op = iota + 1
	Get
	Del
	Incr
	Exists
	GetMany
)

func (op Op) takesMany() bool { return op == Del || op == Exists || op == GetMany }

// Transaction is one operation on the store.
type Transaction struct {
	Op    Op
	Keys  []string
	Value string // of a Set
}

// Size returns at least as many bytes as the transaction takes in a batch.
func (t *Transaction) Size() int {
	size := 6 + len(t.Value)
	for _, key := range t.Keys {
		size += 2 + len(key)
	}
	return size
}

// Add appends a transaction, which must keep to the limits. Only a batch's maker may call it.
//
// A Set, which is what a load consists of, takes only its key and its value, each after its length.
// Anything else begins with a zero in place of that first length, and then names its operation.
func (b *Batch) Add(t *Transaction) {
	if t.Op != Set || t.Keys[0] == "" {
		b.data = append(b.data, 0, byte(t.Op))
	}
	if t.Op.takesMany() {
		b.data = binary.AppendUvarint(b.data, uint64(len(t.Keys)))
	}
	for _, key := range t.Keys {
		b.data = appendString(b.data, key)
	}
	if t.Op == Set {
		b.data = appendString(b.data, t.Value)
	}
	b.Count++
}

// Transactions yields each transaction with its number.
func (b Batch) Transactions() iter.Seq2[uint64, Transaction] {
	return func(yield func(uint64, Transaction) bool) {
		var raw encoded
		for r, number := (reader{rest: b.data}), b.First; len(r.rest) > 0; number++ {
			if r.transaction(&raw); r.broken {
				return
			}
			t := Transaction{Op: raw.op, Value: string(raw.value)}
			for key := range raw.keys {
				t.Keys = append(t.Keys, string(key))
			}
			if !yield(number, t) {
				return
			}
		}
	}
}

// Altered returns a copy with each transaction changed, under the old signature. It is what a forger
// would make of the batch.
func (b Batch) Altered(change func(*Transaction)) Batch {
	altered := Batch{Span: Span{Client: b.Client, First: b.First}, seal: b.seal}
	for _, t := range b.Transactions() {
		change(&t)
		altered.Add(&t)
	}
	return altered
}

// encoded is a transaction that still lies in its batch, so that reading it allocates nothing.
type encoded struct {
	op    Op
	key   []byte // for an operation that takes several, all of them with their lengths
	value []byte
}

func (t *encoded) keys(yield func([]byte) bool) {
	if !t.op.takesMany() {
		yield(t.key)
		return
	}
	for r := (reader{rest: t.key}); len(r.rest) > 0; {
		if !yield(r.string(MaxKey)) {
			return
		}
	}
}

func (r *reader) transaction(t *encoded) {
	if t.op, t.key, t.value = Set, r.string(MaxKey), nil; len(t.key) == 0 {
		switch t.op = Op(r.number(uint64(GetMany))); {
		case t.op == 0:
			r.fail()
		case t.op.takesMany():
			t.key = r.keys()
		default:
			t.key = r.string(MaxKey)
		}
	}
	if t.op == Set {
		t.value = r.string(MaxValue)
	}
}

func (r *reader) keys() []byte {
	count := r.number(MaxKeys)
	start := r.rest
	for range count {
		r.string(MaxKey)
	}
	if count == 0 || r.broken {
		r.fail()
		return nil
	}
	return start[:len(start)-len(r.rest)]
}
