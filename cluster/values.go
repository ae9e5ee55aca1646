package cluster

import (
	"fmt"
	"slices"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// This file finds what the VALUE of an action stands for.

// unhash replaces the start of a hash by a name that still fits when a setting changes every hash.
// The view is that of the messages in question, or 0 for any.
func (c *Cluster) unhash(value *scenario.SpokenValue, view wire.View) error {
	if !value.IsHash() {
		return nil
	}
	switch found := c.names.WithHash(*value); {
	case len(found) == 0:
		return fmt.Errorf("no recent message names a block whose hash starts with %s", *value)
	case len(found) > 1:
		return fmt.Errorf("the hashes of %d blocks start with %s: give more digits", len(found), *value)
	case found[0].View == view:
		*value = c.names.Name(found[0].Value, view)
	default:
		*value = scenario.NthBlock(found[0].Number, found[0].View)
	}
	return nil
}

func (c *Cluster) speechObstacle(a *scenario.Action) error {
	switch speaker := a.Parties.First(); {
	case !c.adversary.Controls(speaker):
		return fmt.Errorf("%v is not corrupt: first do \"corrupt %v passive\"", speaker, speaker)
	case !c.running.Has(speaker):
		return fmt.Errorf("%v is down: restart it first", speaker)
	}
	_, err := c.subject(a.Speech)
	return err
}

// speak carries out the action send.
func (c *Cluster) speak(a *scenario.Action) {
	speaker, said := a.Parties.First(), a.Speech
	if fault.MadeUp(said.Value) && c.names.Letter(said.Value, said.View) == nil {
		c.names.MakeUp(said.Value, said.View, c.parentFor(speaker, said.View))
	}
	about, _ := c.subject(said) // speechObstacle has seen any error
	c.sendFor(c.node(fault.End{Party: speaker}), c.adversary.Speak(speaker, said, about), nil)
}

// subject returns what a scripted message is about. Of a letter that has no meaning yet, it returns nothing.
func (c *Cluster) subject(said scenario.Speech) (about fault.Subject, err error) {
	if said.Value == "" || said.Value == scenario.TheBot {
		return about, nil
	}
	x, named := c.names.Find(said.Value, said.View)
	switch {
	case fault.MadeUp(said.Value):
		return fault.Subject{Value: x, Block: c.names.Letter(said.Value, said.View)}, nil
	case said.Value == scenario.TheProposal:
		if about.Block = c.proposal(said.View, func(*wire.Block) bool { return true }); about.Block == nil {
			return about, fmt.Errorf("no party holds a proposal for view %d: send it later, or use a letter", said.View)
		}
	case !named:
		return about, fmt.Errorf("no message has named %s yet: send it later, or use a letter", said.Value)
	default:
		about.Block = c.proposal(said.View, func(b *wire.Block) bool { return b.Digest == x.Digest })
	}
	switch {
	case about.Block != nil:
		about.Value = wire.Value{Digest: about.Block.Digest, Invalid: !c.clients.verifier().Valid(about.Block.Payload)}
	case said.Kind == wire.Propose:
		return about, fmt.Errorf("no party holds %s as a proposal for view %d: use a letter", said.Value, said.View)
	default:
		about.Value = x
	}
	return about, nil
}

// proposal returns a wanted proposal of a view that some party holds, the leader's before any other, or nil.
func (c *Cluster) proposal(view wire.View, wanted func(*wire.Block) bool) *wire.Block {
	for _, p := range slices.Concat([]wire.Party{c.plan.Leaders.Of(view)}, slices.Collect(c.running.All())) {
		if b := (State{c}).Inspect(p, view).Proposal; b != nil && wanted(b) {
			return b
		}
	}
	return nil
}

// parentFor returns the block that a party would extend in a view if it were correct.
func (c *Cluster) parentFor(p wire.Party, view wire.View) wire.Digest {
	party := c.checker.Parties()[p-1]
	for v := min(view-1, party.View); v > party.Retired; v-- {
		if prepared := (State{c}).Inspect(p, v).Prepared; len(prepared) > 0 {
			return prepared[0].Digest
		}
	}
	return wire.Genesis()
}
