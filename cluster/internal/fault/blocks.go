package fault

import (
	"slices"

	"simplexlab/replica"
	"simplexlab/wire"
)

// The strategies in this file attack with blocks.

func isOwnProposal(e *replica.Event) bool {
	return e.Kind == replica.Sent && e.Packet.Kind == wire.Propose
}

func valueOf(b *wire.Block) wire.Value { return wire.Value{Digest: b.Digest} }

// equivocate splits the correct parties in two, and tells each side that its own block has every
// kind of support. Under a correct leader, the second block is made up.
func (a *Adversary) equivocate(e *replica.Event) {
	switch {
	case isOwnProposal(e):
		a.proposeTwice(e)
	case e.Kind == replica.Received && e.Packet.Kind == wire.Propose:
		plot := a.plotOf(e.View)
		if plot.b.IsBot() {
			plot.a, plot.b = e.Packet.Value, madeUp(uint64(e.View))
		}
		second := a.split(e.View, forSplit)
		a.support(e.View, plot.a, a.others().Minus(second))
		a.support(e.View, plot.b, second)
		if a.dice(e.View, forExposure)%3 == 0 { // now and then, let one party see both votes
			a.say(wire.Vote, e.View, plot.a, wire.SetOf(second.First()))
		}
	case e.Kind == replica.Sent && (e.Packet.Kind.Recovery() || e.Packet.Value.IsBot()):
		a.pass(e)
	}
}

// proposeTwice makes the second block repeat old transactions, which must not be applied again.
func (a *Adversary) proposeTwice(e *replica.Event) {
	if e.Again {
		return
	}
	first, payload := e.Packet.Block, e.Packet.Block.Payload
	if a.self.applied != nil {
		payload = a.self.applied
	}
	other := wire.NewBlock(first.View, first.Parent, "other", payload)
	plot := a.plotOf(e.View)
	plot.a, plot.b = valueOf(first), valueOf(other)
	second := a.split(e.View, forSplit)
	a.send(e.Packet, a.others().Minus(second), false)
	a.send(wire.Pack(wire.Carrying(wire.Propose, other)), second, false)
}

// replaceBlock proposes another block than the replica's, and gives it every kind of support in place
// of what the replica says of either. Parties that share the strategy support each other's blocks.
func (a *Adversary) replaceBlock(e *replica.Event, replace func(*wire.Block) (*wire.Block, wire.Value)) {
	if e.Kind != replica.Sent && e.Kind != replica.Received {
		return
	}
	if e.Packet.Kind.Recovery() || !a.corrupt.Has(a.plan.Leaders.Of(e.View)) {
		a.pass(e)
		return
	}
	plot, named := a.plotOf(e.View), e.Packet.Value.Digest
	plotted := plot.honest != wire.Digest{} && (named == plot.honest || named == plot.a.Digest)
	switch {
	case isOwnProposal(e) && e.Again:
	case isOwnProposal(e):
		b, x := replace(e.Packet.Block)
		plot.honest, plot.a = e.Packet.Block.Digest, x
		a.send(wire.Pack(wire.Carrying(wire.Propose, b)), e.To, false)
	case plotted && e.Packet.Kind == wire.Propose: // heard from the leader, which may be this party
		a.support(e.View, plot.a, a.others())
	case !plotted || e.Packet.Kind == wire.Cert:
		a.pass(e)
	}
}

// invalidBlock ends the payload with a batch that is cut short. Half the time its maker calls it valid.
func (a *Adversary) invalidBlock(honest *wire.Block) (*wire.Block, wire.Value) {
	payload := slices.Concat(honest.Payload[:min(len(honest.Payload), 1024)], []byte{0xff})
	if len(payload) > 1024 {
		payload[0] = 0x7f // the cut may have fallen anywhere, so name an unknown client too
	}
	b := wire.NewBlock(honest.View, honest.Parent, "invalid", payload)
	return b, wire.Value{Digest: b.Digest, Invalid: a.dice(b.View, forVerdict)%2 == 0}
}

// staleBlock extends the parent of the last delivered block, and so jumps over a committed view.
func (a *Adversary) staleBlock(honest *wire.Block) (*wire.Block, wire.Value) {
	parent := wire.Genesis()
	if a.self.tip != nil {
		parent = a.self.tip.Parent
	}
	b := wire.NewBlock(honest.View, parent, "stale", honest.Payload)
	return b, valueOf(b)
}
