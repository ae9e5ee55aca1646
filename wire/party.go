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
type Set struct {
	// One bit for each party. The compiler keeps four fields in registers, but an array in memory.
	a, b, c, d uint64
}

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
	lowest := func(count int) uint64 { return 1<<min(max(count, 0), 64) - 1 }
	return Set{lowest(n), lowest(n - 64), lowest(n - 128), lowest(n - 192)}
}

func (s *Set) word(p Party) *uint64 {
	switch (p - 1) / 64 {
	case 0:
		return &s.a
	case 1:
		return &s.b
	case 2:
		return &s.c
	case 3:
		return &s.d
	}
	panic("wire: no such party")
}

// Add puts p, which must lie in 1..MaxParties, into the set.
func (s *Set) Add(p Party) { *s.word(p) |= 1 << ((p - 1) % 64) }

// Remove takes p, which must lie in 1..MaxParties, out of the set.
func (s *Set) Remove(p Party) { *s.word(p) &^= 1 << ((p - 1) % 64) }

// Has reports whether p is in the set. Any p may be asked for.
func (s Set) Has(p Party) bool {
	i := uint(p) - 1 // a shift by 64 or more gives 0, and so does one that has wrapped below 0
	return (s.a>>i|s.b>>(i-64)|s.c>>(i-128)|s.d>>(i-192))&1 != 0
}

// Len counts the parties in the set.
func (s Set) Len() int {
	return bits.OnesCount64(s.a) + bits.OnesCount64(s.b) + bits.OnesCount64(s.c) + bits.OnesCount64(s.d)
}

// Empty reports whether the set has no party.
func (s Set) Empty() bool { return s.a|s.b|s.c|s.d == 0 }

// Union returns the parties in s or in t.
func (s Set) Union(t Set) Set { return Set{s.a | t.a, s.b | t.b, s.c | t.c, s.d | t.d} }

// Intersect returns the parties in both s and t.
func (s Set) Intersect(t Set) Set { return Set{s.a & t.a, s.b & t.b, s.c & t.c, s.d & t.d} }

// Minus returns the parties in s but not in t.
func (s Set) Minus(t Set) Set { return Set{s.a &^ t.a, s.b &^ t.b, s.c &^ t.c, s.d &^ t.d} }

// Without returns the parties in s other than p.
func (s Set) Without(p Party) Set {
	s.Remove(p)
	return s
}

// First returns the lowest party in the set, or 0 if there is none.
func (s Set) First() Party {
	switch {
	case s.a != 0:
		return Party(1 + bits.TrailingZeros64(s.a))
	case s.b != 0:
		return Party(65 + bits.TrailingZeros64(s.b))
	case s.c != 0:
		return Party(129 + bits.TrailingZeros64(s.c))
	case s.d != 0:
		return Party(193 + bits.TrailingZeros64(s.d))
	}
	return 0
}

// All yields the parties in ascending order.
func (s Set) All() iter.Seq[Party] {
	return func(yield func(Party) bool) {
		for i, w := range [...]uint64{s.a, s.b, s.c, s.d} {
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
