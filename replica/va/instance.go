package va

import (
	"slices"

	"simplexlab/wire"
)

// Instance is one party's state in the agreement of one view: the public state and the helpers of
// fig:va-shared, what the party has sent, and what it has heard. Rules act through its methods.
type Instance struct {
	engine *Engine
	view   wire.View

	prepared  []wire.Value
	disabled  bool
	committed wire.Value // ⊥ stands for none

	sent         []Claim
	forwarded    []Claim
	tallies      []tally
	equivocators wire.Set
	timerSet     bool
	fired        ruleSet // rules without a value of their own that have run

	// A good view fits in here, and costs one allocation.
	room struct {
		prepared [1]wire.Value
		sent     [4]Claim
		tallies  [4]tally
	}
}

// Prepared returns the prepared values, oldest first. The caller must not change the slice.
func (in *Instance) Prepared() []wire.Value {
	in.engine.watch.order()
	return in.prepared
}

// Disabled reports whether the view is disabled.
func (in *Instance) Disabled() bool {
	in.engine.watch.state()
	return in.disabled
}

// Committed returns the committed value, if there is one.
func (in *Instance) Committed() (wire.Value, bool) {
	in.engine.watch.state()
	return in.committed, !in.committed.IsBot()
}

// Cleared reports whether a value is prepared or the view is disabled.
func (in *Instance) Cleared() bool {
	in.engine.watch.state()
	return len(in.prepared) > 0 || in.disabled
}

// Clear is the paper's clear(a): it disables the view if a is ⊥, and prepares a if it is valid.
func (in *Instance) Clear(a wire.Value) {
	switch {
	case a.IsBot() && !in.disabled:
		in.disabled = true
		in.engine.output(Disabled, a)
	case !a.IsBot() && validOutput.Allows(in, a) && !slices.Contains(in.prepared, a):
		in.prepared = append(in.prepared, a)
		in.engine.output(Prepared, a)
	}
}

// Commit is the paper's do_commit(x): if x is valid, it prepares x and commits it.
func (in *Instance) Commit(x wire.Value) {
	if x.IsBot() || !validOutput.Allows(in, x) {
		return
	}
	in.Clear(x)
	if in.committed.IsBot() {
		in.committed = x
		in.engine.output(Committed, x)
	}
}

// Broadcast sends ⟨kind, a⟩ to all parties, this one included, unless it has been sent before.
// In a signed protocol the message is signed. Pass ⊥ with a kind that carries no value.
func (in *Instance) Broadcast(kind wire.Kind, a wire.Value) {
	if slices.Contains(in.sent, Claim{kind, a}) {
		return
	}
	in.sent = append(in.sent, Claim{kind, a})
	out := in.engine.output(Broadcast, a)
	out.Message.Kind, out.Message.View = kind, in.view
	if in.engine.spec.Signed {
		out.Message.Signature = in.engine.config.Signer.Sign(wire.Statement{Kind: kind, View: in.view, Value: a})
	}
}

// Forward broadcasts the certificate for ⟨kind, a⟩, once. Its size is the lowest threshold that any
// rule sets for that message. Without that many signatures, Forward does nothing.
func (in *Instance) Forward(kind wire.Kind, a wire.Value) {
	if e := in.engine; e.asked != nil {
		e.asked(forwarding)
	} else if slices.Contains(e.waived, forwarding.Name) {
		return
	}
	claim := Claim{kind, a}
	size, _ := in.engine.thresholds(claim)
	signatures := in.find(claim).signed()
	if size == 0 || slices.Contains(in.forwarded, claim) {
		return
	}
	if in.engine.watch.certificate(kind, len(signatures) >= size); len(signatures) < size {
		return
	}
	in.forwarded = append(in.forwarded, claim)
	in.engine.output(Broadcast, a).Message = wire.Message{
		Kind: wire.Cert, View: in.view, Value: a,
		Cert: &wire.Certificate{Of: kind, Signatures: signatures[:size:size]},
	}
}

// SetTimer makes the rules with [TimerExpiry] run after d, in which δ is taken to be Δ.
// An instance has one timer, and only the first call sets it.
func (in *Instance) SetTimer(d Delay) {
	if in.timerSet {
		return
	}
	in.timerSet = true
	bound := in.engine.config.Bound
	in.engine.output(SetTimer, wire.Bot()).After = d.At(Timing{bound, bound}) + in.engine.spec.ExtraLag
}

// Sent reports whether this party has broadcast ⟨kind, a⟩.
func (in *Instance) Sent(kind wire.Kind, a wire.Value) bool {
	in.engine.watch.state()
	return slices.Contains(in.sent, Claim{kind, a})
}

// SentAny reports whether this party has broadcast a message of this kind.
func (in *Instance) SentAny(kind wire.Kind) bool {
	in.engine.watch.state()
	return slices.ContainsFunc(in.sent, func(c Claim) bool { return c.Kind == kind })
}

// SentOther reports whether this party has broadcast this kind for anything but a, ⊥ included.
func (in *Instance) SentOther(kind wire.Kind, a wire.Value) bool {
	in.engine.watch.state()
	return slices.ContainsFunc(in.sent, func(c Claim) bool { return c.Kind == kind && c.Value != a })
}

// Count is the paper's #[⟨kind, a⟩].
func (in *Instance) Count(kind wire.Kind, a wire.Value) int {
	in.engine.watch.count(kind)
	if t := in.find(Claim{kind, a}); t != nil {
		return t.count
	}
	return 0
}

// Signatures returns the verified signatures on ⟨kind, a⟩. The caller must not change the slice.
func (in *Instance) Signatures(kind wire.Kind, a wire.Value) []wire.Signature {
	in.engine.watch.senders()
	return in.find(Claim{kind, a}).signed()
}

func (in *Instance) voted() bool {
	in.engine.watch.state()
	return !in.voteValue().IsBot()
}

// voteValue is the figures' vote_value: what this party voted for, or ⊥ for none.
func (in *Instance) voteValue() wire.Value {
	for _, c := range in.sent {
		if c.Kind == wire.Vote && !c.Value.IsBot() {
			return c.Value
		}
	}
	return wire.Bot()
}
