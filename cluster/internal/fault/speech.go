package fault

import (
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Subject is what a scripted message is about: a value, and its block if the message is a proposal.
type Subject struct {
	Value wire.Value
	Block *wire.Block
}

// Speak returns the message that a script gives a corrupt party. The slice is good until the next call.
func (a *Adversary) Speak(p wire.Party, said scenario.Speech, about Subject) []Message {
	a.self, a.out = &a.parties[p-1], a.out[:0]
	if said.Kind == wire.Propose {
		a.send(wire.Pack(wire.Carrying(wire.Propose, about.Block)), said.To, false)
	} else {
		a.say(said.Kind, said.View, about.Value, said.To)
	}
	return a.out
}
