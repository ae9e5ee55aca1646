package replica

import (
	"slices"

	"simplexlab/wire"
)

// A view must keep answering while any correct party may still need it, and a party's own commit
// proves nothing about the others. So views are retired only behind a stable checkpoint. Then f+1
// correct parties can vouch for it to anyone who is left behind.

// maxLeased is how many retirable views a party keeps for others that are catching up.
const maxLeased = 1024

// allowRetiring notes that a stable checkpoint lies a window after a view, or further. A party knows
// that from n−f reports, or from f+1 parties that say so.
func (r *Replica) allowRetiring(view wire.View) {
	if view > r.retirable {
		r.retirable, r.retireDue, r.due = view, true, true
	}
}

// retire forgets the views that it may and can. It runs between rules, so that no view vanishes
// under one, and reports whether it had to look.
func (r *Replica) retire() bool {
	if !r.retireDue {
		return false
	}
	r.retireDue = false
	var saved wire.View // a restart needs the blocks after this view
	if c := r.newestCheckpoint(); c != nil {
		saved = c.View
	}
	floor := min(r.retirable, r.current.number-1)
	if !r.overfull() {
		floor = min(floor, before(saved, r.window()), r.leased())
	}
	// Forgetting takes time in proportion to all that is held, so a long backlog goes in large steps.
	backlog := before(wire.View(len(r.views)), 2*r.window()+r.reach()+2*checkpointEvery)
	// Waiting for such a step must not let an asker hold more than its lease allows.
	oldestLeased := before(r.retirable, maxLeased)
	urgent := r.floor < oldestLeased && oldestLeased <= floor || r.heldBytes() > r.softBytes()
	if floor <= r.floor || floor-r.floor < backlog/8 && !urgent {
		return true
	}
	if floor > saved && r.chain.tip.view > saved {
		r.publish(r.checkpointAtTip())
	}
	if floor > r.chain.tip.view {
		r.note(RuleShed, floor, 0)
		r.due = true
	}
	r.forget(floor)
	return true
}

// leased returns the highest floor that leaves the parties that are catching up what they need.
func (r *Replica) leased() wire.View {
	floor := r.retirable
	if r.heldBytes() > r.softBytes()/3*2 {
		return floor
	}
	for i := range r.peers {
		if g := &r.peers[i].guest; g.leasedTo > r.ticks && g.lease >= r.floor {
			floor = min(floor, g.lease)
		}
	}
	return max(floor, before(r.retirable, maxLeased))
}

// forget drops all that this party holds of the views up to a new floor.
func (r *Replica) forget(floor wire.View) {
	r.write(recordRetired, floor)
	r.emit(Retired, floor)
	for _, number := range r.parking.Views(r.floor+1, floor) {
		r.parking.Take(number)
	}
	r.floor = floor
	for number, v := range r.views { // in any order: spare views are all alike
		if number <= floor {
			delete(r.views, number)
			*v = view{agreement: v.agreement, heard: v.heard} // lets its blocks go
			r.spare = append(r.spare, v)
		}
	}
	r.spare = slices.Delete(r.spare, min(len(r.spare), checkpointEvery), len(r.spare))
	r.chain.forget(floor)
	r.reports.Forget(floor)
	r.dropCheckpoints(floor + r.window())
	for i := range r.peers {
		if g := &r.peers[i].guest; g.leasedTo <= r.ticks {
			g.pin = nil
		}
	}
}
