package pane

import (
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/tui/internal/canvas"
	"simplexlab/wire"
)

// MaxSides is how many sides a partition can be given by keys.
const MaxSides = 6

// link describes a link, as it will be if a partition is being built.
func (s *Scene) link(from, to wire.Party) cluster.Link {
	var l cluster.Link
	if s.ruled {
		l = s.memo.links[int(from-1)*s.plan.N+int(to-1)]
	}
	if s.Sides != nil {
		l.Cut = s.Sides[from-1] != s.Sides[to-1]
		l.Held = l.Cut
	}
	return l
}

// Partition numbers each party's side from 0. Parties are on one side if any path of links joins them.
func (s *Scene) Partition() []int {
	if s.Sides != nil {
		return s.Sides
	}
	if s.sides != nil {
		return s.sides
	}
	sides := make([]int, s.plan.N)
	s.sides = sides
	for side, left := 0, s.plan.Parties(); !left.Empty() && s.ruled; side++ {
		reached := []wire.Party{left.First()}
		for left = left.Without(reached[0]); len(reached) > 0; reached = reached[1:] {
			p := reached[0]
			sides[p-1] = side
			for other := range left.All() {
				if !s.link(p, other).Cut || !s.link(other, p).Cut {
					reached, left = append(reached, other), left.Without(other)
				}
			}
		}
	}
	return sides
}

func sideStyle(side int) canvas.Style {
	return [MaxSides]canvas.Style{pending, byzantine, good, warn, accent, bad}[side%MaxSides]
}

// sideTags names each party's side by a letter. They are all empty if there is just one side.
func (s *Scene) sideTags() []line {
	sides, tags := s.Partition(), make([]line, s.plan.N)
	for i := 0; i < len(sides) && (i > 0 || s.Sides != nil || slices.Max(sides) > 0); i++ {
		tags[i] = sideStyle(sides[i]).Solid().Text(string(rune('A' + sides[i]%26)))
	}
	return tags
}

// harm is the worst that the rules do to a link. The graver come later.
type harm uint8

const (
	unharmed harm = iota
	doubling
	selective
	slow
	lossy
	holding
	dropping
	numHarms
)

var harms = [numHarms]struct {
	style       canvas.Style
	glyph, word string
}{
	unharmed: {faint, "·", "clear"}, doubling: {warn, "2", "doubles"}, selective: {warn, "*", "picks on some"}, slow: {warn, "+", "slow"},
	lossy: {bad, "%", "lossy"}, holding: {warn, "‖", "cut, holds"}, dropping: {bad, "✗", "cut, loses"},
}

func harmOf(l cluster.Link) harm {
	switch {
	case l.Held:
		return holding
	case l.Cut:
		return dropping
	case l.Lossy:
		return lossy
	case l.Delay > 0:
		return slow
	case l.Selective:
		return selective
	case l.Duplicates:
		return doubling
	}
	return unharmed
}

// Reach is what the link rules do to one party.
type Reach struct {
	Hears int           // how many parties, itself included
	Delay time.Duration // the least that is added to its messages
	Lossy bool          // all its links are
}

// Reach sums up the links of a party.
func (s *Scene) Reach(p wire.Party) Reach {
	if !s.ruled {
		return Reach{Hears: s.plan.N}
	}
	return s.memo.reach[p-1]
}
