package search

import (
	"slices"

	"simplexlab/wire"
)

// edge is a move that changes a state of the machine, with what it needs of the other parties.
type edge struct {
	did  factSet
	next uint16
	move uint16

	input           Input
	senders, others need // of the message, and of the dissent
	onVotes         bool // it counts votes for blocks
	inevitable      bool // it is bound to happen once the correct parties alone meet its needs
}

// need is a number of parties that must have done something.
type need struct {
	fact        factID
	count       uint8
	certificate factID // one forwarded certificate meets the need too
}

// edges lists, for each state, the moves that are worth making in it.
func (m *machine) edges() [][]edge {
	templates, parts := make([]edge, len(m.moves)), make([][2]int, len(m.moves))
	shrinks := m.discardMatters()
	for i, mv := range m.moves {
		if templates[i] = m.template(i); shrinks && templates[i].onVotes {
			templates[i].senders.certificate = 0 // its Byzantine signers may be dropped before the party can act on it
		}
		first, second := mv.parts()
		parts[i] = [2]int{slices.Index(m.moves, first), slices.Index(m.moves, second)}
	}
	all := make([][]edge, m.states())
	for state := range int32(m.states()) {
		row, stay := m.row(state), outcome{next: state}
		for i, o := range row {
			mv, first, second := &m.moves[i], parts[i][0], parts[i][1]
			passesThreshold := slices.ContainsFunc(all[state], func(e edge) bool { return mv.above(&m.moves[e.move]) })
			switch {
			case o == stay:
			case mv.plain() && passesThreshold: // the lower threshold is a step of its own
			case mv.whole && mv.dissent == 0 && o == row[first]:
			case mv.dissent > 0 && !mv.plain() && (o == m.then(row[first], second) || o == m.then(row[second], first)):
			default:
				e := templates[i]
				e.did, e.next = o.did, uint16(o.next)
				all[state] = append(all[state], e)
			}
		}
	}
	return all
}

// discardMatters reports whether a party ever holds a count of votes that equivocation could take away.
func (m *machine) discardMatters() bool {
	i := slices.Index(m.moves, move{input: discard})
	for state := range int32(m.states()) {
		if i >= 0 && m.row(state)[i].next != state {
			return true
		}
	}
	return false
}

func (m *machine) template(i int) edge {
	mv := &m.moves[i]
	e := edge{
		move: uint16(i), input: mv.input,
		senders:    need{fact: m.facts.find(fact{sent, mv.claim}), count: uint8(mv.count)},
		others:     need{fact: m.facts.find(about(dissented, mv.against)), count: uint8(mv.dissent)},
		onVotes:    mv.input == Hear && mv.claim.Kind == wire.Vote && !mv.claim.Value.IsBot(),
		inevitable: mv.plain() && (mv.input == Hear || mv.input == Dissent || mv.input == Timer),
	}
	if mv.count <= m.facts.signers[mv.claim] {
		e.senders.certificate = m.facts.find(fact{forwarded, mv.claim})
	}
	return e
}
