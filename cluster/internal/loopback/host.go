package loopback

import (
	"context"
	"net"
	"slices"
	"sync"

	"simplexlab/wire"
)

// maxHandshakes bounds the callers that a listener attends to before they have proved who they are.
const maxHandshakes = 2 * maxParties

// host owns the sockets of one party from a start to a crash, as its operating system would.
type host struct {
	self     wire.Party
	listener net.Listener
	life     context.Context
	end      context.CancelFunc
	seats    chan struct{} // one element for each caller being attended to

	mu       sync.Mutex
	conns    map[net.Conn]struct{} // nil after the crash
	unproven []net.Conn            // oldest first
}

func newHost(self wire.Party) (*host, error) {
	listener, err := listen()
	if err != nil {
		return nil, err
	}
	h := &host{self: self, listener: listener, seats: make(chan struct{}, maxHandshakes), conns: map[net.Conn]struct{}{}}
	h.life, h.end = context.WithCancel(context.Background())
	return h, nil
}

// adopt makes conn close when the host does. If the host already has, so does conn.
func (h *host) adopt(conn net.Conn) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.conns == nil {
		hangUp(conn)
		return
	}
	h.conns[conn] = struct{}{}
}

// release closes an adopted connection.
func (h *host) release(conn net.Conn) {
	hangUp(conn)
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.conns, conn)
}

// seat waits for room for one more handshake. It makes room by hanging up on the oldest caller,
// since otherwise callers who say nothing would keep the parties out.
func (h *host) seat(conn net.Conn) {
	h.mu.Lock()
	if len(h.unproven) == maxHandshakes {
		hangUp(h.unproven[0])
	}
	h.mu.Unlock()
	h.seats <- struct{}{}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.unproven = append(h.unproven, conn)
}

func (h *host) unseat(conn net.Conn) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.unproven = slices.DeleteFunc(h.unproven, func(c net.Conn) bool { return c == conn })
	<-h.seats
}

func (h *host) close() {
	h.end()
	_ = h.listener.Close() // as in hangUp
	h.mu.Lock()
	defer h.mu.Unlock()
	for conn := range h.conns {
		hangUp(conn)
	}
	h.conns = nil
}
