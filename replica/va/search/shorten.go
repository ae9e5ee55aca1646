package search

import (
	"context"
	"math"
	"runtime"
)

// The walk that gives the verdicts skips all that it can, so its counterexamples are just some. This
// file looks for those that Generic Simplex can produce, and then for the shortest. The verdicts stand
// without it, so a limit or an interruption only leaves the counterexamples that are there.

// shorteningBudget is how many states one walk may spend on finding a shortest counterexample.
const shorteningBudget = 3_000_000

// unbounded is more steps than any execution has.
const unbounded = math.MaxInt16

// lengths holds a number of steps for each property, in the order of properties.
type lengths [len(properties)]int

type improver struct {
	ctx context.Context
	*problem
	best map[Property]*Counterexample
}

func (im improver) improve(all *space, violated propertySet) {
	notGeneric := func() (set propertySet) {
		for _, p := range violated.list() {
			if c := im.best[p]; c == nil || !c.Generic {
				set |= p.set()
			}
		}
		return set
	}
	var impossible propertySet
	if generic, err := im.space(im.ctx, genericSimplex); err == nil {
		wanted := notGeneric()
		if w, complete := im.pass(generic, onlyRest, wanted, im.States); complete {
			impossible = wanted &^ w.violated
		}
		im.shorten(generic, violated&^impossible)
	}
	im.shorten(all, notGeneric())
	for p, c := range im.best {
		c.NeedsOtherCaller = impossible&p.set() != 0 && !c.Generic
	}
}

func (im improver) shorten(s *space, wanted propertySet) {
	for _, part := range []struct {
		reduction
		propertySet
	}{{shortestToUnsafe, wanted & safety}, {shortestToRest, wanted & liveness}} {
		w, complete := im.pass(s, part.reduction, part.propertySet, shorteningBudget)
		for _, p := range part.list() {
			fewest, violated := w.fewestSteps[p]
			if c := im.bestFor(s.caller, p); c != nil {
				c.Shortest = violated && len(c.Steps) <= fewest || !violated && complete
			}
		}
	}
}

// bestFor returns the best counterexample so far, if this caller can produce it.
func (im improver) bestFor(by caller, p Property) *Counterexample {
	if c := im.best[p]; c != nil && (c.Generic || by == anyCaller) {
		return c
	}
	return nil
}

// pass walks the states from which a wanted property could break in fewer steps than so far.
func (im improver) pass(s *space, r reduction, wanted propertySet, budget uint64) (w *walk, complete bool) {
	if wanted == 0 {
		return new(walk), true
	}
	runtime.GC() // the last pass's states must not add to this one's
	w = newWalk(s.reduced(r), wanted, budget)
	w.toBeat = new(lengths)
	for i, p := range properties {
		if w.toBeat[i] = unbounded; im.bestFor(s.caller, p) != nil {
			w.toBeat[i] = len(im.best[p].Steps)
		}
	}
	complete = w.run(im.ctx) == nil
	for p, c := range w.found {
		if old := im.best[p]; old == nil || c.betterThan(old) {
			im.best[p] = c
		}
	}
	return w, complete
}

// promising reports whether a state of the level at hand could lead to a better counterexample.
func (w *walk) promising(st *state) bool {
	restless := 0
	if w.wanted&liveness != 0 {
		restless = w.restless(st)
	}
	for i := range properties {
		if p := propertySet(1 << i); w.wanted&p != 0 && w.level+w.stepsLeft(st, p, restless) < w.toBeat[i] {
			return true
		}
	}
	return false
}

// stepsLeft is a number of steps that every way from a state to a violation of one property takes at
// least. Each restless party has to take a step before the cluster can be at rest.
func (j *judge) stepsLeft(st *state, p propertySet, restless int) int {
	calls := unbounded
	switch p {
	case consistency, validity:
		if j.unsafe(st)&p != 0 {
			return 0
		}
		return 1
	case totality:
		if j.owed(st)&p != 0 {
			return restless
		}
		return max(restless, 1)
	case fallback:
		if st.counts[j.cleared] < j.all {
			calls = int(j.all - st.counts[j.requested])
		}
	case unanimity, strongUnanimity:
		if p == strongUnanimity || st.counts[j.objected] == 0 {
			calls = j.votesLeft(st)
		}
	}
	return max(calls, restless)
}

// votesLeft returns how many parties have yet to vote, if all can still vote for one valid block.
func (j *judge) votesLeft(st *state) int {
	var votes uint8
	for i := range j.byValue {
		if v := &j.byValue[i]; st.counts[v.voted] > 0 {
			if votes > 0 || v.value.Invalid || st.counts[v.committed] == j.all {
				return unbounded
			}
			votes = st.counts[v.voted]
		}
	}
	return int(j.all - votes)
}
