package replica

import (
	"simplexlab/replica/internal/repair"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// A party that is far behind catches up in two steps. It jumps to a checkpoint that f+1 parties have
// reported: one of them is correct, so its block is committed. From then on the party votes again.
// Meanwhile it fetches the blocks that it lacks or, if they are many or gone, a snapshot.

// renewTicks is how often a party reminds the others of the snapshot that it is fetching.
const renewTicks = 4

func (r *Replica) catchUp() {
	// Anyone nearer than a window goes view by view, and casts its catch-up votes.
	if r.current.number+r.window() <= r.vouched.View {
		r.jump()
	}
	switch t := &r.transfer; {
	case !t.Active():
		if r.needsSnapshot() {
			r.beginTransfer()
		}
	case t.Target.View <= r.chain.tip.view:
		r.endTransfer()
	case r.fetcher.Failed():
		if !r.takeOffer() && r.vouched != t.Target {
			r.letDown = wire.Set{}
			r.aim(RuleRetarget, r.vouched)
		}
	}
}

// jump skips the views up to the vouched checkpoint, and asks for those that follow it.
func (r *Replica) jump() {
	r.anchor = link{r.vouched.View, r.vouched.Block}
	arrived := r.chain.tip.view >= r.anchor.view
	if arrived {
		r.anchor = r.chain.tip
	}
	r.write(recordJumped, r.anchor.view).digest = r.anchor.digest
	r.note(RuleJump, r.anchor.view, 0)
	if arrived {
		r.announce(Synced, &Delivery{})
	}
	r.enterView(r.anchor.view + 1)
	r.chain.expect(r.anchor)
	r.deliver()
	for p := range r.others.All() {
		r.peers[p-1].sweep.SkipTo(r.current.number)
	}
	r.retireDue = true
}

// leftBehind reports whether the others may have retired the next block that this party must deliver.
func (r *Replica) leftBehind() bool { return r.chain.tip.view+r.window() <= r.vouched.View }

func (r *Replica) needsSnapshot() bool {
	c := &r.chain
	switch {
	case r.vouched.View <= c.tip.view:
		return false
	case r.floor > c.tip.view, r.fetcher.Failed(), r.patience.undelivered > 2*r.patience.limit:
		return true
	case !r.leftBehind(), r.current.number <= r.vouched.View: // the views may yet bring the blocks
		return false
	}
	return r.vouched.Height >= c.height+uint64(r.window())+uint64(c.countBodies(c.tip.view, r.vouched.View))
}

func (r *Replica) beginTransfer() {
	r.transfer, r.letDown = repair.NewTransfer(r.checkpointAtTip().snapshot), wire.Set{}
	r.aim(RuleSnapshot, r.vouched)
}

// takeOffer gives up a snapshot for the latest that some party keeps for this one, and reports whether
// there was one. Each party's offer gets one turn, so a liar cannot keep this one waiting for ever.
func (r *Replica) takeOffer() bool {
	var best repair.Report
	var bidder wire.Party
	for p := range r.others.Minus(r.letDown).All() {
		offer := r.reports.Of(p, r.peers[p-1].offer)
		if offer.View > max(best.View, r.chain.tip.view) && offer != r.transfer.Target && r.reports.By(offer).Len() > r.config.F {
			best, bidder = offer, p
		}
	}
	if bidder != 0 {
		r.letDown.Add(bidder)
		r.aim(RuleRetarget, best)
	}
	return bidder != 0
}

// onRootRefused moves on at once. On a fast chain, a snapshot can be retired while the request is on
// its way, and then every other party would refuse it too.
func (r *Replica) onRootRefused() {
	if r.keepers().Len() <= r.config.F {
		r.takeOffer()
	}
}

// keepers returns the parties that have said that they keep the snapshot which this one is fetching.
func (r *Replica) keepers() (parties wire.Set) {
	for p := range r.others.All() {
		if r.peers[p-1].offer == r.transfer.Target.View {
			parties.Add(p)
		}
	}
	return parties
}

func (r *Replica) aim(rule string, target repair.Report) {
	r.note(rule, target.View, 0)
	r.transfer.Aim(target)
	r.fetcher.Drop(func(w *repair.Want) bool { return w.Piece || !r.worthFetching(w.View) })
	r.probe(r.others) // it names the snapshot, which the others then keep
	r.continueTransfer()
}

// renewOffers runs on each tick.
func (r *Replica) renewOffers() {
	if r.transfer.Active() && r.ticks%renewTicks == 0 {
		r.probe(r.others)
	}
}

// onSnapshot goes by the hash that was computed here from the piece's bytes.
func (r *Replica) onSnapshot(from wire.Party, p *wire.Packet) {
	r.due = true
	if !r.transfer.Take(repair.Piece{Hash: p.State.Hash, Data: p.State.Data}) {
		r.reject(from, p, reasonUnasked)
		return
	}
	r.accept(from, p)
	r.fetcher.Answered(from, p.State.Hash, r.now)
	r.patience.undelivered = 0
	r.continueTransfer()
}

func (r *Replica) continueTransfer() {
	target := r.transfer.Target
	if snapshot := r.transfer.Snapshot(); snapshot != nil {
		r.adopt(newCheckpoint(target, snapshot))
		return
	}
	likely := r.keepers()
	if likely.Empty() {
		likely = r.reports.By(target)
	}
	for _, hash := range r.transfer.Missing() {
		r.fetcher.Add(repair.Want{Digest: hash, View: target.View, Piece: true, Likely: likely})
	}
}

func (r *Replica) adopt(c *checkpoint) {
	if c.View > r.chain.tip.view {
		if r.load(c) != nil {
			return // f+1 parties agree on nonsense, so there are more than f liars
		}
		// A crash can follow any message, and the application must have heard of the state by then.
		r.record(c)
		r.announce(Synced, &Delivery{})
		r.send(c.report, r.others)
	}
	r.endTransfer()
}

func (r *Replica) endTransfer() {
	r.transfer, r.due = repair.Transfer{}, true
	r.fetcher.Drop(func(w *repair.Want) bool { return w.Piece || !r.worthFetching(w.View) })
	r.needCommitted()
	r.deliver()
}

// needCommitted asks for all committed blocks at once, since delivery would find them one by one.
func (r *Replica) needCommitted() {
	for _, l := range r.chain.pending {
		r.need(l)
	}
}

// load puts the application into a checkpoint's state.
func (r *Replica) load(c *checkpoint) error {
	store, err := kv.Restore(c.snapshot.State())
	if err == nil {
		r.store, r.chain.tip, r.chain.height = store, link{c.View, c.Block}, c.Height
	}
	return err
}
