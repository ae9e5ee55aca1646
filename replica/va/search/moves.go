package search

import (
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Input says what makes a party take a step.
type Input uint8

// The inputs of a view agreement instance.
const (
	Vote    Input = iota // the call vote(x)
	Request              // the call request_disable()
	Timer                // the end of the instance's own timer
	Hear                 // enough messages of one sort to reach a threshold
	Dissent              // enough messages against the party's vote to reach a threshold
	discard              // Byzantine voters equivocate, and drop out of the party's counts
)

// move is one thing that can happen to a party. Messages arrive only in the batches that take a count
// to a threshold, since nothing that a party does depends on the counts in between.
type move struct {
	input Input
	claim va.Claim // Hear: the message. Vote: just the value.
	count int      // Hear: the threshold
	whole bool     // Hear: as one certificate, which passes the lower thresholds in the same instant

	// Unless 0, the dissent from a vote for this value reaches that threshold. With Vote and Hear it
	// does so in the same instant, which may run the rules in an order that no two moves would.
	dissent int
	against wire.Value
}

// plain reports whether the move is just one call or one threshold.
func (m *move) plain() bool { return !m.whole && (m.dissent == 0 || m.input == Dissent) }

// above reports whether m takes the count of a plain move further.
func (m *move) above(lower *move) bool {
	return lower.plain() && m.input == lower.input && m.claim == lower.claim &&
		(m.count > lower.count || m.input == Dissent && m.against == lower.against && m.dissent > lower.dissent)
}

// parts splits a move that is not plain into two that do the same, one after the other.
func (m move) parts() (first, second move) {
	if m.dissent > 0 {
		second = move{input: Dissent, dissent: m.dissent, against: m.against}
		m.dissent, m.against = 0, wire.Value{}
		return m, second
	}
	m.whole = false
	return m, m
}

// allMoves lists the moves of a protocol. The thresholds of one message come from the lowest up.
func allMoves(model *va.Model, spec va.Spec, values []wire.Value, f int) []move {
	blocks := values[1:]
	var moves []move
	for _, x := range blocks {
		moves = append(moves, move{input: Vote, claim: va.Claim{Value: x}})
	}
	for kind := wire.Vote; kind.Counted(); kind++ {
		for _, a := range values {
			claim := va.Claim{Kind: kind, Value: a}
			for i, count := range model.Thresholds(claim) {
				moves = append(moves, move{input: Hear, claim: claim, count: count})
				if spec.Signed && i > 0 {
					moves = append(moves, move{input: Hear, claim: claim, count: count, whole: true})
				}
			}
		}
	}
	kind, thresholds := model.Dissent()
	withoutDissent := moves
	for _, x := range blocks {
		for _, count := range thresholds {
			moves = append(moves, move{input: Dissent, dissent: count, against: x})
			for _, m := range withoutDissent {
				if m.input == Vote && m.claim.Value == x || m.input == Hear && dissents(m.claim, kind, x) {
					m.dissent, m.against = count, x
					moves = append(moves, m)
				}
			}
		}
	}
	moves = append(moves, move{input: Request}, move{input: Timer})
	if spec.IgnoreEquivocators && f > 0 {
		moves = append(moves, move{input: discard})
	}
	return moves
}

// dissents reports whether a message counts for [va.Dissent] of that kind against a vote for x.
func dissents(c va.Claim, kind wire.Kind, x wire.Value) bool {
	if c.Value.IsBot() {
		return c.Kind == kind
	}
	return c.Kind == wire.Vote && c.Value != x
}

// renamed returns the move with other names for the values.
func (m move) renamed(rename func(wire.Value) wire.Value) move {
	m.claim.Value, m.against = rename(m.claim.Value), rename(m.against)
	return m
}
