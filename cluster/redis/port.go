// Package redis serves a run's store on 127.0.0.1 in the Redis protocol.
//
// The port never touches a run. Its connections queue their commands, and whoever drives the run
// hands those over:
//
//	for range port.Arrived() {
//		run.Call(port.Take())
//	}
//
// [Port.Serve] and [Port.Run] are such loops. A reply only marks its command as answered, and the
// connection's own goroutines do the writing, so no client can hold the run up.
//
// Arrays are parsed and replies encoded by redcon. Its Server is not used, because that buffers a
// request or a reply of any size.
package redis

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"simplexlab/cluster"
)

// The limits of the port. Together they bound its memory.
const (
	maxConnections = 512
	maxRequest     = 128 << 10 // the bytes of one command as it is sent
	maxInline      = 8 << 10   // the same, for a command that is typed as one line
	// maxPipeline is how many commands of one connection are under way at once. Each key of a command
	// counts, since each can bring a value back. The rest of a longer pipeline waits in the socket.
	maxPipeline = 1024

	// A connection with maxUnread bytes of replies that its client has not read is not read from either.
	maxUnread = 16 << 20
	// When all connections together have more than maxUnreadTotal, the one with the most is closed.
	maxUnreadTotal = 64 << 20
)

// Port is a listener with its connections. Its methods are safe for concurrent use.
type Port struct {
	listener net.Listener
	arrived  chan struct{}
	closed   chan struct{}
	live     sync.WaitGroup
	unread   atomic.Int64 // the bytes in all outboxes

	// turn is held to parse or to encode, and never while waiting for a socket or the run. Hundreds of
	// busy connections then compete with the replicas for the processors as one goroutine would.
	turn sync.Mutex

	mu          sync.Mutex
	queue       []cluster.Call
	connections map[*connection]struct{} // nil once the port is closed
}

// Listen opens a port on 127.0.0.1. With the number 0 the system picks one.
func Listen(number int) (*Port, error) {
	if number < 0 || number > 65535 {
		return nil, fmt.Errorf("there is no port %d: use 1 to 65535, or 0 to let the system pick", number)
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:"+strconv.Itoa(number))
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("port %d is in use: give another, or 0 to let the system pick", number)
	case err != nil:
		return nil, fmt.Errorf("port %d cannot be opened: %w", number, err)
	}
	p := &Port{listener: listener, arrived: make(chan struct{}, 1), closed: make(chan struct{}), connections: map[*connection]struct{}{}}
	p.live.Go(p.accept)
	return p, nil
}

// Addr returns the address as 127.0.0.1:PORT.
func (p *Port) Addr() string { return p.listener.Addr().String() }

// Connections counts the open connections.
func (p *Port) Connections() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.connections)
}

// Arrived gives a value when there may be something to [Port.Take]. It is closed with the port.
func (p *Port) Arrived() <-chan struct{} { return p.arrived }

// Take returns the requests that have arrived, oldest first. The caller must hand them to a run.
func (p *Port) Take() []cluster.Call {
	p.mu.Lock()
	defer p.mu.Unlock()
	calls := p.queue
	p.queue = nil
	return calls
}

func (p *Port) offer(calls []cluster.Call) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.connections == nil {
		return
	}
	p.queue = append(p.queue, calls...)
	select {
	case p.arrived <- struct{}{}:
	default:
	}
}

// Close tells each client that still waits that its outcome is unknown, and returns once no goroutine
// or socket is left.
func (p *Port) Close() {
	p.mu.Lock()
	if p.connections != nil {
		_ = p.listener.Close() // nothing is written through it
		close(p.closed)
		close(p.arrived)
		for c := range p.connections {
			c.hurry()
		}
		p.connections, p.queue = nil, nil
	}
	p.mu.Unlock()
	p.live.Wait()
}

func (p *Port) isClosed() bool {
	select {
	case <-p.closed:
		return true
	default:
		return false
	}
}

func (p *Port) accept() {
	for !p.isClosed() {
		socket, err := p.listener.Accept()
		if err == nil {
			p.admit(socket.(*net.TCPConn))
			continue
		}
		select { // the process may be out of file descriptors for a while
		case <-p.closed:
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (p *Port) admit(socket *net.TCPConn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.connections == nil || len(p.connections) == maxConnections {
		// These are Redis's words, which clients know. They fit in a new socket, so the write does not wait.
		_, _ = socket.Write([]byte("-ERR max number of clients reached\r\n"))
		_ = socket.Close()
		return
	}
	c := newConnection(p, socket)
	p.connections[c] = struct{}{}
	p.live.Go(func() {
		c.serve()
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.connections, c)
	})
}

// shed closes the connections with the most unread replies, until the total is within its limit.
func (p *Port) shed() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.unread.Load() > maxUnreadTotal {
		var worst *outbox
		most := 0
		for c := range p.connections {
			if size := c.out.size(); size > most {
				worst, most = c.out, size
			}
		}
		if worst == nil {
			return
		}
		worst.abandon()
	}
}
