package loopback

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// surelyBuffered is how many bytes a socket takes on any system before its peer reads.
const surelyBuffered = 32 << 10

// Floor measures for d how many blocks a second this machine's TCP allows, with no MAC, codec or
// protocol. For each block, n parties make the given number of writes between them, of size bytes
// each, in lock-step rounds: a party makes its writes of a round, then reads all that the round
// sends it. There must be at least a write for each party.
//
// A party is one goroutine that knows whom it will hear from, so there is no lock, hand-off or
// wasted wake-up.
func Floor(ctx context.Context, n, rounds, writes, size int, d time.Duration) (blocksPerSecond float64, err error) {
	if n < 2 || n > maxParties || rounds < 1 || writes < n || size < 1 || d <= 0 {
		return 0, fmt.Errorf("loopback: no floor for %d parties, %d rounds and %d writes of %d bytes in %v",
			n, rounds, writes, size, d)
	}
	mesh, err := connectBare(ctx, n)
	defer mesh.close()
	if err != nil {
		return 0, explain(err, n)
	}
	run, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	blocks := make([]int, n)
	var parties sync.WaitGroup
	began := time.Now()
	for i, script := range planFloor(n, rounds, writes) {
		parties.Go(func() { stop(playFloor(mesh[i], script, size, &blocks[i])) })
	}
	select {
	case <-run.Done():
		err = context.Cause(run)
	case <-time.After(d):
	}
	elapsed := time.Since(began)
	mesh.close()
	parties.Wait()
	if err != nil {
		return 0, fmt.Errorf("loopback: %w", err)
	}
	return float64(slices.Min(blocks)) / elapsed.Seconds(), nil
}

// floorRound is one party's part in one round.
type floorRound struct {
	to   []int // the receiver of each write
	from []int // the sender of each read
}

// planFloor returns each party's rounds. Writes are dealt to the parties in turn, first to the next
// party round the ring, then to the next but one, and so on. So the rounds differ by at most one
// write, as do the links, and the ring keeps any party from running ahead. Everyone writes and
// reads in the order of the deal, so the earliest unfinished write always has its reader.
func planFloor(n, rounds, writes int) [][]floorRound {
	plan := make([][]floorRound, n)
	for i := range plan {
		plan[i] = make([]floorRound, rounds)
	}
	for k := range writes {
		round, from := k*rounds/writes, k%n
		to := (from + 1 + k/n%(n-1)) % n
		plan[from][round].to = append(plan[from][round].to, to)
		plan[to][round].from = append(plan[to][round].from, from)
	}
	return plan
}

// playFloor counts one party's blocks until a connection fails or is closed.
func playFloor(conns []net.Conn, script []floorRound, size int, blocks *int) error {
	out, in := make([]byte, size), make([]byte, size)
	play := floorRound.playInTurn
	if perLink := len(script[0].to)/(len(conns)-1) + 1; perLink*size > surelyBuffered {
		play = floorRound.playAtOnce
	}
	for ; ; *blocks++ {
		for _, round := range script {
			if err := play(round, conns, out, in); err != nil {
				return err
			}
		}
	}
}

func (r floorRound) playInTurn(conns []net.Conn, out, in []byte) error {
	if err := r.write(conns, out); err != nil {
		return err
	}
	return r.read(conns, in)
}

// playAtOnce is for writes that may fill a socket, where parties that all wrote first would deadlock.
func (r floorRound) playAtOnce(conns []net.Conn, out, in []byte) error {
	written := make(chan error, 1)
	go func() { written <- r.write(conns, out) }()
	return cmp.Or(r.read(conns, in), <-written)
}

func (r floorRound) write(conns []net.Conn, out []byte) error {
	for _, to := range r.to {
		if _, err := conns[to].Write(out); err != nil {
			return err
		}
	}
	return nil
}

func (r floorRound) read(conns []net.Conn, in []byte) error {
	for _, from := range r.from {
		if _, err := io.ReadFull(conns[from], in); err != nil {
			return err
		}
	}
	return nil
}

// bareMesh holds each party's connection to each other party.
type bareMesh [][]net.Conn

// connectBare returns what it has connected, even on failure.
func connectBare(ctx context.Context, n int) (bareMesh, error) {
	listener, err := listen()
	if err != nil {
		return nil, err
	}
	defer func() { _ = listener.Close() }() // as in hangUp
	mesh := make(bareMesh, n)
	for i := range n {
		mesh[i] = make([]net.Conn, n)
		for j := range i {
			if mesh[i][j], err = dial(ctx, listener); err != nil {
				return mesh, err
			}
			if mesh[j][i], err = acceptFrom(listener, mesh[i][j].LocalAddr()); err != nil {
				return mesh, err
			}
		}
	}
	return mesh, nil
}

// acceptFrom hangs up on any other caller, since no handshake tells them apart here.
func acceptFrom(listener net.Listener, caller net.Addr) (net.Conn, error) {
	for {
		conn, err := listener.Accept()
		if err != nil || conn.RemoteAddr().String() == caller.String() {
			return conn, err
		}
		hangUp(conn)
	}
}

func (m bareMesh) close() {
	for _, conn := range slices.Concat(m...) {
		if conn != nil {
			hangUp(conn)
		}
	}
}
