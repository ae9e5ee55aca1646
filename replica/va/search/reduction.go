package search

import "simplexlab/wire"

// reduction says which orders of the same steps a search leaves out.
type reduction uint8

const (
	// Only steps that can be left to the end are, and every unsafe state is found by a shortest path.
	shortestToUnsafe reduction = iota
	// An inevitable step that commutes is taken alone, if no path gets longer by that. Every state in
	// which the cluster comes to rest is still found by a shortest path.
	shortestToRest
	// All such steps are taken at once, and the states between are not kept. Every state of rest is
	// still found, which is enough: no inevitable step can undo a violation.
	onlyRest
	// Tests compare the others with this one.
	everyOrder
)

// reduced returns the same graph under a reduction.
func (s space) reduced(r reduction) *space {
	// A timer that waits for all votes is the one step that another party's step can hold back.
	var votes factSet
	if s.waitedOut != 0 {
		votes = s.calls | s.facts.where(func(f fact) bool { return f.deed == sent && f.Kind == wire.Vote })
	}
	order := newOrder(s.machine)
	hastens := remembered(func(move int) []bool { return order.hastens(move, r == shortestToRest) })
	defers := remembered(order.defers)

	s.reduction = r
	s.eager, s.last, s.usual = make([][]edge, len(s.edges)), make([][]edge, len(s.edges)), make([][]edge, len(s.edges))
	for state, edges := range s.edges {
		for _, e := range edges {
			threshold := e.inevitable && e.input != Timer
			// A request that has no effect, and stops no vote, only brings the promise of fallback nearer.
			idle := e.did == 1<<s.requested && hastens(e.move)[state]
			first := r == onlyRest || r == shortestToRest
			if first && threshold && e.did&votes == 0 && hastens(e.move)[state] || r == onlyRest && idle {
				s.eager[state] = append(s.eager[state], e)
			}
			// Under onlyRest, the votes that a timer waits for are taken at once, so they cannot hold it back.
			postponable := r == onlyRest || r == shortestToUnsafe && (s.waitedOut == 0 || !e.onVotes)
			switch {
			case r == shortestToUnsafe && idle:
			case postponable && threshold && e.did&^order.outputs == 0 && defers(e.move)[state]:
				s.last[state] = append(s.last[state], e)
			default:
				s.usual[state] = append(s.usual[state], e)
			}
		}
	}
	return &s
}

func remembered(answer func(move int) []bool) func(move uint16) []bool {
	answers := map[uint16][]bool{}
	return func(move uint16) []bool {
		if answers[move] == nil {
			answers[move] = answer(int(move))
		}
		return answers[move]
	}
}
