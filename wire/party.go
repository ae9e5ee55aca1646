package wire

import (
	"iter"
	"math/bits"
	"strconv"
	"strings"
)

// MaxParties is the size of the largest cluster.
const MaxParties = 256

// Party names a member of the cluster, counting from 1.
type Party uint16

func (p Party) String() string { return "p" + strconv.Itoa(int(p)) }

// Set is a set of parties. The zero value is empty, and == compares contents.
type Set struct{ words [MaxParties / 64]uint64 }

// SetOf returns the set of the given parties.
func SetOf(parties ...Party) Set {
	var s Set
	for _, p := range parties {
		s.Add(p)
	}
	return s
}

// FirstN returns the set p1..pn.
func FirstN(n int) Set {
	var s Set
	for i := range s.words {
		s.words[i] = 1<<min(max(n-64*i, 0), 64) - 1
	}
	return s
}

// Add puts p, which must lie in 1..MaxParties, into the set.
func (s *Set) Add(p Party) { s.words[(p-1)/64] |= 1 << ((p - 1) % 64) }

// Remove takes p, which must lie in 1..MaxParties, out of the set.
func (s *Set) Remove(p Party) { s.words[(p-1)/64] &^= 1 << ((p - 1) % 64) }

// Has reports whether p is in the set. Any p may be asked for.
func (s Set) Has(p Party) bool {
	return p-1 < MaxParties && s.words[(p-1)/64]&(1<<((p-1)%64)) != 0
}

// Len counts the parties in the set.
func (s Set) Len() int {
	n := 0
	for _, w := range s.words {
		n += bits.OnesCount64(w)
	}
	return n
}

// Empty reports whether the set has no party.
func (s Set) Empty() bool { return s.words[0]|s.words[1]|s.words[2]|s.words[3] == 0 }

// Union returns the parties in s or in t.
func (s Set) Union(t Set) Set {
	for i, w := range t.words {
		s.words[i] |= w
	}
	return s
}

// Intersect returns the parties in both s and t.
func (s Set) Intersect(t Set) Set {
	for i, w := range t.words {
		s.words[i] &= w
	}
	return s
}

// Minus returns the parties in s but not in t.
func (s Set) Minus(t Set) Set {
	for i, w := range t.words {
		s.words[i] &^= w
	}
	return s
}

// Without returns the parties in s other than p.
func (s Set) Without(p Party) Set {
	s.Remove(p)
	return s
}

// First returns the lowest party in the set, or 0 if there is none.
func (s Set) First() Party {
	for i, w := range s.words {
		if w != 0 {
			return Party(64*i + bits.TrailingZeros64(w) + 1)
		}
	}
	return 0
}

// All yields the parties in ascending order.
func (s Set) All() iter.Seq[Party] {
	return func(yield func(Party) bool) {
		for i, w := range s.words {
			for ; w != 0; w &= w - 1 {
				if !yield(Party(64*i + bits.TrailingZeros64(w) + 1)) {
					return
				}
			}
		}
	}
}

// String spells the set as the action language does: p1,p3.
func (s Set) String() string {
	var names []string
	for p := range s.All() {
		names = append(names, p.String())
	}
	return strings.Join(names, ",")
}
