package fault

import (
	"simplexlab/replica"
	"simplexlab/wire"
)

// The strategies in this file send only what an honest party might, and slow the others down.

// withhold picks, in each view, whom to help. In every other view it picks anew for each kind.
func (a *Adversary) withhold(e *replica.Event) {
	if e.Kind != replica.Sent {
		return
	}
	purpose := uint64(forWithholding)
	if a.dice(e.View, purpose)%2 == 0 {
		purpose += uint64(e.Packet.Kind)
	}
	a.send(e.Packet, e.To.Intersect(a.split(e.View, purpose).Union(a.corrupt)), e.Again)
}

// disable speaks for ⊥ as soon as a view starts, and casts a stray vote to feed the dissent rules.
// It proposes and supports nothing.
func (a *Adversary) disable(e *replica.Event) {
	switch {
	case e.Kind == replica.Entered:
		a.support(e.View, wire.Bot(), a.others())
		a.say(wire.Vote, e.View, madeUp(uint64(e.Party)), a.others())
	case e.Kind == replica.Sent && e.Packet.Kind.Recovery():
		a.pass(e)
	}
}
