package replica

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// This file is Generic Simplex (fig:consensus-va), in the order of the figure.

// enterView is "procedure enter_view(v)".
func (r *Replica) enterView(number wire.View) {
	r.noteEntry(number)
	r.current = r.open(number)
	r.write(recordEntered, number)
	r.emit(Entered, number)
	r.beginView()
}

// beginView is the part of enter_view that a restart repeats.
func (r *Replica) beginView() {
	r.setTimer(Timer{ViewTimer, r.current.number}, r.config.Timeout)
	if !r.restIfCrowded() {
		r.proposeIfLeader()
	}
}

func (r *Replica) proposeIfLeader() {
	if v := r.current; r.config.Leader(v.number) == r.config.Self && !v.proposed() {
		r.propose()
	}
}

// isSafe is "predicate is_safe(b)": the parent is prepared, and every view since is disabled.
func (r *Replica) isSafe(b *wire.Block) bool {
	parent := wire.Value{Digest: b.Parent}
	for v := b.View - 1; ; v-- {
		if slices.Contains(r.prepared(v), parent) {
			return true
		}
		if !r.disabled(v) {
			return false
		}
	}
}

// propose is "procedure propose()": it extends a block of the latest view that has prepared one.
func (r *Replica) propose() {
	vmax := r.current.number - 1
	for len(r.prepared(vmax)) == 0 {
		if !r.disabled(vmax) {
			return // the parent's view is retired: a later block is committed, and this view is over
		}
		vmax--
	}
	parent := r.prepared(vmax)[0].Digest
	b := wire.NewBlock(r.current.number, parent, r.config.Note, r.payload(parent))
	r.broadcast(r.current, wire.Carrying(wire.Propose, b), "")
}

// onProposal is "upon ⟨propose, v, b⟩ from the leader of view v".
func (r *Replica) onProposal(v *view, from wire.Party, p *wire.Packet) {
	switch {
	case from != r.config.Leader(v.number):
		r.reject(from, p, "not from the leader")
	case v.proposal != nil && v.proposal.Digest == p.Block.Digest:
		r.reject(from, p, va.ErrDuplicate.Error())
	case v.proposal != nil:
		r.reject(from, p, "a second proposal")
	default:
		r.accept(from, p)
		v.proposal = p.Block
		r.takeBody(from, p)
	}
}

// voteIfSafe is "when not voted and not disable_requested and proposal[curr_view] is safe".
func (r *Replica) voteIfSafe() bool {
	v := r.current
	if v.voted || v.disableRequested || v.proposal == nil || !r.config.WithoutParentCheck && !r.isSafe(v.proposal) {
		return false
	}
	r.vote(wire.Value{Digest: v.proposal.Digest, Invalid: !r.config.Clients.Valid(v.proposal.Payload)}, RuleProposal)
	return true
}

func (r *Replica) vote(x wire.Value, rule string) {
	v := r.current
	v.voted = true
	r.write(recordVoted, v.number)
	e := r.emit(Voted, v.number)
	e.Value, e.Rule = x, rule
	r.absorb(v, r.engine.Vote(v.agreement, x))
}

// onViewTimer is "upon view timer firing".
func (r *Replica) onViewTimer() {
	v := r.current
	if v.disableRequested {
		return
	}
	v.disableRequested = true
	r.write(recordRequested, v.number)
	r.emit(TimedOut, v.number)
	r.absorb(v, r.engine.RequestDisable(v.agreement))
}

// advanceIfCleared is "when prepared(curr_view) ≠ ∅ or disabled(curr_view)". Without the catch-up
// vote, a Byzantine party could hurry some parties past every view, and no view would commit.
func (r *Replica) advanceIfCleared() bool {
	v := r.current
	if !v.agreement.Cleared() || r.full() {
		return false
	}
	timedOut := v.disableRequested || r.rest.overdue
	if prepared := v.agreement.Prepared(); !v.voted && !timedOut && len(prepared) > 0 && !r.config.WithoutCatchUpVote {
		r.vote(prepared[0], RuleCatchUp)
	}
	r.enterView(v.number + 1)
	return true
}

// onCommitted is "upon committed(v) becoming b: call commit(b)".
func (r *Replica) onCommitted(v *view, x wire.Value) {
	r.chain.expect(link{v.number, x.Digest})
	r.deliver()
}

// prepared is the shorthand prepared(v). The anchor takes the place of genesis after a jump.
func (r *Replica) prepared(number wire.View) []wire.Value {
	if number == r.anchor.view {
		return []wire.Value{{Digest: r.anchor.digest}}
	}
	if v := r.held(number); v != nil {
		return v.agreement.Prepared()
	}
	return nil
}

// disabled is the shorthand disabled(v).
func (r *Replica) disabled(number wire.View) bool {
	v := r.views[number]
	return number != r.anchor.view && v != nil && v.agreement.Disabled()
}
