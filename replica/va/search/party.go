package search

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// bound is Δ. The search has no clock, and only compares a timer's length with it.
const bound = time.Second

// caller says which calls the layer above makes. Any caller votes once at most, and not after its request.
type caller uint8

const (
	anyCaller caller = iota
	// Generic Simplex leaves a view once it is cleared, and then makes no call but the catch-up vote.
	genericSimplex
)

type timerState uint8

const (
	noTimer timerState = iota
	running
	waitingForVotes // it began no earlier than the party's request, and lasts T+Δ or more
)

// calls is what a party's state holds beside its instance.
type calls struct {
	voted, requested, cleared, failed bool

	timer     timerState
	sentVote  uint8 // the place of its block among the values in play, or 0
	dissented uint8 // one bit for each value in play
}

// party works out what a move does to a correct party, by running the protocol's rules.
type party struct {
	*problem
	caller caller
	model  *va.Model
	facts  *factList

	thresholds  map[va.Claim][]int
	dissentKind wire.Kind
	dissent     []int

	calls
	voting  wire.Value // the x of a call vote(x), if the move at hand has made one
	did     factSet    // in the move at hand
	touched bool       // whether that move has had an output
	failure string     // the first thing that a rule did and the search cannot follow
}

// allows reports whether a move can happen at all to a party that has made these calls.
func (p *party) allows(m *move) bool {
	left := p.caller == genericSimplex && p.cleared
	switch {
	case p.failed:
		return false
	case m.input == Vote:
		// Without a Byzantine leader, there is only one proposal.
		proposed := p.caller == anyCaller || p.F > 0 || m.claim.Value == validBlocks[0]
		return !p.voted && !p.requested && !left && proposed
	case m.input == Request:
		return !p.requested && !left
	case m.input == Timer:
		return p.timer != noTimer
	}
	return m.dissent == 0 || p.values[p.sentVote] == m.against
}

// perform makes a move, and returns what the party has newly done.
func (p *party) perform(m *move) (did factSet) {
	p.did, p.touched, p.voting = 0, false, wire.Bot()
	defer func() {
		// The state may be one that no execution reaches, so this is an error only if one does.
		if r := recover(); r != nil {
			p.fail(fmt.Sprint("a rule panics: ", r))
			did = p.did
		}
	}()
	switch m.input {
	case Vote:
		p.assumeDissent(m)
		p.vote(m.claim.Value)
	case Request:
		p.requested = true
		p.note(fact{deed: requested})
		if p.absorb(p.model.RequestDisable()); p.touched {
			p.note(fact{deed: objected})
		}
	case Timer:
		if p.timer == waitingForVotes {
			p.note(fact{deed: waitedOut})
		}
		p.timer = noTimer
		p.absorb(p.model.Expire())
	case Hear:
		for _, count := range p.thresholds[m.claim] {
			if count < m.count && !m.whole {
				p.absorb(p.model.Hear(m.claim, count))
			}
		}
		p.assumeDissent(m)
		p.absorb(p.model.Hear(m.claim, m.count))
	case Dissent:
		for _, count := range p.dissent {
			if count <= m.dissent {
				p.model.AssumeDissent(count)
				p.absorb(p.model.Settle())
			}
		}
	case discard:
		p.model.DiscardVotes()
	}
	return p.did
}

func (p *party) assumeDissent(m *move) {
	if m.dissent > 0 {
		p.model.AssumeDissent(m.dissent)
	}
}

func (p *party) vote(x wire.Value) {
	p.voted, p.voting = true, x
	p.note(about(voted, x))
	p.absorb(p.model.Vote(x))
}

func (p *party) note(f fact) { p.did |= p.facts.add(f) }

func (p *party) fail(why string) {
	if p.failure == "" {
		p.failure = why
	}
	p.failed = true
	p.note(fact{deed: failed})
}

func (p *party) absorb(outputs []va.Output) {
	wasCleared, block := p.cleared, wire.Bot()
	for i := range outputs {
		out, a := &outputs[i], outputs[i].Message.Value
		p.touched = true
		switch {
		case !slices.Contains(p.values, a):
			p.fail(fmt.Sprintf("rule %s makes up a value", out.Rule))
		case out.Kind == va.Broadcast:
			p.broadcast(out)
		case out.Kind == va.SetTimer:
			if p.timer = running; p.requested && p.waitsForVotes(out.After) {
				p.timer = waitingForVotes
			}
		case out.Kind == va.Committed:
			p.note(about(committed, a))
		default:
			p.note(about(prepared, a))
			if p.cleared = true; block.IsBot() {
				block = a
			}
		}
	}
	if p.cleared && !wasCleared {
		p.note(fact{deed: cleared})
		if p.caller == genericSimplex && !p.WithoutCatchUpVote && !p.voted && !p.requested && !block.IsBot() {
			p.note(about(caughtUp, block))
			p.vote(block)
		}
	}
}

func (p *party) broadcast(out *va.Output) {
	m := &out.Message
	claim := va.Claim{Kind: m.Kind, Value: m.Value}
	switch {
	case m.Kind == wire.Cert:
		claim.Kind = m.Cert.Of
		p.facts.signers[claim] = len(m.Cert.Signatures)
		p.note(fact{forwarded, claim})
		return
	case !m.Kind.Counted() || !m.Kind.HasValue() && !m.Value.IsBot():
		p.fail(fmt.Sprintf("rule %s sends a %v message that no party accepts", out.Rule, m.Kind))
		return
	case m.Kind == wire.Vote && !m.Value.IsBot():
		if p.sentVote != 0 {
			p.fail(fmt.Sprintf("rule %s makes a correct party send votes for two blocks", out.Rule))
		}
		if m.Value != p.voting && (p.spec.Synchronous() || len(p.dissent) > 0) {
			p.fail(fmt.Sprintf("rule %s sends a vote that no call has asked for, in a protocol with a Lag or a Dissent rule", out.Rule))
		}
		p.sentVote = uint8(slices.Index(p.values, m.Value))
	}
	p.note(fact{sent, claim})
	for i, x := range p.values {
		if len(p.dissent) > 0 && !x.IsBot() && p.dissented&(1<<i) == 0 && dissents(claim, p.dissentKind, x) {
			p.dissented |= 1 << i
			p.note(about(dissented, x))
		}
	}
}
