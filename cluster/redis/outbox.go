package redis

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
)

// outbox holds the replies that a client has yet to read. Many clients write a whole pipeline before
// they read anything, so a connection must go on reading while its writes wait.
type outbox struct {
	socket net.Conn
	total  *atomic.Int64 // the bytes in all of the port's outboxes

	mu        sync.Mutex
	changed   sync.Cond
	chunks    [][]byte
	bytes     int  // with the chunk that is being written
	ended     bool // nothing more will be added
	abandoned bool // nothing more will be written
}

func newOutbox(socket net.Conn, total *atomic.Int64) *outbox {
	o := &outbox{socket: socket, total: total}
	o.changed.L = &o.mu
	return o
}

// add keeps a copy of the chunk, and never waits. It reports false if the outbox is abandoned.
func (o *outbox) add(chunk []byte) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.abandoned {
		o.chunks = append(o.chunks, bytes.Clone(chunk))
		o.grow(cost(chunk))
	}
	return !o.abandoned
}

// cost counts a chunk's place in the list too, since a chunk can be as small as one "+OK".
func cost(chunk []byte) int { return len(chunk) + 64 }

func (o *outbox) grow(bytes int) {
	o.bytes += bytes
	o.total.Add(int64(bytes))
	o.changed.Broadcast()
}

func (o *outbox) size() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.bytes
}

// awaitRoom waits until the client has read enough, and reports false if it never will.
func (o *outbox) awaitRoom() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	for o.bytes >= maxUnread {
		o.changed.Wait()
	}
	return !o.abandoned
}

// drain writes until the outbox has ended and is empty, or is abandoned.
func (o *outbox) drain() {
	for chunk := o.next(nil); chunk != nil; chunk = o.next(chunk) {
		if _, err := o.socket.Write(chunk); err != nil {
			o.abandon()
		}
	}
}

// next accounts for the chunk that has been written, and waits for another. It returns nil at the end.
func (o *outbox) next(written []byte) (chunk []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if written != nil && !o.abandoned {
		o.grow(-cost(written))
	}
	for len(o.chunks) == 0 && !o.ended && !o.abandoned {
		o.changed.Wait()
	}
	if len(o.chunks) > 0 {
		chunk, o.chunks[0] = o.chunks[0], nil
		o.chunks = o.chunks[1:]
	}
	return chunk
}

func (o *outbox) end() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.ended = true
	o.changed.Broadcast()
}

// abandon drops the replies, and closes the socket.
func (o *outbox) abandon() {
	o.mu.Lock()
	o.abandoned, o.chunks = true, nil
	o.grow(-o.bytes)
	o.mu.Unlock()
	_ = o.socket.Close() // there is nobody to tell of a failure
}
