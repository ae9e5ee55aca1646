package kv

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"iter"
	"maps"
	"slices"

	"simplexlab/wire"
)

// MaxStore bounds the bytes of a store's keys and values, so that a snapshot fits one message.
// A transaction that would pass it is consumed and changes nothing.
const MaxStore = 2 << 20

// Store is the replicated state. The zero value is empty.
type Store struct {
	entries []entry // in the order of their first put, which is the same at every party
	index   map[string]int
	bytes   int
	next    Progress

	// The hash covers the XOR of the entries' hashes, so a put costs the same in a store of any size.
	// It lets people and checks compare states. Catch-up trusts only the hash of a whole snapshot.
	sum     wire.Digest
	hash    wire.Digest // zero when out of date
	changed []int       // the entries that sum leaves out
}

type entry struct {
	key   string
	value []byte
	hash  wire.Digest // zero when changed
}

// Apply runs the transactions of a payload that come next, skips the others, and returns what ran.
func (s *Store) Apply(payload []byte) []Span {
	var applied []Span
	for b := range Batches(payload) {
		if b = b.from(s.next[b.Client]); b.First != s.next[b.Client] || b.Count == 0 {
			continue
		}
		for key, value := range b.All() {
			s.put(key, value)
		}
		s.next[b.Client], s.hash = b.End(), wire.Digest{}
		applied = append(applied, b.Span)
	}
	return applied
}

func (s *Store) put(key, value []byte) {
	i, known := s.index[string(key)]
	growth := len(key) + len(value)
	if known {
		growth = len(value) - len(s.entries[i].value)
	}
	if s.bytes+growth > MaxStore {
		return
	}
	s.bytes += growth
	if !known {
		if s.index == nil {
			s.index = map[string]int{}
		}
		i = len(s.entries)
		s.entries = append(s.entries, entry{key: string(key)})
		s.index[s.entries[i].key] = i
	}
	e := &s.entries[i]
	if !known || e.hash != (wire.Digest{}) {
		s.toggle(e.hash)
		e.hash, s.changed = wire.Digest{}, append(s.changed, i)
	}
	e.value = append(e.value[:0], value...) // a copy, or the entry would keep its whole block alive
}

func (s *Store) toggle(d wire.Digest) {
	for i := range d {
		s.sum[i] ^= d[i]
	}
}

// Hash returns the state hash.
func (s *Store) Hash() wire.Digest {
	if s.hash != (wire.Digest{}) {
		return s.hash
	}
	text := make([]byte, 0, 256)
	for _, i := range s.changed {
		e := &s.entries[i]
		text = e.appendTo(text[:0])
		e.hash = sha256.Sum256(text)
		s.toggle(e.hash)
	}
	s.changed = s.changed[:0]
	s.hash = sha256.Sum256(s.appendProgress(append(text[:0], s.sum[:]...)))
	return s.hash
}

// Progress says which transactions the store expects next.
func (s *Store) Progress() Progress { return s.next }

// All yields the keys and their values, in the order of their first put.
func (s *Store) All() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for _, e := range s.entries {
			if !yield(e.key, string(e.value)) {
				return
			}
		}
	}
}

// Snapshot encodes the store. Equal stores give equal bytes.
func (s *Store) Snapshot() []byte {
	data := s.appendProgress(make([]byte, 0, s.bytes+4*len(s.entries)+16))
	for i := range s.entries {
		data = s.entries[i].appendTo(data)
	}
	return data
}

func (s *Store) appendProgress(to []byte) []byte {
	for _, next := range s.next {
		to = binary.AppendUvarint(to, next)
	}
	return to
}

func (e *entry) appendTo(to []byte) []byte {
	to = append(binary.AppendUvarint(to, uint64(len(e.key))), e.key...)
	return appendString(to, e.value)
}

// Restore reads a snapshot.
func Restore(snapshot []byte) (Store, error) {
	var s Store
	r := reader{rest: snapshot}
	for c := range s.next {
		s.next[c] = r.number(maxNumber)
	}
	for len(r.rest) > 0 {
		s.put(r.transaction())
	}
	if r.broken {
		return Store{}, errors.New("malformed snapshot")
	}
	return s, nil
}

// Clone returns an independent copy.
func (s *Store) Clone() Store {
	clone := *s
	clone.entries, clone.index, clone.changed = slices.Clone(s.entries), maps.Clone(s.index), slices.Clone(s.changed)
	for i := range clone.entries {
		clone.entries[i].value = bytes.Clone(clone.entries[i].value)
	}
	return clone
}
