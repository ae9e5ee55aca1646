package replica

import (
	"slices"

	"simplexlab/wire"
)

// A view must keep answering while any correct party may still need it, and a party's own commit
// proves nothing about the others. So views are retired only behind a checkpoint that n−f parties
// report. Then f+1 correct parties can vouch for it to anyone who is left behind: see catchup.go.

const (
	// checkpointEvery makes the first block of each stretch of so many views a checkpoint.
	checkpointEvery = 32
	// maxReports is how many reports a party remembers of each sender: one for every checkpoint that
	// the sender can hold, and as many again for those that it reaches meanwhile.
	maxReports = 2 * maxViews / checkpointEvery
)

// report is what parties must agree on about a checkpoint.
type report struct {
	link
	height uint64
	state  wire.Digest
}

func reportIn(p *wire.Packet) report {
	return report{link{p.View, p.Value.Digest}, p.State.Height, p.State.Hash}
}

// checkpoint is one that this party has reached.
type checkpoint struct {
	report
	snapshot  *wire.Packet
	reporters wire.Set
}

func (c *checkpoint) message() *wire.Packet {
	m := c.snapshot.Message
	m.Kind, m.State = wire.Checkpoint, &wire.State{Height: c.height, Hash: c.state}
	return wire.Pack(m)
}

// window is how many views are kept before a stable checkpoint.
func (r *Replica) window() wire.View { return wire.View(max(16, 2*r.config.N)) }

// takeCheckpoint records the state at the tip, and reports it.
func (r *Replica) takeCheckpoint() {
	tip := r.chain.tip
	snapshot := wire.Pack(wire.Message{
		Kind: wire.Snapshot, View: tip.view, Value: wire.Value{Digest: tip.digest},
		State: wire.NewState(r.chain.height, r.store.Snapshot()),
	})
	r.write(recordCheckpoint, tip.view).data = snapshot.Bytes
	r.send(r.keepCheckpoint(snapshot).message(), r.others)
	r.retireDue = true
}

// keepCheckpoint holds a checkpoint until a later one is stable. Another party may have retired its
// views on this one's report, which is then among the only f+1 words that a straggler can get.
func (r *Replica) keepCheckpoint(snapshot *wire.Packet) *checkpoint {
	c := checkpoint{report: reportIn(snapshot), snapshot: snapshot}
	c.reporters = r.reporters(c.report).Union(wire.SetOf(r.config.Self))
	r.checkpoints = append(r.checkpoints, c)
	return &r.checkpoints[len(r.checkpoints)-1]
}

func (r *Replica) reporters(of report) wire.Set {
	var parties wire.Set
	for p := range r.others.All() {
		if slices.Contains(r.peers[p-1].reports, of) {
			parties.Add(p)
		}
	}
	return parties
}

func (r *Replica) onReport(from wire.Party, p *wire.Packet) {
	r.accept(from, p)
	r.noteReport(from, reportIn(p))
}

func (r *Replica) noteReport(from wire.Party, said report) {
	if sender := &r.peers[from-1]; !slices.Contains(sender.reports, said) {
		if len(sender.reports) == maxReports {
			sender.reports = slices.Delete(sender.reports, 0, 1)
		}
		sender.reports = append(sender.reports, said)
	}
	for i := range r.checkpoints {
		if c := &r.checkpoints[i]; c.report == said {
			c.reporters.Add(from)
			r.retireDue = true
		}
	}
	r.catchUpTo(said)
}

// retire forgets the views behind the latest checkpoint that n−f parties report. It runs between
// rules, so that no view vanishes under one, and reports whether it had to look.
func (r *Replica) retire() bool {
	if !r.retireDue {
		return false
	}
	r.retireDue = false
	for i, c := range slices.Backward(r.checkpoints) {
		if c.reporters.Len() < r.config.N-r.config.F || c.view <= r.floor+r.window() {
			continue
		}
		r.checkpoints = slices.Delete(r.checkpoints, 0, i)
		floor := c.view - r.window()
		if r.current.number <= floor {
			r.jump()
		}
		if r.current.number > floor { // unless the jump has halted the replica
			r.forget(floor)
		}
		break
	}
	return true
}

// forget drops all that this party holds of the views up to a new floor.
func (r *Replica) forget(floor wire.View) {
	r.write(recordRetired, floor)
	r.emit(Retired, floor)
	r.floor = floor
	for number, v := range r.views { // in any order: spare views are all alike
		if number <= floor {
			delete(r.views, number)
			*v = view{agreement: v.agreement} // lets its blocks go
			r.spare = append(r.spare, v)
		}
	}
	r.spare = slices.Delete(r.spare, min(len(r.spare), checkpointEvery), len(r.spare))
	r.chain.forget(floor)
	for i := range r.peers {
		r.peers[i].reports = slices.DeleteFunc(r.peers[i].reports, func(said report) bool { return said.view <= floor })
	}
}
