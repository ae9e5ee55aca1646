package search

import (
	"cmp"
	"slices"
)

// clutter orders counterexamples by how hard they are to follow: by their steps, then by the messages
// of Byzantine parties, then by all else that happens.
func (c *Counterexample) clutter() int {
	forged, outputs := 0, 0
	for _, e := range c.Inputs {
		if e.Input == Hear && c.byzantine.Has(e.From) {
			forged++
		}
	}
	for _, s := range c.Steps {
		outputs += len(s.Outputs)
	}
	return (len(c.Steps)<<10+forged)<<20 + outputs<<10 + len(c.Inputs)
}

func (c *Counterexample) betterThan(old *Counterexample) bool {
	if c.Generic != old.Generic {
		return c.Generic
	}
	return c.clutter() < old.clutter()
}

// unhurried interleaves the parties' steps anew, so that Byzantine parties help only when no step can
// do without them.
func (s *space) unhurried(path []step) (calm []step) {
	var st state
	rank := func(t step) int {
		if t.edge.met(&st, 0) {
			return 0
		}
		return 1
	}
	for left := slices.Clone(path); len(left) > 0; {
		best := -1
		for i, t := range left {
			waits := slices.ContainsFunc(left[:i], func(earlier step) bool { return earlier.party == t.party })
			if !waits && s.possible(&st, t.party, t.edge) &&
				(best < 0 || rank(t) < rank(left[best]) || rank(t) == rank(left[best]) && t.before(left[best])) {
				best = i
			}
		}
		if best < 0 {
			return path // a timer has ended before a vote
		}
		st.take(left[best].party, left[best].edge)
		calm = append(calm, left[best])
		left = slices.Delete(left, best, best+1)
	}
	return calm
}

// tidied puts the steps of a counterexample in an order that is easier to follow. With trim, it first
// drops those that it can do without.
func (pr *problem) tidied(by caller, c *Counterexample, trim bool) *Counterexample {
	try := func(path []step) {
		other := pr.replay(by, c.Property, path, c.manner)
		if other != nil && other.clutter() <= c.clutter() && (other.Generic || !c.Generic) {
			c = other
		}
	}
	for i := len(c.path) - 1; i >= 0 && trim; i-- {
		try(slices.Delete(slices.Clone(c.path), i, i+1))
	}
	// Best of all, the story goes round by round: the votes, the requests, and then one kind of
	// message after another. Steps move towards that order as far as the violation allows.
	for i := 1; i < len(c.path); i++ {
		for j := i; j > 0 && c.path[j].before(c.path[j-1]); j-- {
			path, old := slices.Clone(c.path), c
			path[j-1], path[j] = path[j], path[j-1]
			if try(path); c == old {
				break
			}
		}
	}
	return c
}

func (s step) before(t step) bool {
	return cmp.Or(cmp.Compare(s.move.input, t.move.input), cmp.Compare(s.move.claim.Kind, t.move.claim.Kind),
		cmp.Compare(s.move.count, t.move.count), cmp.Compare(s.party, t.party)) < 0
}
