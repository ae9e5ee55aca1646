package loopback

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"simplexlab/wire"
)

// hang is how long a test waits for something that must happen, before it calls that a hang.
const hang = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type route struct{ from, to wire.Party }

type refusal struct {
	route
	reason error
}

// recorder is a handler that keeps all it is given.
type recorder struct {
	before func(route) // runs first in Deliver, if set

	mu       sync.Mutex
	parcels  map[route][]Parcel
	calls    int
	refusals []refusal
}

func (r *recorder) Deliver(to, from wire.Party, parcels []Parcel) {
	if r.before != nil {
		r.before(route{from, to})
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.parcels == nil {
		r.parcels = map[route][]Parcel{}
	}
	r.parcels[route{from, to}] = append(r.parcels[route{from, to}], parcels...)
	r.calls++
}

func (r *recorder) Refuse(to, from wire.Party, reason error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.refusals = append(r.refusals, refusal{route{from, to}, reason})
}

func (r *recorder) got(from, to wire.Party) []Parcel {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.parcels[route{from, to}]
}

func (r *recorder) refused() []refusal {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.refusals
}

func (r *recorder) await(t *testing.T, from, to wire.Party, count int) []Parcel {
	t.Helper()
	eventually(t, "parcels from "+from.String()+" to "+to.String(), func() bool { return len(r.got(from, to)) >= count })
	return r.got(from, to)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(hang); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// startMesh starts a mesh whose handshakes never time out within a test.
func startMesh(tb testing.TB, n int, h Handler) *Mesh {
	tb.Helper()
	m, err := start(n, h, 10*hang)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(m.Close)
	return m
}

func mustSend(t *testing.T, m *Mesh, from, to wire.Party, p Parcel) {
	t.Helper()
	if !m.Send(from, to, p) {
		t.Fatalf("%s could not send to %s", from, to)
	}
	m.Flush(from)
}

// checkLink fails unless one more parcel crosses the link.
func checkLink(t *testing.T, m *Mesh, r *recorder, from, to wire.Party) {
	t.Helper()
	before := len(r.got(from, to))
	mustSend(t, m, from, to, Parcel{Bytes: []byte("ping")})
	if got := r.await(t, from, to, before+1)[before]; string(got.Bytes) != "ping" {
		t.Fatalf("%s got %q from %s, want ping", to, got.Bytes, from)
	}
}

func writerOf(m *Mesh, from, to wire.Party) *writer {
	l := m.links[from-1][to-1]
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.writer
}

// call connects to the listener of one of the test's own parties.
func call(t *testing.T, m *Mesh, p wire.Party) net.Conn {
	t.Helper()
	conn, err := dial(t.Context(), m.hosts[p-1].listener)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { hangUp(conn) })
	return conn
}

func awaitHangUp(t *testing.T, conn net.Conn) {
	t.Helper()
	_ = conn.SetReadDeadline(time.Now().Add(hang))
	if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the other end never hung up")
	}
}
