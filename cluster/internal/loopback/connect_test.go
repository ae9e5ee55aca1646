package loopback

import (
	"bytes"
	"errors"
	"net"
	"os"
	"syscall"
	"testing"
	"time"

	"simplexlab/wire"
)

func awaitRefusal(t *testing.T, r *recorder, index int, link route, reason error) {
	t.Helper()
	eventually(t, "a refusal", func() bool { return len(r.refused()) > index })
	if got := r.refused()[index]; got.route != link || !errors.Is(got.reason, reason) {
		t.Errorf("refused %v for %v, want %v for %v", got.route, got.reason, link, reason)
	}
}

func TestStrangersAreRefusedAndStopNothing(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 3, r)
	before := writerOf(m, 2, 1)
	claim := func(p wire.Party) func(net.Conn) {
		return func(conn net.Conn) {
			hello := append([]byte{'S', 'P', 'L', 'X', wire.Version, 0, byte(p), 0, 2}, make([]byte, 64)...)
			_, _ = conn.Write(hello) // with a nonce and a proof of zeros
		}
	}
	for i, speak := range []func(net.Conn){
		func(conn net.Conn) { _, _ = conn.Write(bytes.Repeat([]byte("GET / HTTP/1.1\r\n"), 10)) },
		func(conn net.Conn) {
			_, _ = conn.Write([]byte("SP"))
			_ = conn.(*net.TCPConn).CloseWrite()
		},
		claim(0), claim(1), claim(2), claim(3), claim(200),
	} {
		conn := call(t, m, 2)
		speak(conn)
		awaitHangUp(t, conn)
		awaitRefusal(t, r, i, route{0, 2}, wire.ErrRejected)
	}
	checkLink(t, m, r, 1, 2)
	if writerOf(m, 2, 1) != before {
		t.Error("a stranger displaced a party's connection")
	}
}

func TestASilentCallerTimesOut(t *testing.T) {
	r := &recorder{}
	m, err := start(1, r, time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	awaitHangUp(t, call(t, m, 1))
	awaitRefusal(t, r, 0, route{0, 1}, os.ErrDeadlineExceeded)
}

func TestSilentCallersCannotKeepAPartyOut(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 2, r)
	m.Down(1)
	oldest := call(t, m, 2)
	for range maxHandshakes {
		call(t, m, 2)
	}
	awaitHangUp(t, oldest)
	if err := m.Up(1); err != nil {
		t.Fatal(err)
	}
	checkLink(t, m, r, 1, 2)
}

func TestABadFrameIsRefusedAndTheLinkReturns(t *testing.T) {
	for name, frame := range map[string]func(*writer) []byte{
		"forged":    func(*writer) []byte { return make([]byte, 36) },
		"oversized": func(*writer) []byte { return []byte{0xff, 0, 0, 0} },
		"half a label": func(w *writer) []byte {
			return w.sealer.Seal(nil, func(b []byte) []byte { return append(b, 1, 2, 3) })
		},
		"half a parcel": func(w *writer) []byte {
			return w.sealer.Seal(nil, func(b []byte) []byte {
				b = appendParcels(b, []Parcel{{Bytes: []byte("whole")}})
				return b[:len(b)-1]
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := &recorder{}
			m := startMesh(t, 2, r)
			for i, link := range routes(2) {
				w := writerOf(m, link.from, link.to)
				eventually(t, "an idle writer", func() bool {
					w.link.mu.Lock()
					defer w.link.mu.Unlock()
					return !w.busy
				})
				if _, err := w.conn.Write(frame(w)); err != nil {
					t.Fatal(err)
				}
				awaitRefusal(t, r, i, link, wire.ErrRejected)
				eventually(t, "the sender to notice", func() bool { return writerOf(m, link.from, link.to) != w })
				checkLink(t, m, r, link.from, link.to)
				checkLink(t, m, r, link.to, link.from)
			}
		})
	}
}

// flakyListener fails a few times first.
type flakyListener struct {
	net.Listener
	failures int
}

func (l *flakyListener) Accept() (net.Conn, error) {
	if l.failures > 0 {
		l.failures--
		return nil, syscall.EMFILE
	}
	return l.Listener.Accept()
}

func TestAcceptOutlastsErrors(t *testing.T) {
	m := startMesh(t, 2, &recorder{})
	h, err := newHost(2)
	if err != nil {
		t.Fatal(err)
	}
	defer h.close()
	h.listener = &flakyListener{h.listener, 3}
	m.tasks.Go(func() { m.accept(h) })
	conn, err := dial(t.Context(), h.listener)
	if err != nil {
		t.Fatal(err)
	}
	defer hangUp(conn)
	_ = conn.SetDeadline(time.Now().Add(hang))
	if _, err := wire.Initiate(conn, 1, 2, m.links[0][1].key); err != nil {
		t.Error(err)
	}
}
