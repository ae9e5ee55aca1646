package loopback

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"sync"
	"sync/atomic"
	"time"

	"simplexlab/wire"
)

const (
	// maxParties keeps a party's peers within one word, and the sockets near four thousand.
	maxParties = 64

	startTimeout     = time.Minute
	handshakeTimeout = 10 * time.Second
)

// Handler receives what arrives. Its methods are called from many goroutines, with no lock held.
// They may block, and may call any method of the mesh but Close.
type Handler interface {
	// Deliver hands over all that one read brought, in order. Calls for one link never overlap. The
	// slice is good only during the call, but each Bytes is the handler's to keep. A call that was
	// already on its way may still arrive after [Mesh.Down].
	Deliver(to, from wire.Party, parcels []Parcel)
	// Refuse reports a bad frame or handshake, after which the connection is dropped and made again.
	// from is 0 for a caller that has not proved who it is.
	Refuse(to, from wire.Party, reason error)
}

// Mesh is the network of parties 1..n. Its methods are safe for concurrent use.
type Mesh struct {
	handler  Handler
	patience time.Duration   // with a handshake
	links    [][]*link       // by sender and receiver, from 0; nil from a party to itself
	unsent   []atomic.Uint64 // by sender: a bit for each receiver that awaits a flush
	writes   atomic.Uint64
	tasks    sync.WaitGroup
	progress chan error // for Start: nil when a link first connects, or why it cannot

	mu     sync.Mutex
	hosts  []*host // nil for a party that is down
	closed bool
}

// Start returns a mesh of at most 64 parties, once every pair is connected.
func Start(n int, h Handler) (*Mesh, error) { return start(n, h, handshakeTimeout) }

func start(n int, h Handler, patience time.Duration) (*Mesh, error) {
	if n < 1 || n > maxParties {
		return nil, fmt.Errorf("loopback takes 1 to %d parties, not %d", maxParties, n)
	}
	m := &Mesh{
		handler: h, patience: patience, links: make([][]*link, n), unsent: make([]atomic.Uint64, n),
		progress: make(chan error, n*n), hosts: make([]*host, n),
	}
	for i := range n {
		m.links[i] = make([]*link, n)
		for j := range i {
			a, b, key := wire.Party(i+1), wire.Party(j+1), wire.NewPairKey()
			m.links[i][j] = &link{mesh: m, self: a, peer: b, key: key}
			m.links[j][i] = &link{mesh: m, self: b, peer: a, key: key}
		}
	}
	if err := m.connectAll(); err != nil {
		m.Close()
		return nil, explain(err, n)
	}
	return m, nil
}

func (m *Mesh) connectAll() error {
	n := len(m.links)
	for p := range wire.FirstN(n).All() {
		if err := m.Up(p); err != nil {
			return err
		}
	}
	timeout := time.After(startTimeout)
	for range n * (n - 1) {
		select {
		case err := <-m.progress:
			if err != nil {
				return err
			}
		case <-timeout:
			return fmt.Errorf("the parties did not connect within %v", startTimeout)
		}
	}
	return nil
}

// report tells Start, if that still listens.
func (m *Mesh) report(err error) {
	select {
	case m.progress <- err:
	default:
	}
}

// Send queues p until the next Flush; its bytes must not change afterwards. Send never blocks and
// never calls the handler. It returns false if p is lost: an end is down, its lane already holds
// 8,192 parcels or 16 MiB, p is larger than a frame, or from and to are the same party.
func (m *Mesh) Send(from, to wire.Party, p Parcel) bool {
	if from == to || !m.links[from-1][to-1].push(p) {
		return false
	}
	m.unsent[from-1].Or(1 << (to - 1))
	return true
}

// Flush gets what from has queued on its way. It never waits for a peer or calls the handler.
func (m *Mesh) Flush(from wire.Party) {
	for peers := m.unsent[from-1].Swap(0); peers != 0; peers &= peers - 1 {
		m.links[from-1][bits.TrailingZeros64(peers)].flush()
	}
}

// Writes counts the socket writes that have carried frames.
func (m *Mesh) Writes() uint64 { return m.writes.Load() }

// Down crashes p, if it is up: its listener and connections close, and the queues from it and to
// it are dropped. What p has already written may still arrive. Down never waits for the handler.
func (m *Mesh) Down(p wire.Party) {
	m.mu.Lock()
	defer m.mu.Unlock()
	h := m.hosts[p-1]
	if h == nil {
		return
	}
	m.hosts[p-1] = nil
	h.close()
	for i, l := range m.links[p-1] {
		if l != nil {
			l.shut()
			m.links[i][p-1].shut()
		}
	}
}

// Up starts p, if it is down, on a new port. Parcels may be sent at once, and wait for the
// connections, which are made in the background. Up never waits for the handler.
func (m *Mesh) Up(p wire.Party) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return errors.New("the network is closed")
	}
	if m.hosts[p-1] != nil {
		return nil
	}
	h, err := newHost(p)
	if err != nil {
		return fmt.Errorf("%s cannot listen: %w", p, err)
	}
	for _, other := range m.hosts {
		switch {
		case other == nil:
		case other.self < p:
			m.join(other, h)
		default:
			m.join(h, other)
		}
	}
	m.hosts[p-1] = h
	m.tasks.Go(func() { m.accept(h) })
	return nil
}

// join opens both links of a pair, and keeps them connected until either party goes down.
func (m *Mesh) join(caller, callee *host) {
	out, back := m.links[caller.self-1][callee.self-1], m.links[callee.self-1][caller.self-1]
	era, end := context.WithCancel(context.Background())
	out.open(era, end)
	back.open(era, end)
	m.tasks.Go(func() { m.keepDialing(era, out, caller, callee) })
}

// Close returns when no goroutine or socket is left, so it waits for calls of the handler.
func (m *Mesh) Close() {
	m.mu.Lock()
	m.closed = true
	m.mu.Unlock()
	for p := range wire.FirstN(len(m.links)).All() {
		m.Down(p)
	}
	m.tasks.Wait()
}
