package search

import (
	"slices"
	"sync"
	"sync/atomic"
)

const (
	shardBits = 6
	pageSize  = 512 // records
)

// table is the set of states that a search has found, in the order of their distance from the start.
// A record is a packed state, followed by the hash of a state one step before it.
type table struct {
	words  int // of a packed state
	shards [1 << shardBits]shard
	bytes  atomic.Int64
}

type shard struct {
	mu     sync.Mutex
	pages  [][]uint64
	slots  []uint32 // open addressing: 0, or one more than the number of a record
	count  int
	starts []int // the first record of each level

	_ [40]byte // keeps two shards' locks out of one cache line
}

func hash(key []uint64) (h uint64) {
	for _, word := range key {
		h = mix(h ^ word + 0x632be59bd9b4e019)
	}
	return h
}

func (t *table) record(pages [][]uint64, i int) []uint64 {
	return pages[i/pageSize][i%pageSize*(t.words+1):][:t.words+1]
}

// add reports whether the state is new. Among its predecessors on the last level it keeps the one
// with the lowest hash, so that the path to it does not depend on which core came first.
func (t *table) add(key []uint64, before uint64) bool {
	h := hash(key)
	s := &t.shards[h>>(64-shardBits)]
	s.mu.Lock()
	defer s.mu.Unlock()
	if 4*s.count >= 3*len(s.slots) {
		t.grow(s)
	}
	mask := uint64(len(s.slots) - 1)
	for h &= mask; s.slots[h] != 0; h = (h + 1) & mask {
		i := int(s.slots[h] - 1)
		if r := t.record(s.pages, i); slices.Equal(r[:t.words], key) {
			if i >= s.starts[len(s.starts)-1] {
				r[t.words] = min(r[t.words], before)
			}
			return false
		}
	}
	if s.count%pageSize == 0 {
		s.pages = append(s.pages, make([]uint64, pageSize*(t.words+1)))
		t.bytes.Add(int64(8 * pageSize * (t.words + 1)))
	}
	r := t.record(s.pages, s.count)
	copy(r, key)
	r[t.words] = before
	s.count++
	s.slots[h] = uint32(s.count)
	return true
}

func (t *table) grow(s *shard) {
	s.slots = make([]uint32, max(2*len(s.slots), 64))
	t.bytes.Add(int64(4 * len(s.slots))) // the old slots still count, since they may never be collected
	mask := uint64(len(s.slots) - 1)
	for i := range s.count {
		h := hash(t.record(s.pages, i)[:t.words]) & mask
		for s.slots[h] != 0 {
			h = (h + 1) & mask
		}
		s.slots[h] = uint32(i + 1)
	}
}

// batch is some states of one level. It can be read while others are added.
type batch struct {
	pages    [][]uint64
	from, to int
}

// nextLevel starts a level, and returns the states of the last one.
func (t *table) nextLevel() (last []batch) {
	for i := range t.shards {
		s := &t.shards[i]
		if len(s.starts) > 0 {
			for from := s.starts[len(s.starts)-1]; from < s.count; from += pageSize {
				last = append(last, batch{s.pages, from, min(from+pageSize, s.count)})
			}
		}
		s.starts = append(s.starts, s.count)
	}
	return last
}

// pathTo returns the packed states from the start to one with the given hash, on the given level.
func (t *table) pathTo(h uint64, level int) [][]uint64 {
	keys := make([][]uint64, level+1)
	for ; level >= 0; level-- {
		s := &t.shards[h>>(64-shardBits)]
		mask := uint64(len(s.slots) - 1)
		for slot := h & mask; keys[level] == nil; slot = (slot + 1) & mask {
			if i := int(s.slots[slot] - 1); i >= s.starts[level] {
				if r := t.record(s.pages, i); hash(r[:t.words]) == h {
					keys[level], h = r[:t.words], r[t.words]
				}
			}
		}
	}
	return keys
}
