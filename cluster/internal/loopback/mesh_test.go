package loopback

import (
	"bytes"
	"errors"
	"net"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"simplexlab/wire"
)

func TestEveryLinkCarriesParcelsIntactAndInOrder(t *testing.T) {
	const n = 3
	sizes := []int{0, 1, 45, 8 << 10, 512 << 10, 3, wire.MaxMessage, 45}
	parcel := func(r route, i int) Parcel {
		fill := byte(int(r.from)<<6 | int(r.to)<<4 | i)
		return Parcel{i%2 == 0, false, time.Duration(i-2) * time.Hour, bytes.Repeat([]byte{fill}, sizes[i])}
	}
	r := &recorder{}
	m := startMesh(t, n, r)
	for _, link := range routes(n) {
		for i := range sizes {
			m.Send(link.from, link.to, parcel(link, i))
		}
		m.Flush(link.from)
	}
	for _, link := range routes(n) {
		for i, got := range r.await(t, link.from, link.to, len(sizes)) {
			if want := parcel(link, i); got.Twin != want.Twin || got.Sent != want.Sent || !bytes.Equal(got.Bytes, want.Bytes) {
				t.Errorf("%v: parcel %d changed on the way", link, i)
			}
		}
	}
}

func routes(n int) (all []route) {
	for from := range wire.FirstN(n).All() {
		for to := range wire.FirstN(n).Without(from).All() {
			all = append(all, route{from, to})
		}
	}
	return all
}

func TestSizes(t *testing.T) {
	for _, n := range []int{-1, 0, maxParties + 1} {
		if _, err := Start(n, &recorder{}); err == nil {
			t.Errorf("started %d parties", n)
		}
	}
	if startMesh(t, 1, &recorder{}).Send(1, 1, Parcel{}) {
		t.Error("a party sent to itself")
	}
	r := &recorder{}
	m := startMesh(t, maxParties, r)
	for _, link := range routes(maxParties) {
		if writerOf(m, link.from, link.to) == nil {
			t.Fatalf("Start returned before %v was connected", link)
		}
	}
	checkLink(t, m, r, 1, maxParties)
	checkLink(t, m, r, maxParties, 1)
}

func TestOneFlushIsOneWriteForEachPeer(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 3, r)
	for range 20 {
		m.Send(1, 2, Parcel{Bytes: []byte("vote")})
		m.Send(1, 3, Parcel{Bytes: []byte("vote")})
	}
	m.Flush(1)
	m.Flush(1)
	r.await(t, 1, 2, 20)
	r.await(t, 1, 3, 20)
	m.Close()
	if m.Writes() != 2 || r.calls != 2 {
		t.Errorf("%d writes and %d deliveries, want 2 of each", m.Writes(), r.calls)
	}
}

func TestCrashClosesSocketsAndDropsQueues(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 3, r)
	listener := m.hosts[1].listener
	own := []net.Conn{writerOf(m, 2, 1).conn, writerOf(m, 2, 3).conn}
	peers := []net.Conn{writerOf(m, 1, 2).conn, writerOf(m, 3, 2).conn}
	closed := func(conn net.Conn) bool { return errors.Is(conn.SetDeadline(time.Time{}), net.ErrClosed) }
	m.Send(1, 2, Parcel{Bytes: []byte("stale")})
	m.Send(2, 3, Parcel{Bytes: []byte("stale")})

	m.Down(2)
	m.Down(2)
	if _, err := listener.Accept(); !errors.Is(err, net.ErrClosed) || !closed(own[0]) || !closed(own[1]) {
		t.Error("a socket outlived the crash")
	}
	eventually(t, "the peers to see the end of the stream", func() bool { return closed(peers[0]) && closed(peers[1]) })
	if m.Send(1, 2, Parcel{}) || m.Send(2, 1, Parcel{}) {
		t.Error("a crashed party's link took a parcel")
	}
	checkLink(t, m, r, 1, 3)

	if err := errors.Join(m.Up(2), m.Up(2)); err != nil {
		t.Fatal(err)
	}
	for _, link := range routes(3) {
		checkLink(t, m, r, link.from, link.to)
	}
	if got := r.refused(); len(got) > 0 {
		t.Errorf("a crash was reported as misbehaviour: %v", got)
	}
}

func TestNothingSentAfterARestartIsLost(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 3, r)
	for i := range 100 {
		for range 1 + i%3 { // some restarts interrupt the handshakes of the last
			p := wire.Party(1 + i/3%3)
			m.Down(p)
			if err := m.Up(p); err != nil {
				t.Fatal(err)
			}
		}
		for _, link := range routes(3) {
			mustSend(t, m, link.from, link.to, Parcel{})
		}
		for _, link := range routes(3) {
			r.await(t, link.from, link.to, i+1)
		}
	}
}

func TestParcelsWaitWhileALinkReconnects(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 2, r)
	for _, from := range []wire.Party{1, 2} {
		old := [2]*writer{writerOf(m, 1, 2), writerOf(m, 2, 1)}
		if err := old[from-1].conn.(*net.TCPConn).CloseWrite(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "both ends to drop a half-closed connection", func() bool {
			return writerOf(m, 1, 2) != old[0] && writerOf(m, 2, 1) != old[1]
		})
		checkLink(t, m, r, 1, 2)
		checkLink(t, m, r, 2, 1)
	}
}

// stuckMesh returns three parties, of which p2 is stuck in Deliver from p1 until it is released.
func stuckMesh(t *testing.T) (m *Mesh, r *recorder, release func()) {
	entered, gate := make(chan struct{}), make(chan struct{})
	enter, release := sync.OnceFunc(func() { close(entered) }), sync.OnceFunc(func() { close(gate) })
	r = &recorder{before: func(link route) {
		if link == (route{1, 2}) {
			enter()
			<-gate
		}
	}}
	m = startMesh(t, 3, r)
	t.Cleanup(release)
	mustSend(t, m, 1, 2, Parcel{})
	<-entered
	return m, r, release
}

func TestAStuckReaderBlocksNobodyAndLosesOnlyWhatSendSays(t *testing.T) {
	m, r, release := stuckMesh(t)
	payload, sent := bytes.Repeat([]byte("0123456"), 10_000), 1
	for ; m.Send(1, 2, Parcel{Sent: time.Duration(sent), Bytes: payload}); sent++ {
		m.Flush(1)
		if sent*len(payload) > 16*maxQueuedBytes {
			t.Fatal("the queue has no bound")
		}
	}
	checkLink(t, m, r, 1, 3)
	checkLink(t, m, r, 2, 1)
	release()
	for i, p := range r.await(t, 1, 2, sent) {
		if p.Sent != time.Duration(i) || i > 0 && !bytes.Equal(p.Bytes, payload) {
			t.Fatalf("parcel %d is damaged or out of place", i)
		}
	}
	checkLink(t, m, r, 1, 2)
}

func TestRestartNeitherWaitsForTheHandlerNorOvertakesIt(t *testing.T) {
	m, r, release := stuckMesh(t)
	m.Down(2)
	if err := m.Up(2); err != nil {
		t.Fatal(err)
	}
	mustSend(t, m, 1, 2, Parcel{Twin: true})
	checkLink(t, m, r, 2, 1)
	release()
	if got := r.await(t, 1, 2, 2); got[0].Twin || !got[1].Twin {
		t.Errorf("out of order: %v", got)
	}
}

func TestTheHandlerMayCallTheMesh(t *testing.T) {
	ready := make(chan *Mesh, 1)
	r := &recorder{before: func(link route) {
		if link.to == 2 {
			m := <-ready
			m.Down(2)
			if err := m.Up(2); err != nil {
				t.Error(err)
			}
			m.Send(2, 1, Parcel{Twin: true})
			m.Flush(2)
		}
	}}
	m := startMesh(t, 2, r)
	ready <- m
	mustSend(t, m, 1, 2, Parcel{})
	if got := r.await(t, 2, 1, 1); !got[0].Twin {
		t.Errorf("got %v", got)
	}
}

func TestConcurrentFlushesKeepEachSendersOrder(t *testing.T) {
	const senders, each = 4, 2000
	r := &recorder{}
	m := startMesh(t, 2, r)
	var wg sync.WaitGroup
	for s := range uint8(senders) {
		wg.Go(func() {
			for i := range time.Duration(each) {
				m.Send(1, 2, Parcel{Sent: i, Bytes: []byte{s}})
				m.Flush(1)
			}
		})
	}
	wg.Wait()
	var next [senders]time.Duration
	for _, p := range r.await(t, 1, 2, senders*each) {
		if p.Sent != next[p.Bytes[0]] {
			t.Fatalf("sender %d: got %d, want %d", p.Bytes[0], p.Sent, next[p.Bytes[0]])
		}
		next[p.Bytes[0]]++
	}
}

func TestCloseAmidTrafficAndRestartsLeavesNothing(t *testing.T) {
	r := &recorder{}
	m := startMesh(t, 4, r)
	var wg sync.WaitGroup
	for p := range wire.FirstN(4).All() {
		wg.Go(func() {
			for i := 1; m.Up(p) == nil; i++ {
				m.Send(p, p%4+1, Parcel{Bytes: make([]byte, 100<<(i%10))})
				m.Flush(p)
				if i%50 == 0 && p > 2 {
					m.Down(p)
				}
			}
		})
	}
	r.await(t, 1, 2, 500)
	m.Close()
	wg.Wait()
	goleak.VerifyNone(t)
	if m.Send(1, 2, Parcel{}) {
		t.Error("a closed mesh took a parcel")
	}
}
