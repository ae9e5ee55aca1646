package loopback

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"simplexlab/wire"
)

// The pause after a failed dial or accept doubles between these bounds.
const (
	minPause = time.Millisecond
	maxPause = 500 * time.Millisecond
)

// backOff waits, and returns how long to wait the next time.
func backOff(ctx context.Context, pause time.Duration) time.Duration {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return min(2*pause, maxPause)
}

// keepDialing runs the caller's end of a pair, through one connection after another.
func (m *Mesh) keepDialing(era context.Context, l *link, caller, callee *host) {
	// Once the callee is down its port may be anybody's, and is never dialed again.
	for pause := minPause; era.Err() == nil && callee.life.Err() == nil; pause = backOff(era, pause) {
		conn, err := dial(era, callee.listener)
		if err != nil {
			m.report(err)
			continue
		}
		caller.adopt(conn)
		_ = conn.SetDeadline(time.Now().Add(m.patience)) // fails only if closed, and then so does the handshake
		if channel, err := wire.Initiate(conn, l.self, l.peer, l.key); err != nil {
			m.refuse(l.self, l.peer, conn, err)
		} else {
			l.serve(era, conn, channel)
			pause = minPause
		}
		caller.release(conn)
	}
}

// accept answers calls until the host crashes. An error such as a full file table may pass.
func (m *Mesh) accept(h *host) {
	for pause := minPause; h.life.Err() == nil; {
		conn, err := h.listener.Accept()
		if err != nil {
			m.report(err)
			pause = backOff(h.life, pause)
			continue
		}
		pause = minPause
		h.adopt(conn)
		h.seat(conn)
		m.tasks.Go(func() { m.answer(h, conn) })
	}
}

// answer runs the callee's end of one connection.
func (m *Mesh) answer(h *host, conn net.Conn) {
	defer h.release(conn)
	var era context.Context
	_ = conn.SetDeadline(time.Now().Add(m.patience)) // fails only if closed, and then so does the handshake
	channel, err := wire.Respond(conn, h.self, func(peer wire.Party) (wire.PairKey, bool) {
		if peer == 0 || peer >= h.self {
			return wire.PairKey{}, false
		}
		// Read before the caller's proof, so that a caller who has since crashed is in a past era.
		l := m.links[h.self-1][peer-1]
		era = l.currentEra()
		return l.key, true
	})
	if err != nil {
		m.refuse(h.self, 0, conn, err)
		h.unseat(conn) // only now, so that a blocked handler cannot pile up goroutines
		return
	}
	h.unseat(conn)
	m.links[h.self-1][channel.Peer-1].serve(era, conn, channel)
}

// refuse hangs up, and tells the handler if the other end misbehaved. Going away, even in the
// middle of a frame, is only what a crash looks like.
func (m *Mesh) refuse(to, from wire.Party, conn net.Conn, reason error) {
	hangUp(conn)
	if errors.Is(reason, wire.ErrRejected) || errors.Is(reason, os.ErrDeadlineExceeded) {
		m.handler.Refuse(to, from, reason)
	}
}
