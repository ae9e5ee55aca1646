package fault

import (
	"bytes"

	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// lie follows the protocol, and gives a well-formed but wrong answer to every request of recovery.
// All liars tell the same story, so that their words add up.
func (a *Adversary) lie(e *replica.Event) {
	if e.Kind != replica.Sent {
		return
	}
	p, how := e.Packet, a.dice(a.self.view, uint64(e.To.First()))
	switch {
	case p.Kind == wire.Body:
		a.send(falseBody(p, how), e.To, false)
	case p.Kind == wire.Snapshot:
		a.send(falsePiece(p), e.To, false)
	case p.Kind == wire.Status && p.Request.Role == wire.Refuses:
		a.send(invented(p), e.To, false)
	case p.Kind == wire.Status && p.Request.Role == wire.Answers:
		a.falseAnswer(p, e.To, how)
	case !e.Again || e.To == a.others():
		a.pass(e)
	case p.Kind == wire.Checkpoint: // the true block and height, with a false state
		a.send(falseReport(p.View, p.Value, p.State.Height), e.To, true)
	case p.Kind.Counted() && !p.Value.IsBot():
		m := a.signed(p.Kind, p.View, madeUp(uint64(p.View)))
		a.send(wire.Pack(m), e.To, true)
	}
}

// falseBody is a sibling of the block that was asked for, or a claim not to have it.
func falseBody(body *wire.Packet, how uint64) *wire.Packet {
	b := body.Block
	if how%3 == 0 {
		return wire.Pack(wire.Message{Kind: wire.Status, View: b.View, Request: &wire.Request{Role: wire.Refuses, Lacks: b.Digest}})
	}
	return wire.Pack(wire.Carrying(wire.Body, wire.NewBlock(b.View, b.Parent, "lie", b.Payload)))
}

// falsePiece is a piece of a snapshot with one bit changed.
func falsePiece(piece *wire.Packet) *wire.Packet {
	m, data := piece.Message, bytes.Clone(piece.State.Data)
	data[len(data)-1] ^= 1
	m.State = wire.NewState(m.State.Height, data)
	return wire.Pack(m)
}

// invented takes the place of a refusal. It is the liars' own snapshot if that was asked for.
func invented(refusal *wire.Packet) *wire.Packet {
	wanted := refusal.Request.Lacks
	if state := falseState(); state.Hash == wanted {
		return wire.Pack(wire.Message{Kind: wire.Snapshot, View: refusal.View, Value: wire.Value{Digest: wanted}, State: state})
	}
	return wire.Pack(wire.Carrying(wire.Body, wire.NewBlock(refusal.View, wanted, "lie", nil)))
}

// falseAnswer tempts the asker with a checkpoint far ahead, and misstates all that an answer states.
func (a *Adversary) falseAnswer(answer *wire.Packet, to wire.Set, how uint64) {
	far := min(answer.View|(1<<20-1), wire.MaxView)
	x := madeUp(uint64(far))
	a.send(falseReport(far, x, uint64(far)), to, true)
	a.send(wire.Pack(wire.Message{Kind: wire.Snapshot, View: far, Value: x, State: falseState()}), to, false)

	m, q := answer.Message, *answer.Request
	q.Retired = far - 1
	switch how % 4 {
	case 0: // it has sent everything
		m.View, q.Until, q.Snapshot = far, far, far
	case 1: // it has nothing to send, and its true offer is one that it will not honour
		m.View = 1
	case 2: // there is always more to come
		m.View, q.Until = far, min(q.Until, q.From+1)
	default: // it is the nearest of all
		q.Until, q.Stamp = q.From, q.Stamp+uint64(2*a.plan.Delay)-1
	}
	m.Request = &q
	a.send(wire.Pack(m), to, false)
}

func falseReport(view wire.View, block wire.Value, height uint64) *wire.Packet {
	return wire.Pack(wire.Message{Kind: wire.Checkpoint, View: view, Value: block, State: &wire.State{Height: height, Hash: falseState().Hash}})
}

// falseState is a whole snapshot of a store that no chain has led to.
func falseState() *wire.State {
	var lie kv.Batch
	lie.Put([]byte("liar"), []byte("was here"))
	var store kv.Store
	store.Apply(lie.AppendTo(nil))
	const inOnePiece = 0 // the first byte of such a snapshot
	return wire.NewState(0, append([]byte{inOnePiece}, store.Snapshot()...))
}
