package fault

import (
	"bytes"

	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// The strategies in this file attack the program around the protocol.

// burst is how many messages of each sort a flooding party sends in a round trip.
const burst = 6

// flood tries to make the others hold views, values and blocks, and do work.
func (a *Adversary) flood(salt uint64) {
	view, everyone := a.self.view, a.others()
	for i := range uint64(burst) {
		x := madeUp(salt + i)
		far := view + 1 + wire.View(a.dice(view, salt+i)%(8<<(5*i)))
		a.say(wire.Vote, far, x, everyone)
		a.support(view, x, everyone)
		wanted := x
		if a.self.tip != nil {
			wanted = valueOf(a.self.tip)
		}
		for _, m := range []wire.Message{
			wire.Carrying(wire.Propose, wire.NewBlock(far, x.Digest, "flood", nil)),
			{Kind: wire.Checkpoint, View: far, Value: x, State: &wire.State{Hash: x.Digest}},
			{Kind: wire.Fetch, View: view, Value: wanted},
			{Kind: wire.Status, View: view, Request: &wire.Request{Need: view, From: view - min(view-1, 2)}},
		} {
			a.send(wire.Pack(m), everyone, false)
		}
	}
}

// garbage spoils every message of its replica, passes its true certificates off as the next view's,
// and forges others for a block that nobody proposed.
func (a *Adversary) garbage(e *replica.Event) {
	switch e.Kind {
	case replica.Sent:
		a.send(wire.Unpack(mangle(e.Packet.Bytes, a.dice(e.View, forMangling)+uint64(e.Packet.Kind))), e.To, false)
		if replayed := e.Packet.Message; replayed.Kind == wire.Cert {
			replayed.View++
			a.send(wire.Pack(replayed), e.To, false)
		}
	case replica.Entered:
		a.forge(e.View)
	default:
	}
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

// lie follows the protocol, and falsifies each answer. All liars tell the same story, to add up.
func (a *Adversary) lie(e *replica.Event) {
	heard := e.Kind == replica.Received || e.Kind == replica.Rejected
	switch {
	case heard && e.Packet.Kind == wire.Fetch:
		wrong := wire.NewBlock(e.View, e.Packet.Value.Digest, "lie", nil)
		a.send(wire.Pack(wire.Carrying(wire.Body, wrong)), wire.SetOf(e.From), false)
	case e.Kind == replica.Received && e.Packet.Kind == wire.Status:
		far := min(e.View+1<<20, wire.MaxView) // enough to tempt any party
		a.send(falseSnapshot(far, madeUp(uint64(far)), uint64(far)), wire.SetOf(e.From), false)
	case e.Kind != replica.Sent:
	case e.To == a.others() && e.Packet.Kind != wire.Body && e.Packet.Kind != wire.Snapshot, e.Packet.Kind == wire.Fetch:
		a.pass(e)
	case e.Packet.State != nil: // the true block and height of a checkpoint, with a false state
		a.send(falseSnapshot(e.View, e.Packet.Value, e.Packet.State.Height), e.To, false)
	case e.Packet.Kind.Counted() && !e.Packet.Value.IsBot():
		a.say(e.Packet.Kind, e.View, madeUp(uint64(e.View)), e.To)
	}
}

// falseSnapshot is well-formed, and holds a store that no chain has led to.
func falseSnapshot(view wire.View, block wire.Value, height uint64) *wire.Packet {
	var lie kv.Batch
	lie.Put([]byte("liar"), []byte("was here"))
	var store kv.Store
	store.Apply(lie.AppendTo(nil))
	return wire.Pack(wire.Message{Kind: wire.Snapshot, View: view, Value: block, State: wire.NewState(height, store.Snapshot())})
}
