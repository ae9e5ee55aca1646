package replica

import (
	"fmt"
	"maps"
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Restart rebuilds a replica from its journal alone. What it had heard from others is gone; what it
// had said, decided and delivered is not. Its first input is Start, as for a new one.
func Restart(config Config, journal *Journal) (*Replica, error) {
	r := New(config)
	r.floor, r.retirable = journal.floor, journal.floor
	for i := range journal.records {
		r.recall(&journal.records[i])
	}
	// The store comes back from the last checkpoint and the blocks that were delivered after it.
	if c := r.newestCheckpoint(); c != nil {
		if err := r.load(c); err != nil {
			return nil, fmt.Errorf("the journal is damaged: %w", err)
		}
	}
	for _, e := range journal.records {
		if b := r.chain.bodies[e.digest]; e.kind == recordDelivered && b != nil && b.Parent == r.chain.tip.digest {
			r.apply(b)
		}
	}
	return r, nil
}

func (r *Replica) recall(e *Record) {
	switch e.kind {
	case recordEntered:
		r.current, r.spoken = r.open(e.view), max(r.spoken, e.view)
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
		r.keepCheckpoint(e.checkpoint)
	case recordJumped:
		r.anchor = link{e.view, e.digest}
		r.chain.expect(r.anchor)
	case recordDelivered, recordRetired: // the one is applied later, and the other is never kept
	}
}

func (r *Replica) recallOutput(e *Record, kind va.OutputKind) {
	r.engine.Recall(r.open(e.view).agreement, kind, &wire.Message{Value: wire.Value{Digest: e.digest}})
}

func (r *Replica) recallSent(v *view, p *wire.Packet) {
	v.sent, r.spoken = append(v.sent, p), max(r.spoken, v.number)
	if p.Kind == wire.Propose {
		r.chain.keep(p.Block)
	} else {
		r.engine.Recall(v.agreement, va.Broadcast, &p.Message)
	}
}

// resume has the party hear its own messages again, sets its timers anew, and asks for the rest.
// It repeats only its current view to the others, who ask if they lack more.
func (r *Replica) resume() {
	r.emit(Resumed, r.current.number)
	for _, p := range r.current.sent {
		if p.Kind != wire.Propose {
			r.send(p.Whole(), r.others).Again = true
		}
	}
	for _, number := range slices.Sorted(maps.Keys(r.views)) {
		v := r.views[number]
		for _, p := range v.sent {
			r.inbox = append(r.inbox, p.Whole())
		}
		for _, x := range v.agreement.Prepared() {
			r.need(link{number, x.Digest})
		}
		if v.disableRequested {
			// An instance says nothing twice, so this only brings back a timer that the request had set.
			r.absorb(v, r.engine.RequestDisable(v.agreement))
		}
	}
	if r.current.number <= r.anchor.view { // the crash came in the middle of a jump
		r.enterView(r.anchor.view + 1)
	} else {
		r.beginView()
	}
	r.deliver()
	r.ask(false)
}
