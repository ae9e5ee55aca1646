package loopback

import (
	"context"
	"net"
	"sync"
	"time"

	"simplexlab/wire"
)

// link is one party's end of a pair. It outlives connections and crashes.
type link struct {
	mesh       *Mesh
	self, peer wire.Party
	key        wire.PairKey
	connected  sync.Once

	mu       sync.Mutex
	era      context.Context // lasts while both parties stay up; nil while one is down
	endEra   context.CancelFunc
	queue    queue
	writer   *writer       // nil between connections
	lastRead chan struct{} // closed when the latest connection has delivered its last parcel
}

func (l *link) open(era context.Context, end context.CancelFunc) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.era, l.endEra = era, end
}

// shut ends the era. It leaves the connection alone: a survivor reads on to the end of the stream.
func (l *link) shut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.era != nil {
		l.endEra()
	}
	l.era, l.queue, l.writer = nil, queue{}, nil
}

func (l *link) currentEra() context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.era
}

func (l *link) push(p Parcel) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.era != nil && l.queue.push(p)
}

// serve carries the link over an authenticated connection until that breaks.
func (l *link) serve(era context.Context, conn net.Conn, channel *wire.Channel) {
	_ = conn.SetDeadline(time.Time{}) // fails only if closed, and then so does the first read
	w := newWriter(l, conn, channel.Out)
	done := make(chan struct{})
	defer close(done)
	previous, ok := l.attach(era, w, done)
	if !ok {
		return
	}
	l.connected.Do(func() { l.mesh.report(nil) })
	l.flush()
	if previous != nil {
		<-previous // its reader may still be in the handler
	}
	err := l.read(channel.In)
	l.detach(w)
	l.mesh.refuse(l.self, l.peer, conn, err)
}

// attach makes w the link's writer, unless an end has crashed since its handshake began.
func (l *link) attach(era context.Context, w *writer, done chan struct{}) (previous chan struct{}, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if era == nil || era != l.era {
		return nil, false
	}
	if l.writer != nil {
		hangUp(l.writer.conn) // the peer has given up on it, or would not have called again
	}
	previous, l.lastRead, l.writer = l.lastRead, done, w
	return previous, true
}

func (l *link) detach(w *writer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.writer == w {
		l.writer = nil
	}
}

// read delivers parcels until the stream fails or ends. A peer that has closed only its sending
// half counts as gone, since no party does that.
func (l *link) read(frames *wire.FrameReader) error {
	var parcels []Parcel
	for {
		content, err := frames.Next()
		if err == nil {
			parcels, err = splitParcels(parcels, content)
		}
		if len(parcels) > 0 && (err != nil || !frames.Ready()) {
			l.mesh.handler.Deliver(l.self, l.peer, parcels)
			clear(parcels)
			parcels = parcels[:0]
		}
		if err != nil {
			return err
		}
	}
}

// flush writes the queue out, unless another goroutine is doing so or there is no connection.
func (l *link) flush() {
	l.mu.Lock()
	w := l.writer
	if w == nil || w.busy || l.queue.empty() {
		l.mu.Unlock()
		return
	}
	w.busy = true
	w.batch = l.queue.popFrame(w.batch)
	l.mu.Unlock()
	w.writeInline()
}

// refill gives a busy writer its next batch, or else makes it idle.
func (l *link) refill(w *writer) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	w.busy = l.writer == w && !l.queue.empty()
	if w.busy {
		w.batch = l.queue.popFrame(w.batch)
	}
	return w.busy
}

// handOver starts a goroutine for a writer that is still the link's. Its reader is then running,
// so [Mesh.Close] cannot have stopped waiting.
func (l *link) handOver(w *writer, task func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.writer == w {
		l.mesh.tasks.Go(task)
	}
}
