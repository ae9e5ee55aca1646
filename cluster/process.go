package cluster

import (
	"runtime"
	"slices"
	"sync"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/loopback"
	"simplexlab/replica"
	"simplexlab/wire"
)

// A mailbox with this much in it makes the sockets wait.
const (
	mailboxLetters = 4096
	mailboxBytes   = 8 << 20
)

// maxEffects is about how many effects a replica gathers before it has them carried out.
const maxEffects = 2048

// process is one life of a replica on loopback.
type process struct {
	node     *node
	life     uint32
	stepping sync.Mutex // guards the replica
	replica  *replica.Replica
	packets  *wire.Cache // shared with the replica alone
	mailbox  mailbox
}

func newProcess(n *node) *process {
	p := &process{node: n, life: n.life, replica: n.replica, packets: n.packets}
	p.mailbox.filled.L, p.mailbox.emptied.L = &p.mailbox.mu, &p.mailbox.mu
	p.mailbox.post(letter{Input: replica.Input{Kind: replica.Start}})
	return p
}

// serve is a replica's goroutine. It takes all the mail at once, so that under load one write to
// each peer answers many messages.
func (t *tcp) serve(p *process) {
	var mail []letter
	var effects []replica.Effect
	self, linger := p.node.Party, t.linger()
	flush := time.AfterFunc(forever, func() { t.mesh.Flush(self) })
	defer flush.Stop()
	for p.mailbox.take(&mail) {
		for rest := mail; len(rest) > 0; {
			var taken int
			taken, effects = p.step(rest, effects[:0])
			t.locked(func() {
				if p.node.life == p.life {
					t.noteLateness(p, rest[:taken])
					t.c.dispatch(p.node, effects)
				}
				if linger > 0 && t.unflushed.Has(self) && !slices.ContainsFunc(effects, urgent) {
					t.unflushed.Remove(self)
					flush.Reset(linger)
				} else if t.unflushed.Has(self) {
					flush.Stop()
				}
			})
			rest = rest[taken:]
		}
	}
}

// linger is how long a replica that has only relayed support waits for more to write. It pays only
// where a round of messages is more than one poll of the sockets, and is about a third of that round.
func (t *tcp) linger() time.Duration {
	const eventsPerPoll = 128
	if links := t.c.plan.N * (t.c.plan.N - 1); links > eventsPerPoll {
		return min(time.Duration(links)*4*time.Microsecond, t.c.plan.Bound/20)
	}
	return 0
}

// urgent reports whether an effect is a step of the party's own, or an answer.
func urgent(effect replica.Effect) bool {
	switch e := &effect.Event; effect.Kind {
	case replica.Send:
		return e.Again || !e.Packet.Kind.Counted()
	case replica.Emit:
		return e.Kind == replica.Entered || e.Kind == replica.Voted || e.Kind == replica.TimedOut
	default:
		return false
	}
}

func (p *process) step(mail []letter, effects []replica.Effect) (taken int, _ []replica.Effect) {
	p.stepping.Lock()
	defer p.stepping.Unlock()
	for ; taken < len(mail) && len(effects) < maxEffects; taken++ {
		l := &mail[taken]
		if l.Kind == replica.Receive {
			l.Packet = p.packets.Unpack(l.bytes)
		}
		effects = p.replica.Step(l.Input, effects)
	}
	return taken, effects
}

// noteLateness tells the checker when the real network, or this machine, has not kept to Δ.
func (t *tcp) noteLateness(p *process, mail []letter) {
	var senders wire.Set
	for i := range mail {
		if l := &mail[i]; l.Kind == replica.Receive && t.c.position.Time-l.sent > t.c.plan.Bound {
			senders.Add(l.From)
		}
	}
	for from := range senders.All() {
		t.c.notify(event.Notice{Kind: event.Late, From: from, To: wire.SetOf(p.node.Party)})
	}
}

// letter is an input that waits for its replica.
type letter struct {
	replica.Input
	bytes []byte // of a message
	sent  time.Duration
}

type mailbox struct {
	mu              sync.Mutex
	filled, emptied sync.Cond
	letters         []letter
	bytes           int
	closed          bool
}

// post adds a timer or transactions, of which only so many can be outstanding. It never waits.
func (m *mailbox) post(l letter) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.letters = append(m.letters, l)
	m.filled.Signal()
}

func (m *mailbox) deliver(from wire.Party, parcels []loopback.Parcel) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for !m.closed && (len(m.letters) >= mailboxLetters || m.bytes >= mailboxBytes) {
		m.emptied.Wait()
	}
	if m.closed {
		return
	}
	for _, p := range parcels {
		m.letters = append(m.letters, letter{replica.Input{Kind: replica.Receive, From: from}, p.Bytes, p.Sent})
		m.bytes += len(p.Bytes)
	}
	m.filled.Signal()
}

// take swaps the mail for what has been read, and returns false once the mailbox is closed.
func (m *mailbox) take(read *[]letter) bool {
	clear(*read)
	m.mu.Lock()
	defer m.mu.Unlock()
	for !m.closed && len(m.letters) == 0 {
		m.filled.Wait()
	}
	// The first message wakes this goroutine ahead of the other sockets' readers. Letting them go
	// first about halves the writes, which are most of the cost.
	m.mu.Unlock()
	runtime.Gosched()
	m.mu.Lock()
	*read, m.letters, m.bytes = m.letters, (*read)[:0], 0
	m.emptied.Broadcast()
	return !m.closed
}

func (m *mailbox) close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.closed = true
	m.filled.Signal()
	m.emptied.Broadcast()
}
