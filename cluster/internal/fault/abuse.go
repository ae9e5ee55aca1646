package fault

import (
	"bytes"

	"simplexlab/replica"
	"simplexlab/wire"
)

// The strategies in this file attack the program around the protocol.

// burst is how many messages of each sort a flooding party sends in a round trip.
const burst = 6

// outOfReach is how far ahead one of its own views must be for a flooding party to propose nonsense in
// it. Only a leader's first proposal counts, so that view would time out, and the links would rest.
const outOfReach = 1 << 13

// flood tries to make the others hold views, values and blocks, and do work.
func (a *Adversary) flood(salt uint64) {
	view, everyone := a.self.view, a.others()
	old := view - min(view-1, 16)
	for i := range uint64(burst) {
		x := madeUp(salt + i)
		far := view + 1 + wire.View(a.dice(view, salt+i)%(8<<(5*i)))
		a.say(wire.Vote, far, x, everyone)
		a.support(view, x, everyone)
		wanted := x
		if a.self.tip != nil {
			wanted = valueOf(a.self.tip)
		}
		if a.plan.Leaders.Of(far) != a.self.id || far > view+outOfReach {
			a.send(wire.Pack(wire.Carrying(wire.Propose, wire.NewBlock(far, x.Digest, "flood", nil))), everyone, false)
		}
		for _, m := range []wire.Message{
			{Kind: wire.Checkpoint, View: far, Value: x, State: &wire.State{Hash: x.Digest}},
			{Kind: wire.Fetch, View: view, Value: wanted},
			{Kind: wire.Status, View: view, Request: &wire.Request{Need: old, From: old, Help: true}},
			{Kind: wire.Status, View: view, Request: &wire.Request{Need: old, From: old, Until: old, Snapshot: 1}},
		} {
			a.send(wire.Pack(m), everyone, false)
		}
	}
}

// garbage spoils every message of its replica, signs its votes wrongly, passes its true certificates
// off as the next view's, and forges others for a block that nobody proposed.
func (a *Adversary) garbage(e *replica.Event) {
	switch e.Kind {
	case replica.Sent:
		a.send(wire.Unpack(mangle(e.Packet.Bytes, a.dice(e.View, forMangling)+uint64(e.Packet.Kind))), e.To, false)
		if replayed := e.Packet.Message; replayed.Kind == wire.Cert {
			replayed.View++
			a.send(wire.Pack(replayed), e.To, false)
		}
		if e.Packet.Kind == wire.Vote {
			a.send(a.badlySigned(e.Packet.Message), e.To, false)
		}
	case replica.Entered:
		a.forge(e.View)
	default:
	}
}

// badlySigned returns a vote that is well-formed but for its signature. That has one bit changed, or
// is a true one for another view. A protocol without signatures gets one that it has no use for.
func (a *Adversary) badlySigned(vote wire.Message) *wire.Packet {
	switch {
	case a.self.signer == nil:
		vote.Signature = make([]byte, 64)
	case vote.View%2 == 0:
		vote.Signature = a.signed(vote.Kind, vote.View+1, vote.Value).Signature
	default:
		vote.Signature = bytes.Clone(vote.Signature)
		vote.Signature[0] ^= 1
	}
	return wire.Pack(vote)
}

func mangle(encoded []byte, how uint64) []byte {
	spoiled := bytes.Clone(encoded)
	switch how % 5 {
	case 0:
		return spoiled[:len(spoiled)/2]
	case 1:
		return append(spoiled, 0)
	case 2:
		spoiled[1]++ // the version
	case 3:
		spoiled[2] = 0x7f // the kind
	default:
		return []byte("\x1b[2J\xc6\xff\xff\xff\xff") // clears a screen, then claims 4 GiB
	}
	return spoiled
}

// forge sends the party's own signature under everyone's names, or under its own name many times.
func (a *Adversary) forge(view wire.View) {
	x, signature := madeUp(uint64(view)), make([]byte, 64)
	if a.self.signer != nil {
		signature = a.self.signer.Sign(wire.Statement{Kind: wire.Vote, View: view, Value: x})
	}
	cert := &wire.Certificate{Of: wire.Vote}
	for p := range a.plan.Parties().All() {
		signer := [...]wire.Party{p, a.self.id, p + 1}[view%3]
		cert.Signatures = append(cert.Signatures, wire.Signature{Signer: signer, Bytes: signature})
	}
	a.send(wire.Pack(wire.Message{Kind: wire.Cert, View: view, Value: x, Cert: cert}), a.others(), false)
}
