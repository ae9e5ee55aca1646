package redis

import (
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"simplexlab/cluster"
	"simplexlab/replica/kv"
)

const (
	chunkSize = 32 << 10 // of a read, and about that of a write
	// grace is how long a connection that is ending waits for its client to read the last replies.
	grace = time.Second
)

var errPortClosed = fmt.Errorf("%w: the run ended while the request waited", cluster.ErrOutcomeUnknown)

// connection serves one client in rounds. It takes the commands that have come, hands those of the
// store to the run together, waits for all of them, and queues the replies in the order of the commands.
type connection struct {
	port    *Port
	socket  *net.TCPConn
	out     *outbox
	session session

	buffer []byte // holds input
	input  []byte // read, and not yet parsed
	chunk  []byte // replies that are encoded, and not yet in the outbox
}

// round is a run of commands whose replies go out together.
type round struct {
	replies []*reply
	calls   []cluster.Call
	waiting atomic.Int32
	done    chan struct{}
}

// reply is the answer to one command: ready bytes from the port itself, or what the run gives.
type reply struct {
	ready []byte
	resp3 bool // the version of the protocol when the command came

	answered atomic.Bool // the next two are set
	result   kv.Result
	err      error
}

func newConnection(p *Port, socket *net.TCPConn) *connection {
	// Left alone, the system would hold megabytes for each client that does not read, beyond our limits.
	_ = socket.SetWriteBuffer(4 * chunkSize) // it fails only if the socket is closed
	return &connection{port: p, socket: socket, out: newOutbox(socket, &p.unread)}
}

func (c *connection) serve() {
	var writer sync.WaitGroup
	writer.Go(c.out.drain)
	for !c.session.ended && c.out.awaitRoom() && !c.port.isClosed() {
		if r := c.gather(); r != nil {
			c.await(r)
			c.write(r)
		} else if c.session.ended || !c.read() {
			break
		}
	}
	c.out.end()
	writer.Wait()
	// Closing a socket with unread input resets it, and the client could lose the reply that says why.
	if c.socket.CloseWrite() == nil && !c.port.isClosed() {
		c.hurry()
		_, _ = io.Copy(io.Discard, c.socket)
	}
	c.out.abandon()
}

// hurry limits how long the connection may still take.
func (c *connection) hurry() {
	now := time.Now()
	_ = c.socket.SetDeadline(now.Add(grace)) // it fails only if the socket is closed
	if c.port.isClosed() {
		_ = c.socket.SetReadDeadline(now)
	}
}

// read waits for more input, and reports false if there will be none.
func (c *connection) read() bool {
	c.buffer = slices.Grow(append(c.buffer[:0], c.input...), chunkSize)
	size, err := c.socket.Read(c.buffer[len(c.buffer):cap(c.buffer)])
	c.input = c.buffer[:len(c.buffer)+size]
	return err == nil
}

// gather takes the next round out of the input. It returns nil if there is nothing to answer yet.
func (c *connection) gather() *round {
	if len(c.input) == 0 {
		return nil
	}
	c.port.turn.Lock()
	defer c.port.turn.Unlock()
	r := &round{done: make(chan struct{})}
	for weight := 0; weight < maxPipeline && !c.session.ended; {
		words, size, err := parse(c.input)
		c.input = c.input[size:]
		switch {
		case errors.Is(err, errForeign):
			c.session.ended = true
		case err != nil:
			c.session.ended = true
			r.replies = append(r.replies, &reply{ready: appendError(nil, err)})
		case size == 0:
			weight = maxPipeline
		case len(words) > 0:
			weight += r.add(&c.session, words)
		}
	}
	if len(r.replies) == 0 {
		return nil
	}
	return r
}

// add takes a command, and returns what it counts towards maxPipeline.
func (r *round) add(s *session, words []string) (weight int) {
	t, err := kv.ParseCommand(words)
	answer := &reply{resp3: s.resp3}
	r.replies = append(r.replies, answer)
	switch {
	case errors.Is(err, kv.ErrUnknownCommand):
		answer.ready = s.answer(words)
	case err != nil:
		answer.ready = appendError(nil, err)
	case s.queuing:
		answer.ready = appendError(nil, errInTransaction)
	default:
		r.waiting.Add(1)
		r.calls = append(r.calls, cluster.Call{Transaction: t, Reply: func(result kv.Result, err error) {
			answer.result, answer.err = result, err
			if answer.answered.Store(true); r.waiting.Add(-1) == 0 {
				close(r.done)
			}
		}})
		return len(t.Keys)
	}
	return 1
}

func (c *connection) await(r *round) {
	if len(r.calls) > 0 {
		c.port.offer(r.calls)
		select {
		case <-r.done:
		case <-c.port.closed:
		}
	}
}

// write queues the replies of a round, unless the client is dropped on the way.
func (c *connection) write(r *round) {
	c.port.turn.Lock()
	defer c.port.turn.Unlock()
	for _, answer := range r.replies {
		var items []kv.Result
		switch {
		case answer.ready != nil:
			c.chunk = append(c.chunk, answer.ready...)
		case !answer.answered.Load():
			c.chunk = appendError(c.chunk, errPortClosed)
		case answer.err != nil:
			c.chunk = appendError(c.chunk, answer.err)
		default:
			c.chunk, items = appendResult(c.chunk, answer.result, answer.resp3), answer.result.Items
		}
		for _, item := range items {
			if c.chunk = appendResult(c.chunk, item, answer.resp3); !c.flush(chunkSize) {
				return
			}
		}
		if !c.flush(chunkSize) {
			return
		}
	}
	c.flush(1)
}

// flush moves the chunk to the outbox if it has so many bytes. It reports false if the client has been dropped.
func (c *connection) flush(least int) bool {
	if len(c.chunk) < least {
		return true
	}
	added := c.out.add(c.chunk)
	if c.chunk = c.chunk[:0]; c.port.unread.Load() > maxUnreadTotal {
		c.port.shed()
	}
	return added
}
