package replica

import (
	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

// receive takes any packet from any party. Each gives one event: Received, Rejected or Parked,
// unless the input is quiet.
func (r *Replica) receive(from wire.Party, p *wire.Packet) {
	if sender := &r.contacts[from-1]; sender.heardAt != r.ticks { // only a tick can find it silent
		sender.heardAt = r.ticks
		r.due = r.peers[from-1].sweep.Alive() || r.due
	}
	switch p.Kind {
	case wire.Malformed:
		r.reject(from, p, "malformed: "+p.Err.Error())
	case wire.Fetch:
		r.onFetch(from, p)
	case wire.Body:
		r.onBody(from, p)
	case wire.Status:
		r.onStatus(from, p)
	case wire.Checkpoint:
		r.onReport(from, p)
	case wire.Snapshot:
		r.onSnapshot(from, p)
	default:
		r.onViewMessage(from, p)
	}
}

// onViewMessage takes a message of the paper to the view that it belongs to.
func (r *Replica) onViewMessage(from wire.Party, p *wire.Packet) {
	if sender := &r.contacts[from-1]; p.View > sender.highest && from != r.config.Self {
		r.noteSpeaker(sender, p.View)
	}
	v := r.held(p.View)
	switch {
	case p.View <= r.floor:
		// Made anew, the view would have forgotten what this party said in it.
		r.reject(from, p, "the view is retired")
		return
	case p.Kind == wire.Propose && p.View+r.window() <= r.anchor.view:
		r.reject(from, p, "the view was jumped over")
		return
	case p.Kind == wire.Propose && from != r.config.Self && !r.hasRoomFor(p.Block):
		r.reject(from, p, "no room for the block")
		return
	case v == nil:
		if v = r.admit(from, p); v == nil {
			return
		}
	}
	if p.Kind == wire.Propose {
		r.onProposal(v, from, p)
		return
	}
	v.heard[from-1] |= repair.SortOf(&p.Message)
	outputs, err := r.engine.Receive(v.agreement, from, &p.Message)
	if err != nil {
		r.reject(from, p, err.Error())
		return
	}
	if !r.quiet {
		r.accept(from, p)
	}
	r.absorb(v, outputs)
}

func (r *Replica) accept(from wire.Party, p *wire.Packet) { r.heard(Received, from, p) }

func (r *Replica) reject(from wire.Party, p *wire.Packet, reason string) {
	r.heard(Rejected, from, p).Rule = reason
}

func (r *Replica) heard(kind EventKind, from wire.Party, p *wire.Packet) *Event {
	e := r.emit(kind, p.View)
	e.From, e.Packet = from, p
	return e
}
