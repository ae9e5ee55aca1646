package replica

import (
	"slices"

	"simplexlab/wire"
)

// Votes name a block by its digest, so a party can prepare or commit one that it has never seen.
// It then fetches the body, and no vote waits for that.

const reasonUnasked = "not asked for"

// want is a body that has been asked for.
type want struct {
	link
	first wire.Party // who was asked first
	tries int
}

// need asks for a body unless it is here or of no use, and reports whether it is now awaited.
func (r *Replica) need(l link) bool {
	if l.view <= r.chain.tip.view || r.chain.bodies[l.digest] != nil {
		return false
	}
	if !r.wants(l.digest) {
		// Whoever just completed the quorum is likely to hold the block.
		r.wanted = append(r.wanted, want{link: l, first: r.sender})
		r.ask(&r.wanted[len(r.wanted)-1])
	}
	return true
}

func (r *Replica) wants(digest wire.Digest) bool {
	return slices.ContainsFunc(r.wanted, func(w want) bool { return w.digest == digest })
}

// ask widens from one party to f+1 and then to all, since as few as one correct party may have it.
func (r *Replica) ask(w *want) {
	count := [...]int{1, r.config.F + 1, r.config.N}[min(w.tries, 2)]
	var to wire.Set
	for i := 0; i < r.config.N && to.Len() < count; i++ {
		p := wire.Party((int(w.first)+r.config.N-1+w.tries+i)%r.config.N + 1)
		if p != r.config.Self {
			to.Add(p)
		}
	}
	w.tries++
	r.send(wire.Pack(wire.Message{Kind: wire.Fetch, View: w.view, Value: wire.Value{Digest: w.digest}}), to)
}

func (r *Replica) askAgain() {
	r.wanted = slices.DeleteFunc(r.wanted, func(w want) bool { return w.view <= r.chain.tip.view })
	for i := range r.wanted {
		r.ask(&r.wanted[i])
	}
}

func (r *Replica) onFetch(from wire.Party, p *wire.Packet) {
	switch b := r.chain.bodies[p.Value.Digest]; {
	case b == nil:
		r.reject(from, p, "no such block here")
	case !r.allow(from, len(b.Bytes)):
		r.reject(from, p, reasonTooOften)
	default:
		r.accept(from, p)
		r.send(wire.Pack(wire.Carrying(wire.Body, b)), wire.SetOf(from))
	}
}

// onBody needs no check against the request: the digest was computed here, from the block's bytes.
func (r *Replica) onBody(from wire.Party, p *wire.Packet) {
	if !r.wants(p.Block.Digest) || p.View <= r.floor {
		r.reject(from, p, reasonUnasked)
		return
	}
	r.accept(from, p)
	r.takeBody(from, p)
}

// takeBody keeps the block of a proposal or of an answer.
func (r *Replica) takeBody(from wire.Party, p *wire.Packet) {
	if from != r.config.Self { // this party's own proposals are in the journal already
		r.write(recordBody, p.View).data = p.Bytes
	}
	r.chain.keep(p.Block)
	r.wanted = slices.DeleteFunc(r.wanted, func(w want) bool { return w.digest == p.Block.Digest })
	r.deliver()
}
