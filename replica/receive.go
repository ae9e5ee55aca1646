package replica

import "simplexlab/wire"

const reasonJumpedOver = "the view was jumped over"

// receive takes any packet from any party. Each gives one event: Received, Rejected or Parked.
func (r *Replica) receive(from wire.Party, p *wire.Packet) {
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
	sender := &r.peers[from-1]
	sender.highest = max(sender.highest, p.View)
	v := r.current
	if p.View != v.number {
		v = r.views[p.View]
	}
	switch {
	case p.Kind == wire.Propose && p.View+r.window() <= r.anchor.view && p.View > r.floor:
		r.reject(from, p, reasonJumpedOver) // its block is of no use, and would count towards the limit
		return
	case v != nil:
	case p.View <= r.floor:
		// Made anew, the view would have forgotten what this party said in it.
		r.reject(from, p, "the view is retired")
		return
	case p.View+maxViews <= r.anchor.view:
		// A jump does not prove that any correct party has retired a view, so a straggler may still
		// need this party's relay in one that it jumped over. But nobody holds a view this old.
		r.reject(from, p, reasonJumpedOver)
		return
	case p.View > r.horizon():
		r.park(from, p)
		return
	default:
		v = r.open(p.View)
	}
	if p.Kind == wire.Propose {
		r.onProposal(v, from, p)
		return
	}
	outputs, err := r.engine.Receive(v.agreement, from, &p.Message)
	if err != nil {
		r.reject(from, p, err.Error())
		return
	}
	r.accept(from, p)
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
