package loopback

import (
	"fmt"
	"sync"
	"testing"

	"simplexlab/wire"
)

const (
	roundsPerBlock = 4
	voteSize       = 45
)

// lockStep has each party broadcast again once it has heard from all the others.
type lockStep struct {
	mesh    *Mesh
	rounds  int
	payload []byte
	done    sync.WaitGroup

	mu    sync.Mutex
	heard [maxParties + 1][2]int // by party and parity of round: no peer is two rounds ahead
	round [maxParties + 1]int
}

func (s *lockStep) broadcast(from wire.Party) {
	for to := range wire.FirstN(len(s.mesh.links)).Without(from).All() {
		s.mesh.Send(from, to, Parcel{Twin: s.round[from]%2 == 1, Bytes: s.payload})
	}
}

func (s *lockStep) Deliver(to, _ wire.Party, parcels []Parcel) {
	s.mu.Lock()
	for _, p := range parcels {
		s.heard[to][flag(p.Twin)]++
	}
	for s.heard[to][s.round[to]%2] == len(s.mesh.links)-1 {
		s.heard[to][s.round[to]%2] = 0
		if s.round[to]++; s.round[to] == s.rounds {
			s.done.Done()
		} else {
			s.broadcast(to)
		}
	}
	s.mu.Unlock()
	s.mesh.Flush(to)
}

func (s *lockStep) Refuse(_, _ wire.Party, reason error) { panic(reason) }

// BenchmarkBlocks runs all-to-all rounds over the mesh, and then the floor for the same writes.
func BenchmarkBlocks(b *testing.B) {
	for _, c := range [][2]int{{4, voteSize}, {16, voteSize}, {4, wire.MaxPayload}} {
		n, size := c[0], c[1]
		b.Run(fmt.Sprintf("n=%d/size=%d", n, size), func(b *testing.B) {
			s := &lockStep{rounds: roundsPerBlock * b.N, payload: make([]byte, size)}
			s.mesh = startMesh(b, n, s)
			s.done.Add(n)
			b.ResetTimer()
			for p := range wire.FirstN(n).All() {
				s.mu.Lock()
				s.broadcast(p)
				s.mu.Unlock()
			}
			for p := range wire.FirstN(n).All() {
				s.mesh.Flush(p)
			}
			s.done.Wait()
			b.StopTimer()
			floor, err := Floor(b.Context(), n, roundsPerBlock, roundsPerBlock*n*(n-1), size, b.Elapsed())
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "blocks/s")
			b.ReportMetric(floor, "floor-blocks/s")
		})
	}
}
