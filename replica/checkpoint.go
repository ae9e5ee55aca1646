package replica

import (
	"cmp"
	"slices"

	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

// Every party takes a snapshot of the application after the same blocks, and reports its hash.
// With f+1 reports a checkpoint is vouched for, and a party that is behind may go on from it. With
// n−f it is stable, and the views before it may be retired.

// checkpointEvery makes the first block of each stretch of so many views a checkpoint.
const checkpointEvery = 32

// checkpoint is one that this party has reached. It never changes.
type checkpoint struct {
	repair.Report
	snapshot *repair.Snapshot
	report   *wire.Packet
}

func newCheckpoint(report repair.Report, snapshot *repair.Snapshot) *checkpoint {
	return &checkpoint{report, snapshot, wire.Pack(report.Message())}
}

// window is how many views are kept before a stable checkpoint.
func (r *Replica) window() wire.View { return wire.View(max(16, 2*r.config.N)) }

// checkpointAtTip takes a snapshot of the application as it is now.
func (r *Replica) checkpointAtTip() *checkpoint {
	tip, snapshot := r.chain.tip, repair.Cut(r.store.Snapshot(), r.newestSnapshot())
	return newCheckpoint(repair.Report{View: tip.view, Block: tip.digest, Height: r.chain.height, State: snapshot.Root.Hash}, snapshot)
}

// publish records a checkpoint, and reports it.
func (r *Replica) publish(c *checkpoint) {
	r.record(c)
	r.send(c.report, r.others)
}

func (r *Replica) record(c *checkpoint) {
	r.write(recordCheckpoint, c.View).checkpoint = c
	r.keepCheckpoint(c)
}

// keepCheckpoint holds a checkpoint until a later one is stable. Another party may have retired its
// views on this one's report, which is then among the only f+1 words that a straggler can get.
func (r *Replica) keepCheckpoint(c *checkpoint) {
	r.checkpointBytes += c.snapshot.BytesBeyond(r.newestSnapshot())
	r.checkpoints, r.retireDue = append(r.checkpoints, c), true
	r.count(r.config.Self, c.Report)
}

// dropCheckpoints forgets those before a view, but never the newest, from which a restart begins.
func (r *Replica) dropCheckpoints(view wire.View) {
	first, _ := r.findCheckpoint(view)
	r.checkpoints = slices.Delete(r.checkpoints, 0, max(min(first, len(r.checkpoints)-1), 0))
	r.checkpointBytes = 0
	var previous *repair.Snapshot
	for _, c := range r.checkpoints {
		r.checkpointBytes, previous = r.checkpointBytes+c.snapshot.BytesBeyond(previous), c.snapshot
	}
}

func (r *Replica) findCheckpoint(view wire.View) (index int, found bool) {
	return slices.BinarySearchFunc(r.checkpoints, view, func(c *checkpoint, view wire.View) int { return cmp.Compare(c.View, view) })
}

// checkpointAt returns this party's checkpoint of a view, or nil.
func (r *Replica) checkpointAt(view wire.View) *checkpoint {
	if i, found := r.findCheckpoint(view); found {
		return r.checkpoints[i]
	}
	return nil
}

// newestCheckpoint returns nil before the first.
func (r *Replica) newestCheckpoint() *checkpoint {
	if len(r.checkpoints) == 0 {
		return nil
	}
	return r.checkpoints[len(r.checkpoints)-1]
}

func (r *Replica) newestSnapshot() *repair.Snapshot {
	if c := r.newestCheckpoint(); c != nil {
		return c.snapshot
	}
	return nil
}

func (r *Replica) onReport(from wire.Party, p *wire.Packet) {
	r.accept(from, p)
	g := &r.peers[from-1].guest
	g.lease = max(g.lease, p.View) // it has delivered that much
	if p.View > r.floor {
		r.count(from, repair.ReportIn(&p.Message))
	}
}

func (r *Replica) count(from wire.Party, report repair.Report) {
	reporters := r.reports.Add(from, report)
	if report.View > r.vouched.View && (reporters.Len() > r.config.F || from == r.config.Self) {
		r.vouched, r.due = report, true
	}
	if reporters.Len() >= r.config.N-r.config.F {
		r.allowRetiring(before(report.View, r.window()))
	}
}
