package fault

import (
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// letter is a block that a script has made up. It keeps its meaning for the rest of the run.
type letter struct {
	name  scenario.SpokenValue
	block *wire.Block
}

// Scene is what a script's words refer to in one view.
type Scene struct {
	Proposal *wire.Block // the leader's, if there is one yet
	Verdict  wire.Value  // what a correct party votes when it gets Proposal
	Parent   wire.Digest // what a correct leader would extend
}

// Speak returns the message that a script gives a corrupt party. The slice is good until the next call.
func (a *Adversary) Speak(p wire.Party, said scenario.Speech, scene Scene) []Message {
	a.self, a.out = &a.parties[p-1], a.out[:0]
	var b *wire.Block
	var x wire.Value
	switch said.Value {
	case "", scenario.TheBot:
	case scenario.TheProposal:
		b, x = scene.Proposal, scene.Verdict
	default:
		b = a.blockFor(said, scene.Parent)
		x = valueOf(b)
	}
	if said.Kind == wire.Propose {
		a.send(wire.Pack(wire.Carrying(wire.Propose, b)), said.To, false)
	} else {
		a.say(said.Kind, said.View, x, said.To)
	}
	return a.out
}

func (a *Adversary) blockFor(said scenario.Speech, parent wire.Digest) *wire.Block {
	for _, l := range a.letters {
		if l.name == said.Value && l.block.View == said.View {
			return l.block
		}
	}
	b := wire.NewBlock(said.View, parent, string(said.Value), nil)
	a.letters = append(a.letters, letter{said.Value, b})
	return b
}
