package loopback

import (
	"context"
	"sync"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/internal/transit"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Network implements [network.Network] on a mesh. Each replica steps in its own goroutine, and takes
// the host's lock only to have its effects carried out. A link's delay passes on the wall clock,
// before the message goes to the socket.
type Network struct {
	plan    *scenario.Plan
	host    network.Host
	mesh    *Mesh
	started time.Time
	wake    chan struct{} // tells the scheduler that something is due sooner than it thought
	panics  chan error    // the first panic of a replica
	live    sync.WaitGroup
	closing sync.Once

	// Under the host's lock.
	wakeAt    time.Duration
	until     time.Duration
	over      bool
	unflushed wire.Set // senders with messages in the mesh's queues

	table     sync.RWMutex // the sockets' readers look processes up without the host's lock
	processes []*process   // by node
}

// New returns a network without sockets. It must be closed even if [Network.Connect] fails.
func New(plan *scenario.Plan, host network.Host) *Network {
	return &Network{
		plan: plan, host: host, until: transit.Never, wake: make(chan struct{}, 1), panics: make(chan error, 1),
		processes: make([]*process, 2*plan.N),
	}
}

// Connect joins every pair of parties, and starts the clock.
func (t *Network) Connect() (err error) {
	t.mesh, err = Start(t.plan.N, t)
	t.started = time.Now()
	return err
}

// Cache returns a new cache, since replicas run side by side.
func (*Network) Cache() *wire.Cache { return new(wire.Cache) }

// Launch opens the party's sockets. What they bring waits until the replica is started.
func (t *Network) Launch(end fault.End, r *replica.Replica, packets *wire.Cache) error {
	if err := t.mesh.Up(end.Party); err != nil {
		return err
	}
	t.setProcess(end, newProcess(end, r, packets))
	return nil
}

// Halt closes the party's sockets, after writing what it has already sent.
func (t *Network) Halt(end fault.End) {
	p := t.process(end)
	p.halted = true
	p.mailbox.close()
	t.setProcess(end, nil)
	if !end.Twin {
		t.mesh.Flush(end.Party)
		t.mesh.Down(end.Party)
	}
}

func (t *Network) setProcess(end fault.End, p *process) {
	t.table.Lock()
	defer t.table.Unlock()
	t.processes[end.Index(t.plan.N)] = p
}

func (t *Network) process(end fault.End) *process {
	t.table.RLock()
	defer t.table.RUnlock()
	return t.processes[end.Index(t.plan.N)]
}

// Feed posts an input to the replica's goroutine, which the input Start sets going.
func (t *Network) Feed(end fault.End, in replica.Input) {
	p := t.process(end)
	if in.Kind != replica.Start {
		p.mailbox.post(letter{Input: in})
		return
	}
	p.clock = t.host.Clock(end)
	t.live.Go(func() {
		if err := network.Guard(func() { t.serve(p) }); err != nil {
			p.mailbox.close()
			select {
			case t.panics <- err:
			default:
			}
		}
	})
}

// Carry queues a message at its sender's socket.
func (t *Network) Carry(m transit.Message) {
	from, parcel := m.From.Party, Parcel{Twin: m.To.Twin, Repair: m.Repair, Sent: m.Sent, Bytes: m.Packet.Bytes}
	if m.Late { // so that the machine is blamed only for what it adds
		parcel.Sent = t.host.Now()
	}
	switch {
	case t.mesh.Send(from, m.To.Party, parcel):
		t.unflushed.Add(from)
	case t.process(fault.End{Party: from}) == nil:
		// The sender has crashed since, and has no socket. On a real link the message would still arrive.
		t.process(m.To).mailbox.post(letterOf(from, parcel))
	default:
		t.host.Notify(m.Notice(event.Lost, event.Machine, "the socket is closed or full"))
	}
}

// With lets f read a replica between two of its steps.
func (t *Network) With(end fault.End, f func(*replica.Replica)) {
	p := t.process(end)
	p.stepping.Lock()
	defer p.stepping.Unlock()
	f(p.replica)
}

// Writes counts the socket writes that have carried frames.
func (t *Network) Writes() uint64 { return t.mesh.Writes() }

// Deliver runs on a socket's reader. It waits while the replica's mailbox is full, which slows that
// socket down and nothing else.
func (t *Network) Deliver(to, from wire.Party, parcels []Parcel) {
	for len(parcels) > 0 {
		twin, run := parcels[0].Twin, 1
		for run < len(parcels) && parcels[run].Twin == twin {
			run++
		}
		if p := t.process(fault.End{Party: to, Twin: twin}); p != nil {
			p.mailbox.deliver(from, parcels[:run])
		}
		parcels = parcels[run:]
	}
}

// Refuse counts a bad frame like a malformed message.
func (t *Network) Refuse(to, from wire.Party, reason error) {
	t.locked(func() {
		t.host.Observe(&replica.Event{
			At: t.host.Now(), Kind: replica.Rejected, Party: to, From: from,
			Packet: &wire.Packet{Err: reason}, Rule: "bad frame: " + reason.Error(),
		})
	})
}

// locked runs f on the current clock unless the run is over, and then sends what it has queued.
func (t *Network) locked(f func()) {
	var senders wire.Set
	func() {
		t.host.Lock()
		defer t.host.Unlock()
		if t.Sync(); !t.over {
			f()
			senders, t.unflushed = t.unflushed, wire.Set{}
			if t.host.Next() < t.wakeAt {
				t.Wake()
			}
		}
	}()
	for p := range senders.All() {
		t.mesh.Flush(p)
	}
}

// Sync moves the host's time to that of the wall clock.
func (t *Network) Sync() {
	if t.over {
		return
	}
	now, bound := time.Since(t.started), t.plan.Bound
	stalled := now-t.wakeAt > bound && t.wakeAt > t.host.Now()-bound && t.wakeAt != 0
	t.over = now > t.until || t.host.Halted()
	t.host.MoveTo(min(now, t.until))
	if stalled { // the process was suspended, or starved: no deadline can be held against the protocol
		t.host.Notify(event.Notice{Kind: event.Late, Cause: event.Machine})
	}
}

// Wake has the scheduler look again at what is due.
func (t *Network) Wake() {
	t.wakeAt = 0
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// Run is the scheduler: it sleeps until something is due.
func (t *Network) Run(ctx context.Context, until time.Duration) error {
	defer t.locked(func() { t.over = true })
	t.locked(func() { t.until = until })
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-t.panics:
			panic(err)
		case <-alarm.C:
		case <-t.wake:
		}
		next := time.Duration(-1)
		t.locked(func() {
			t.host.RunDue()
			t.wakeAt = min(t.until, t.host.Now()+time.Hour, t.host.Next())
			next = t.wakeAt
		})
		if next < 0 {
			return nil
		}
		alarm.Reset(next - time.Since(t.started))
	}
}

// Close returns once no goroutine or socket is left.
func (t *Network) Close() {
	t.closing.Do(func() {
		t.host.Lock()
		t.over = true
		for _, p := range t.processes {
			if p != nil {
				p.mailbox.close()
			}
		}
		t.host.Unlock()
		if t.mesh != nil {
			t.mesh.Close()
		}
		t.live.Wait()
	})
}
