package replica

import (
	"errors"
	"maps"
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Restart rebuilds a replica from its journal alone. What it had heard from others is gone; what it
// had said, decided and delivered is not. Its first input is Start, as for a new one.
func Restart(config Config, journal *Journal) (*Replica, error) {
	entries, err := journal.read()
	if err != nil {
		return nil, err
	}
	r := New(config)
	for _, e := range entries {
		r.recall(e)
	}
	// The store comes back from the last checkpoint and the blocks that were delivered after it.
	if len(r.checkpoints) > 0 {
		if err := r.load(r.checkpoints[len(r.checkpoints)-1].snapshot); err != nil {
			return nil, err
		}
	}
	for _, e := range entries {
		if e.kind != recordDelivered || e.view <= r.chain.tip.view {
			continue
		}
		b := r.chain.bodies[e.digest]
		if b == nil {
			return nil, errors.New("the journal lacks a delivered block")
		}
		r.apply(b)
	}
	return r, nil
}

func (r *Replica) recall(e entry) {
	switch e.kind {
	case recordEntered:
		r.current = r.open(e.view)
	case recordVoted:
		r.open(e.view).voted = true
	case recordRequested:
		r.open(e.view).disableRequested = true
	case recordPrepared:
		r.recallOutput(e, va.Prepared)
	case recordDisabled:
		r.recallOutput(e, va.Disabled)
	case recordCommitted:
		r.recallOutput(e, va.Committed)
		r.chain.expect(link{e.view, e.digest})
	case recordSent:
		r.recallSent(r.open(e.view), e.packet)
	case recordBody:
		r.chain.keep(e.packet.Block)
		if e.packet.Kind == wire.Propose {
			r.open(e.view).proposal = e.packet.Block
		}
	case recordCheckpoint:
		r.keepCheckpoint(e.packet)
	case recordJumped:
		r.anchor = link{e.view, e.digest}
	case recordRetired:
		r.floor = e.view
		r.checkpoints = slices.DeleteFunc(r.checkpoints, func(c checkpoint) bool { return c.view < e.view+r.window() })
	case recordDelivered: // applied once the last checkpoint is known
	}
}

func (r *Replica) recallOutput(e entry, kind va.OutputKind) {
	r.engine.Recall(r.open(e.view).agreement, kind, &wire.Message{Value: wire.Value{Digest: e.digest}})
}

func (r *Replica) recallSent(v *view, p *wire.Packet) {
	v.sent = append(v.sent, p)
	if p.Kind == wire.Propose {
		r.chain.keep(p.Block)
	} else {
		r.engine.Recall(v.agreement, va.Broadcast, &p.Message)
	}
}

// resume says everything again, to the others and to this party itself, and sets the timers anew.
func (r *Replica) resume() {
	r.emit(Resumed, r.current.number)
	for _, number := range slices.Sorted(maps.Keys(r.views)) {
		v := r.views[number]
		r.sendAgain(v, r.others)
		r.inbox = append(r.inbox, v.sent...)
		for _, x := range v.agreement.Prepared() {
			r.need(link{number, x.Digest})
		}
		if v.disableRequested {
			// An instance says nothing twice, so this only brings back a timer that the request had set.
			r.absorb(v, r.engine.RequestDisable(v.agreement))
		}
	}
	r.beginView()
	r.deliver()
	r.sendStatus()
}
