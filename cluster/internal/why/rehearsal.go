package why

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// premise says what may happen in a rehearsal, beyond correct parties hearing each other.
type premise struct {
	only     wire.Value // unless ⊥, just the messages that back this block arrive, and the aim is its commit
	timeouts bool       // timers fire once nothing else happens
	faulty   bool       // crashed parties restart, and Byzantine ones back whatever the others send
}

func (p premise) admits(claim va.Claim) bool {
	return p.only.IsBot() || claim.Value == p.only || claim.Kind == wire.Finalize
}

// actor plays all the parties that have the same role, so that a rehearsal is linear in n.
type actor struct {
	*va.Instance
	role
	parties wire.Set
	heard   int // how many of the rehearsal's broadcasts
}

type broadcast struct {
	va.Claim
	senders wire.Set
}

// rehearsal is one way in which a view could go on.
type rehearsal struct {
	*stage
	premise
	actors     []*actor
	broadcasts []broadcast
}

func (st *stage) cast(r role, parties wire.Set) *actor {
	a := &actor{Instance: st.engine.Open(st.View), role: r, parties: parties}
	for _, claim := range r.sent {
		st.engine.Recall(a.Instance, va.Broadcast, &wire.Message{Kind: claim.Kind, Value: claim.Value})
	}
	for _, x := range r.prepared {
		st.engine.Recall(a.Instance, va.Prepared, &wire.Message{Value: x})
	}
	if r.disabled {
		st.engine.Recall(a.Instance, va.Disabled, &wire.Message{})
	}
	return a
}

// self returns the subject with all that it has counted.
func (st *stage) self() *actor {
	a := st.cast(st.role(st.party), wire.SetOf(st.party))
	for _, q := range st.Quorums {
		for from := range q.Senders.All() {
			if !q.Dissent {
				st.hear(a.Instance, from, q.Claim)
			}
		}
	}
	return a
}

func (st *stage) hear(in *va.Instance, from wire.Party, claim va.Claim) []va.Output {
	outputs, _ := st.engine.Receive(in, from, &wire.Message{Kind: claim.Kind, View: st.View, Value: claim.Value}) // an error has no outputs
	return outputs
}

// counts reports whether the subject would count a party's message. It may be past caring about the
// votes of one that has voted twice.
func (st *stage) counts(from wire.Party, claim va.Claim) bool {
	return !isBlockVote(claim) || !st.Equivocators.Has(from) || !st.run.Plan().Spec.IgnoreEquivocators
}

// rehearse plays the view on among the other parties. The subject does nothing new, so what they send is
// what it can wait for.
func (st *stage) rehearse(premise premise) *rehearsal {
	r := &rehearsal{stage: st, premise: premise}
	players := st.correct
	if premise.faulty {
		players = players.Union(st.crashed)
	}
	for p := range players.All() {
		role := st.role(p)
		if premise.faulty && role.inView && !role.voted && st.views[p-1].Proposal == nil {
			role.vote = st.block
		}
		if i := slices.IndexFunc(r.actors, func(a *actor) bool { return a.equals(&role) }); i >= 0 {
			r.actors[i].parties.Add(p)
		} else {
			r.actors = append(r.actors, st.cast(role, wire.SetOf(p)))
		}
	}
	for _, claim := range st.role(st.party).sent {
		r.send(claim, wire.SetOf(st.party))
	}
	for _, a := range r.actors {
		for _, claim := range a.sent {
			r.send(claim, a.parties)
		}
	}
	r.playOut()
	return r
}

func (r *rehearsal) send(claim va.Claim, senders wire.Set) {
	if !r.admits(claim) {
		return
	}
	if r.faulty && (!isBlockVote(claim) || claim.Value == r.block || claim.Value == r.only) {
		senders = senders.Union(r.byzantine)
	}
	if senders = senders.Minus(r.senders(claim)); !senders.Empty() {
		r.broadcasts = append(r.broadcasts, broadcast{claim, senders})
	}
}

func (r *rehearsal) senders(claim va.Claim) (senders wire.Set) {
	for _, b := range r.broadcasts {
		if b.Claim == claim {
			senders = senders.Union(b.senders)
		}
	}
	return senders
}

// playOut lets the actors vote and hear each other, and then time out if they may.
func (r *rehearsal) playOut() {
	for _, a := range r.actors {
		if !a.vote.IsBot() && r.admits(va.Claim{Value: a.vote}) {
			r.castVote(a, a.vote)
		}
	}
	r.settle()
	if !r.timeouts {
		return
	}
	for _, a := range r.actors {
		if a.inView {
			a.inView = false
			r.absorb(a, r.engine.RequestDisable(a.Instance))
		}
	}
	r.settle()
	for _, a := range r.actors {
		if a.timerSet {
			r.absorb(a, r.engine.Expire(a.Instance))
		}
	}
	r.settle()
}

func (r *rehearsal) castVote(a *actor, x wire.Value) {
	if a.inView && !a.voted {
		a.voted = true
		r.absorb(a, r.engine.Vote(a.Instance, x))
	}
}

// settle lets every actor hear every broadcast, until none is new.
func (r *rehearsal) settle() {
	for busy := true; busy; {
		busy = false
		for _, a := range r.actors {
			for ; a.heard < len(r.broadcasts); a.heard++ {
				b := r.broadcasts[a.heard]
				for from := range b.senders.All() {
					if !a.parties.Has(r.party) || r.counts(from, b.Claim) {
						r.absorb(a, r.hear(a.Instance, from, b.Claim))
					}
				}
				busy = true
			}
		}
	}
}

// absorb does what Generic Simplex does with the outputs of a view's agreement.
func (r *rehearsal) absorb(a *actor, outputs []va.Output) {
	for _, out := range outputs {
		switch out.Kind {
		case va.Broadcast:
			r.send(va.Claim{Kind: out.Message.Kind, Value: out.Message.Value}, a.parties)
		case va.SetTimer:
			a.timerSet = true
		default:
		}
	}
	if prepared := a.Prepared(); len(prepared) > 0 && !r.run.Plan().WithoutCatchUpVote() {
		r.castVote(a, prepared[0])
	}
	a.inView = a.inView && !a.Cleared()
}

// commits lets the subject join in, and reports whether it then commits.
func (r *rehearsal) commits() bool {
	self := r.self()
	r.actors = append(r.actors, self)
	r.settle()
	_, committed := self.Committed()
	return committed
}
