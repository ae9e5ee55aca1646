package fault

import (
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Adversary steers the corrupt parties. Each still runs an honest replica. The adversary sees that
// replica's events, and decides what leaves in place of its messages. The parties share a plan, but
// each speaks with its own key alone.
type Adversary struct {
	plan       *scenario.Plan
	vocabulary va.Vocabulary
	corrupt    wire.Set
	parties    []party // counting from 0
	plots      [32]plot

	// The call in hand.
	self *party
	out  []Message
}

// party is what the adversary knows of one corrupt party.
type party struct {
	id       wire.Party
	strategy scenario.Strategy
	signer   *wire.Signer
	view     wire.View
	tip      *wire.Block // the last delivered block
	applied  []byte      // the last delivered payload that was not empty
	progress kv.Progress
}

// plot holds the blocks that the adversary uses in a recent view.
type plot struct {
	view   wire.View
	honest wire.Digest // what the leader's replica proposed
	a, b   wire.Value
}

// Message is a message that a corrupt party sends.
type Message struct {
	Packet *wire.Packet
	To     wire.Set
	Again  bool
}

// NewAdversary returns an adversary that has corrupted nobody.
func NewAdversary(plan *scenario.Plan) *Adversary {
	return &Adversary{
		plan: plan, vocabulary: va.VocabularyOf(plan.Protocol.Rules(plan.N, plan.F)),
		parties: make([]party, plan.N),
	}
}

// Clone returns an independent copy.
func (a *Adversary) Clone() *Adversary {
	clone := *a
	clone.parties, clone.self, clone.out = slices.Clone(a.parties), nil, nil
	return &clone
}

// Corrupt takes over a party that is in the given view, or changes its strategy.
func (a *Adversary) Corrupt(p wire.Party, strategy scenario.Strategy, signer *wire.Signer, view wire.View) {
	a.corrupt.Add(p)
	self := &a.parties[p-1]
	self.id, self.strategy, self.signer, self.view = p, strategy, signer, max(view, 1)
}

// Controls reports whether p is corrupt.
func (a *Adversary) Controls(p wire.Party) bool { return a.corrupt.Has(p) }

// Twinned reports whether p's strategy needs a second copy of it.
func (a *Adversary) Twinned(p wire.Party) bool {
	strategy := a.parties[p-1].strategy
	return strategy == scenario.Twin || strategy == scenario.Random
}

// React shows the adversary an event of a corrupt party, and returns what the party sends. For an
// event of kind Sent, that takes the place of the message. The slice is good until the next call.
func (a *Adversary) React(e *replica.Event) []Message {
	a.self, a.out = &a.parties[e.Party-1], a.out[:0]
	strategy := a.strategyIn(e.View)
	if e.Twin {
		if strategy == scenario.Twin {
			a.pass(e)
		}
		return a.out
	}
	a.self.follow(e)
	switch strategy {
	case scenario.Silent:
	case scenario.Equivocate:
		a.equivocate(e)
	case scenario.Invalid:
		a.replaceBlock(e, a.invalidBlock)
	case scenario.Stale:
		a.replaceBlock(e, a.staleBlock)
	case scenario.Forge:
		a.replaceBlock(e, a.forgedBlock)
	case scenario.Censor:
		a.replaceBlock(e, censoredBlock)
	case scenario.Withhold:
		a.withhold(e)
	case scenario.Disable:
		a.disable(e)
	case scenario.Garbage:
		a.garbage(e)
	case scenario.Liar:
		a.lie(e)
	default: // passive, twin, and flood between its bursts
		a.pass(e)
	}
	return a.out
}

// Tick returns what a corrupt party sends unprompted, once a round trip.
func (a *Adversary) Tick(p wire.Party, salt uint64) []Message {
	a.self, a.out = &a.parties[p-1], a.out[:0]
	if a.strategyIn(a.self.view) == scenario.Flood {
		a.flood(salt)
	}
	return a.out
}

func (p *party) follow(e *replica.Event) {
	switch e.Kind {
	case replica.Entered, replica.Resumed:
		p.view = e.View
	case replica.Delivered:
		p.progress = e.Delivery.Progress
		if p.tip = e.Delivery.Block; len(e.Delivery.Applied) > 0 {
			p.applied = p.tip.Payload
		}
	default:
	}
}

func (a *Adversary) strategyIn(view wire.View) scenario.Strategy {
	if a.self.strategy != scenario.Random {
		return a.self.strategy
	}
	return mixed[a.dice(view, uint64(a.self.id))%uint64(len(mixed))]
}

var mixed = slices.DeleteFunc(scenario.Strategies(), func(s scenario.Strategy) bool { return s == scenario.Random })

func (a *Adversary) plotOf(view wire.View) *plot {
	p := &a.plots[view%wire.View(len(a.plots))]
	if p.view != view {
		*p = plot{view: view}
	}
	return p
}

func (a *Adversary) others() wire.Set { return a.plan.Parties().Without(a.self.id) }

func (a *Adversary) send(p *wire.Packet, to wire.Set, again bool) {
	if to = to.Intersect(a.others()); !to.Empty() {
		a.out = append(a.out, Message{p, to, again})
	}
}

// pass lets the replica's message leave as it is.
func (a *Adversary) pass(e *replica.Event) {
	if e.Kind == replica.Sent {
		a.send(e.Packet, e.To, e.Again)
	}
}

// say sends a counted message, signed if the protocol signs.
func (a *Adversary) say(kind wire.Kind, view wire.View, x wire.Value, to wire.Set) {
	a.send(wire.Pack(a.signed(kind, view, x)), to, false)
}

func (a *Adversary) signed(kind wire.Kind, view wire.View, x wire.Value) wire.Message {
	m := wire.Message{Kind: kind, View: view, Value: x}
	if a.self.signer != nil {
		m.Signature = a.self.signer.Sign(wire.Statement{Kind: kind, View: view, Value: x})
	}
	return m
}

// support sends every message of the protocol that speaks for a value, or for ⊥.
func (a *Adversary) support(view wire.View, x wire.Value, to wire.Set) {
	for kind := wire.Vote; kind.Counted(); kind++ {
		claim := va.Claim{Kind: kind, Value: x}
		if kind == wire.Finalize { // names no value, but speaks for a block
			if claim.Value = wire.Bot(); x.IsBot() {
				continue
			}
		}
		if a.vocabulary.Has(claim) {
			a.say(kind, view, claim.Value, to)
		}
	}
}

// madeUp returns a value whose block nobody has.
func madeUp(number uint64) wire.Value {
	x := wire.Value{Digest: wire.Digest{0xba, 0xd0}}
	for i := range 8 {
		x.Digest[1+i] ^= byte(number >> (8 * i))
	}
	return x
}
