package search

import (
	"math/bits"
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The values in play. A Byzantine party can name any of them, whether or not anyone votes for it.
var (
	invalidBlock = wire.Value{Digest: wire.Digest{0xff}, Invalid: true}
	validBlocks  = [MaxValues]wire.Value{{Digest: wire.Digest{1}}, {Digest: wire.Digest{2}}, {Digest: wire.Digest{3}}}
)

// valuesInPlay returns ⊥, then the valid blocks, then the invalid one.
func valuesInPlay(valid int) []wire.Value {
	return slices.Concat([]wire.Value{wire.Bot()}, validBlocks[:valid], []wire.Value{invalidBlock})
}

// fact is something that a correct party does at most once. All that the parties know of each other,
// and all that the properties speak of, is how many of them have done each.
type fact struct {
	deed deed
	va.Claim
}

type deed uint8

const (
	nothing   deed = iota // no party ever does this, so its count stands in where a move needs none
	sent                  // the claim
	forwarded             // a certificate for the claim
	dissented             // it has sent something that counts against a vote for the value
	voted                 // it has called vote with the value
	caughtUp              // that call was a catch-up vote
	requested             // it has called request_disable
	objected              // that call had some effect
	waitedOut             // a timer that was long enough for every correct vote has ended
	prepared              // the value; with ⊥, it has disabled the view
	cleared               // it has prepared anything, or disabled the view
	committed             // the value
	failed                // a rule has done something that the search cannot follow
)

func about(d deed, a wire.Value) fact { return fact{d, va.Claim{Value: a}} }

// maxFacts is how many facts fit in a factSet.
const maxFacts = 64

type (
	factID  uint8
	factSet uint64
)

func (s factSet) has(id factID) bool { return s&(1<<id) != 0 }
func (s factSet) first() factID      { return factID(bits.TrailingZeros64(uint64(s))) }

// factList numbers the facts of one protocol in the order in which they turn up. Number 0 is nothing.
type factList struct {
	list []fact
	ids  map[fact]factID

	signers map[va.Claim]int // how many there are in a forwarded certificate
}

func newFactList() *factList {
	return &factList{[]fact{{}}, map[fact]factID{{}: 0}, map[va.Claim]int{}}
}

// find returns the number of a fact, or 0 if no party can ever do it.
func (l *factList) find(f fact) factID { return l.ids[f] }

// add returns the set of one fact. Beyond maxFacts that set is empty, which the caller must check for.
func (l *factList) add(f fact) factSet {
	id, known := l.ids[f]
	if !known {
		id = factID(len(l.list))
		l.list, l.ids[f] = append(l.list, f), id
	}
	return 1 << id
}

// where returns the facts that pass a test.
func (l *factList) where(test func(fact) bool) (set factSet) {
	for id, f := range l.list {
		if test(f) {
			set |= 1 << id
		}
	}
	return set
}
