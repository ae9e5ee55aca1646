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

// A transaction that would take the store past one of these limits changes nothing, and gives [Full].
const (
	// MaxStore bounds the bytes of the keys and values.
	MaxStore = 2 << 20
	// MaxEntries bounds the keys, since a short one takes far more memory than its bytes.
	MaxEntries = 1 << 17
)

// Store is the replicated state. The zero value is empty.
type Store struct {
	entries []entry // in the order of their first put, which is the same at every party
	index   map[string]int
	used    usage // by all but the keys of the load
	next    Progress

	// The hash covers the XOR of the entries' hashes, so a put costs the same in a store of any size.
	// It lets people and checks compare states. Catch-up trusts only the hash of a whole snapshot.
	sum     wire.Digest
	hash    wire.Digest // zero when out of date
	changed []int       // the entries that sum leaves out
}

type usage struct{ keys, bytes int }

type entry struct {
	key     string
	value   []byte
	text    string      // a copy of value that results share, made when it is first read
	hash    wire.Digest // zero when changed
	counted bool        // against the limits
	removed bool
}

// put reports whether there was room.
func (s *Store) put(key, value []byte) bool {
	i, known := s.index[string(key)]
	used, counted := s.used, known && s.entries[i].counted || !known && !IsLoadKey(string(key))
	switch {
	case counted && known:
		used.bytes += len(value) - len(s.entries[i].value)
	case counted:
		used = usage{used.keys + 1, used.bytes + len(key) + len(value)}
	}
	if used.bytes > MaxStore || used.keys > MaxEntries {
		return false
	}
	s.used = used
	if !known {
		if s.index == nil {
			s.index = map[string]int{}
		}
		i = len(s.entries)
		s.entries = append(s.entries, entry{key: string(key), counted: counted})
		s.index[s.entries[i].key] = i
	}
	e := &s.entries[i]
	if !known || e.hash != (wire.Digest{}) {
		s.toggle(e.hash)
		e.hash, s.changed = wire.Digest{}, append(s.changed, i)
	}
	if cap(e.value) > 2*len(value)+64 {
		e.value = nil // or values that were once large would hold memory that MaxStore does not count
	}
	e.value, e.text = append(e.value[:0], value...), "" // a copy, or the entry would keep its whole block alive
	return true
}

// remove leaves a gap, which keeps the order of the other entries. The gaps are closed once they are
// the majority.
func (s *Store) remove(i int) {
	e := &s.entries[i]
	s.toggle(e.hash)
	if e.counted {
		s.used = usage{s.used.keys - 1, s.used.bytes - len(e.key) - len(e.value)}
	}
	delete(s.index, e.key)
	*e = entry{removed: true}
	if len(s.entries) > 2*len(s.index)+16 {
		s.sumChanged()
		s.entries = slices.DeleteFunc(s.entries, func(e entry) bool { return e.removed })
		for i := range s.entries {
			s.index[s.entries[i].key] = i
		}
	}
}

func (s *Store) toggle(d wire.Digest) {
	for i := range d {
		s.sum[i] ^= d[i]
	}
}

// Hash returns the state hash.
func (s *Store) Hash() wire.Digest {
	if s.hash == (wire.Digest{}) {
		s.sumChanged()
		s.hash = sha256.Sum256(s.appendProgress(append(make([]byte, 0, 64), s.sum[:]...)))
	}
	return s.hash
}

func (s *Store) sumChanged() {
	text := make([]byte, 0, 256)
	for _, i := range s.changed {
		if e := &s.entries[i]; !e.removed {
			text = e.appendTo(text[:0])
			e.hash = sha256.Sum256(text)
			s.toggle(e.hash)
		}
	}
	s.changed = s.changed[:0]
}

// Progress says which transactions the store expects next.
func (s *Store) Progress() Progress { return s.next }

// All yields the keys and their values, in the order of their first put.
func (s *Store) All() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for _, e := range s.entries {
			if !e.removed && !yield(e.key, string(e.value)) {
				return
			}
		}
	}
}

// Snapshot encodes the store. Equal stores give equal bytes.
func (s *Store) Snapshot() []byte {
	data := s.appendProgress(make([]byte, 0, s.size()))
	for i := range s.entries {
		if e := &s.entries[i]; !e.removed {
			data = e.appendTo(data)
		}
	}
	return data
}

// size returns at least the bytes of a snapshot.
func (s *Store) size() int {
	size := Clients * binary.MaxVarintLen64
	for i := range s.entries {
		size += 4 + len(s.entries[i].key) + len(s.entries[i].value)
	}
	return size
}

func (s *Store) appendProgress(to []byte) []byte {
	for _, next := range s.next {
		to = binary.AppendUvarint(to, next)
	}
	return to
}

func (e *entry) appendTo(to []byte) []byte {
	return appendString(appendString(to, e.key), e.value)
}

// Restore reads a snapshot.
func Restore(snapshot []byte) (Store, error) {
	var s Store
	r := reader{rest: snapshot}
	for c := range s.next {
		s.next[c] = r.number(maxNumber)
	}
	for len(r.rest) > 0 {
		if !s.put(r.string(MaxKey), r.string(MaxValue)) {
			r.fail()
		}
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
