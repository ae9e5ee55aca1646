package replica

import (
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// A party that needs a retired view cannot get it back. It adopts a snapshot instead, once f+1
// parties have reported exactly that checkpoint: one of them is correct, so the block is committed.
// Every party answers, and each has one slot here, so a liar can neither mislead nor crowd out.

// vouchForCheckpoints answers a status request with the checkpoints that the asker has not reached.
func (r *Replica) vouchForCheckpoints(asker wire.Party, need wire.View) {
	for i := range r.checkpoints {
		switch c := &r.checkpoints[i]; {
		case i == 0 && need <= r.floor && r.allow(asker, len(c.snapshot.Bytes)):
			r.send(c.snapshot, wire.SetOf(asker))
		case c.view >= need:
			r.send(c.message(), wire.SetOf(asker))
		}
	}
}

// leftBehindBy reports whether parties that hold this checkpoint as stable have retired a view that
// this party needs. Anyone nearer must go view by view, casting its catch-up votes.
func (r *Replica) leftBehindBy(checkpoint wire.View) bool {
	return r.oldestNeeded()+r.window() <= checkpoint
}

func (r *Replica) onSnapshot(from wire.Party, p *wire.Packet) {
	if !r.leftBehindBy(p.View) {
		r.reject(from, p, "not needed")
		return
	}
	r.accept(from, p)
	r.peers[from-1].snapshot = p
	r.noteReport(from, reportIn(p))
}

// catchUpTo adopts a checkpoint if this party needs it and has f+1 words for it, or asks for its snapshot.
func (r *Replica) catchUpTo(target report) {
	if !r.leftBehindBy(target.view) || r.reporters(target).Len() <= r.config.F {
		return
	}
	for i := range r.peers {
		if snapshot := r.peers[i].snapshot; snapshot != nil && reportIn(snapshot) == target {
			r.adopt(snapshot)
			return
		}
	}
	// Where δ is far below Δ, the views would reach their limit before the ticks found this party stuck.
	if r.patience.askedAt != r.ticks {
		r.sendStatus()
	}
}

func (r *Replica) adopt(snapshot *wire.Packet) {
	for i := range r.peers {
		r.peers[i].snapshot = nil
	}
	if snapshot.View > r.chain.tip.view {
		if r.load(snapshot) != nil {
			return // f+1 parties agree on nonsense: there are more than f liars
		}
		r.takeCheckpoint()
	}
	r.jump()
	r.deliver()
}

// load puts the application into a checkpoint's state.
func (r *Replica) load(snapshot *wire.Packet) error {
	store, err := kv.Restore(snapshot.State.Data)
	if err == nil {
		r.store, r.chain.tip, r.chain.height = store, link{snapshot.View, snapshot.Value.Digest}, snapshot.State.Height
	}
	return err
}

// jump goes on from the tip, and asks at once for the views that follow it.
func (r *Replica) jump() {
	r.anchor = r.chain.tip
	r.write(recordJumped, r.anchor.view).digest = r.anchor.digest
	r.announce(Synced, &Delivery{})
	if r.current.number <= r.anchor.view {
		r.enterView(r.anchor.view + 1)
	}
	r.sendStatus()
}
