package cluster

import (
	"context"
	"sync"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/loopback"
	"simplexlab/replica"
	"simplexlab/wire"
)

// tcp is the loopback network. Each replica steps in its own goroutine, and takes the cluster's lock
// only to have its effects carried out. A link's delay passes in the agenda, on the wall clock,
// before the message goes to the socket.
type tcp struct {
	c       *Cluster
	mesh    *loopback.Mesh
	started time.Time
	wake    chan struct{} // tells the scheduler that the agenda has changed
	faults  chan error    // the first panic of a replica
	live    sync.WaitGroup
	closing sync.Once

	// Under the cluster's lock.
	wakeAt    time.Duration
	until     time.Duration
	frozen    bool     // the run is over
	unflushed wire.Set // senders with messages in the mesh's queues

	table     sync.RWMutex // the sockets' readers look processes up without the cluster's lock
	processes []*process   // by node
}

const forever = time.Duration(1<<63 - 1)

func newLoopback(c *Cluster) *tcp {
	return &tcp{
		c: c, until: forever, wake: make(chan struct{}, 1), faults: make(chan error, 1),
		processes: make([]*process, len(c.nodes)),
	}
}

func (t *tcp) connect() (err error) {
	t.mesh, err = loopback.Start(t.c.plan.N, t)
	t.started = time.Now()
	return err
}

func (*tcp) cache() *wire.Cache { return new(wire.Cache) }

func (t *tcp) launch(n *node) error {
	if err := t.mesh.Up(n.Party); err != nil {
		return err
	}
	p := newProcess(n)
	t.setProcess(n, p)
	t.live.Go(func() {
		if err := guard(func() { t.serve(p) }); err != nil {
			p.mailbox.close()
			select {
			case t.faults <- err:
			default:
			}
		}
	})
	return nil
}

func (t *tcp) halt(n *node) {
	t.process(n.End).mailbox.close()
	t.setProcess(n, nil)
	if !n.Twin {
		t.mesh.Down(n.Party)
	}
}

func (t *tcp) setProcess(n *node, p *process) {
	t.table.Lock()
	defer t.table.Unlock()
	t.processes[t.c.index(n.End)] = p
}

func (t *tcp) process(end fault.End) *process {
	t.table.RLock()
	defer t.table.RUnlock()
	return t.processes[t.c.index(end)]
}

func (t *tcp) feed(n *node, in replica.Input) { t.process(n.End).mailbox.post(letter{Input: in}) }

func (t *tcp) carry(from fault.End, to *node, p *wire.Packet, sent time.Duration) {
	parcel := loopback.Parcel{Sent: sent, Bytes: p.Bytes}
	if to.Twin {
		parcel.Twin = 1 // the two copies of a party share its sockets
	}
	if t.mesh.Send(from.Party, to.Party, parcel) {
		t.unflushed.Add(from.Party)
	} else {
		t.c.lose(from, wire.SetOf(to.Party), p, "the socket is closed or full")
	}
}

func (t *tcp) with(n *node, f func(*replica.Replica)) {
	p := t.process(n.End)
	p.stepping.Lock()
	defer p.stepping.Unlock()
	f(p.replica)
}

// Deliver runs on a socket's reader. It waits while the replica's mailbox is full, which slows that
// socket down and nothing else.
func (t *tcp) Deliver(to, from wire.Party, parcels []loopback.Parcel) {
	for len(parcels) > 0 {
		twin, run := parcels[0].Twin, 1
		for run < len(parcels) && parcels[run].Twin == twin {
			run++
		}
		if p := t.process(fault.End{Party: to, Twin: twin != 0}); p != nil {
			p.mailbox.deliver(from, parcels[:run])
		}
		parcels = parcels[run:]
	}
}

// Refuse counts a bad frame like a malformed message.
func (t *tcp) Refuse(to, from wire.Party, reason error) {
	t.locked(func() {
		t.c.observe(&replica.Event{
			At: t.c.position.Time, Kind: replica.Rejected, Party: to, From: from,
			Packet: &wire.Packet{Err: reason}, Rule: "bad frame: " + reason.Error(),
		})
	})
}

// locked runs f on the current clock unless the run is over, and then sends what it has queued.
func (t *tcp) locked(f func()) {
	var senders wire.Set
	func() {
		t.c.mu.Lock()
		defer t.c.mu.Unlock()
		if t.sync(); !t.frozen {
			f()
			senders, t.unflushed = t.unflushed, wire.Set{}
			if first := t.c.agenda.first(); first != nil && first.at < t.wakeAt {
				t.acted()
			}
		}
	}()
	for p := range senders.All() {
		t.mesh.Flush(p)
	}
}

func (t *tcp) sync() {
	if t.frozen {
		return
	}
	c, now := t.c, time.Since(t.started)
	stalled := now-t.wakeAt > c.plan.Bound && t.wakeAt > c.position.Time-c.plan.Bound && t.wakeAt != 0
	t.frozen = now > t.until || c.checker.Halted() != ""
	c.moveTo(min(now, t.until))
	if stalled { // the process was suspended, or starved: no deadline can be held against the protocol
		c.notify(event.Notice{Kind: event.Late})
	}
}

func (t *tcp) acted() {
	t.wakeAt = 0
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// run is the scheduler: it sleeps until the next item or action is due.
func (t *tcp) run(ctx context.Context, until time.Duration) error {
	defer t.locked(func() { t.frozen = true })
	t.locked(func() { t.until = until })
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-t.faults:
			panic(err)
		case <-alarm.C:
		case <-t.wake:
		}
		next := time.Duration(-1)
		t.locked(func() { next = t.runDue() })
		if next < 0 {
			return nil
		}
		alarm.Reset(next - time.Since(t.started))
	}
}

// runDue runs what is due, and returns when more will be.
func (t *tcp) runDue() time.Duration {
	c := t.c
	c.runDueActions()
	for first := c.agenda.first(); first != nil && first.at <= c.position.Time; first = c.agenda.first() {
		c.runFirst()
	}
	c.checker.Advance(c.position.Time)
	t.wakeAt = min(t.until, c.position.Time+time.Hour)
	if first := c.agenda.first(); first != nil {
		t.wakeAt = min(t.wakeAt, first.at)
	}
	if action := c.script.next(); action != nil {
		t.wakeAt = min(t.wakeAt, action.When.Time)
	}
	return t.wakeAt
}

func (t *tcp) close() {
	t.closing.Do(func() {
		t.c.mu.Lock()
		t.frozen = true
		for _, p := range t.processes {
			if p != nil {
				p.mailbox.close()
			}
		}
		t.c.mu.Unlock()
		if t.mesh != nil {
			t.mesh.Close()
		}
		t.live.Wait()
	})
}
