package loopback

import (
	"net"
	"sync"

	"simplexlab/wire"
)

// writer is the sending half of one connection. It has no goroutine of its own until the socket
// is full: waking one for every frame would cost about as much as the write.
type writer struct {
	link     *link
	conn     net.Conn
	sealer   *wire.FrameSealer
	tryWrite func([]byte) int

	busy  bool     // guarded by link.mu; whoever sets it owns the sealer and what follows
	batch []Parcel // taken from the queue, and not yet sealed
}

// frameBuffers are shared, so that thousands of links do not each keep room for their largest frame.
var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

func newWriter(l *link, conn net.Conn, sealer *wire.FrameSealer) *writer {
	return &writer{link: l, conn: conn, sealer: sealer, tryWrite: nonBlockingWrite(conn)}
}

// writeInline writes for as long as there are parcels and the socket takes them at once.
func (w *writer) writeInline() {
	buffer := frameBuffers.Get().(*[]byte)
	for more := true; more; more = w.link.refill(w) {
		frame := w.seal(buffer)
		written := w.tryWrite(frame)
		if written > 0 {
			w.link.mesh.writes.Add(1)
		}
		if written < len(frame) {
			w.link.handOver(w, func() { w.writeBlocking(buffer, frame[written:]) })
			return
		}
	}
	frameBuffers.Put(buffer)
}

// writeBlocking writes the rest of a frame and then the queue, however long the peer takes.
func (w *writer) writeBlocking(buffer *[]byte, rest []byte) {
	defer frameBuffers.Put(buffer)
	for {
		if _, err := w.conn.Write(rest); err != nil {
			w.link.detach(w)
			hangUp(w.conn) // nothing can follow half a frame, so make the reader give up too
			return
		}
		w.link.mesh.writes.Add(1)
		if !w.link.refill(w) {
			return
		}
		rest = w.seal(buffer)
	}
}

// seal turns the batch into a frame.
func (w *writer) seal(buffer *[]byte) []byte {
	*buffer = w.sealer.Seal((*buffer)[:0], func(content []byte) []byte { return appendParcels(content, w.batch) })
	clear(w.batch)
	w.batch = w.batch[:0]
	return *buffer
}
