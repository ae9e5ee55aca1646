package cluster

import (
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
	mailbox  mailbox
}

func newProcess(n *node) *process {
	p := &process{node: n, life: n.life, replica: n.replica}
	p.mailbox.filled.L, p.mailbox.emptied.L = &p.mailbox.mu, &p.mailbox.mu
	p.mailbox.post(letter{Input: replica.Input{Kind: replica.Start}})
	return p
}

// serve is a replica's goroutine. It takes all the mail at once, so that under load one write to
// each peer answers many messages.
func (t *tcp) serve(p *process) {
	var mail []letter
	var effects []replica.Effect
	for p.mailbox.take(&mail) {
		for rest := mail; len(rest) > 0; {
			var taken int
			taken, effects = p.step(rest, effects[:0])
			t.locked(func() {
				if p.node.life == p.life {
					t.noteLateness(p, rest[:taken])
					t.c.dispatch(p.node, effects)
				}
			})
			rest = rest[taken:]
		}
	}
}

func (p *process) step(mail []letter, effects []replica.Effect) (taken int, _ []replica.Effect) {
	p.stepping.Lock()
	defer p.stepping.Unlock()
	for ; taken < len(mail) && len(effects) < maxEffects; taken++ {
		l := &mail[taken]
		if l.Kind == replica.Receive {
			l.Packet = wire.Unpack(l.bytes)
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
