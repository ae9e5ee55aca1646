package loopback

import (
	"runtime"
	"sync"
	"time"

	"simplexlab/replica"
	"simplexlab/wire"
)

// A mailbox with this much in it makes the sockets wait.
const (
	mailboxLetters = 4096
	mailboxBytes   = 8 << 20
)

// letter is an input that waits for its replica.
type letter struct {
	replica.Input
	bytes  []byte // of a message
	sent   time.Duration
	repair bool
}

func letterOf(from wire.Party, p Parcel) letter {
	return letter{replica.Input{Kind: replica.Receive, From: from}, p.Bytes, p.Sent, p.Repair}
}

type mailbox struct {
	mu              sync.Mutex
	filled, emptied sync.Cond
	letters         []letter
	bytes           int
	closed          bool
}

// post adds an input that no socket brought, of which only so many can be outstanding. It never waits.
func (m *mailbox) post(l letter) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.letters = append(m.letters, l)
	m.filled.Signal()
}

func (m *mailbox) deliver(from wire.Party, parcels []Parcel) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for !m.closed && (len(m.letters) >= mailboxLetters || m.bytes >= mailboxBytes) {
		m.emptied.Wait()
	}
	if m.closed {
		return
	}
	for _, p := range parcels {
		m.letters = append(m.letters, letterOf(from, p))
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
