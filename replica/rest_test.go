package replica

import (
	"testing"

	"simplexlab/wire"
)

// resting takes a party through views without commits until it rests.
func resting(t *testing.T) *subject {
	s := newSubject(t)
	for !s.rest.resting {
		if s.disable(s.current.number); s.current.number > maxUncommitted+64 {
			t.Fatal("it does not rest")
		}
	}
	if s.current.number <= maxUncommitted {
		t.Fatalf("it rests in view %d already", s.current.number)
	}
	return s
}

func TestARestPutsOffTheVoteAndTheTimeoutUntilAPass(t *testing.T) {
	s := resting(t)
	view := s.current.number
	s.propose(wire.NewBlock(view, wire.Genesis(), "", nil)).expect(Voted)
	s.feed(viewTimer(view)).expect(TimedOut)
	for range 100 {
		s.tick().expect(TimedOut) // alone, it has no use for new views
	}
	// A vote after the timer would be late for sync.
	s.hear(asking(wire.Request{Need: 1, From: 1, Until: 1}), 1, 2).expect(TimedOut, view).expect(Voted)
}

func TestACommitEndsARest(t *testing.T) {
	s := resting(t)
	view := s.current.number
	s.propose(wire.NewBlock(view, wire.Genesis(), "", nil))
	s.hear(about(wire.Commit, wire.NewBlock(view-1, wire.Genesis(), "", nil)), 1, 2, 3).expect(Voted, view)
}

func TestAPartyThatIsFullOfBlocksShedsThemAndGoesOn(t *testing.T) {
	s, full := newSubject(t), make([]byte, wire.MaxPayload)
	for view := wire.View(1); view < 250; view++ {
		s.chain.keep(&wire.Block{View: view, Digest: wire.Digest{1, byte(view)}, Bytes: full})
		s.disable(view)
	}
	b := wire.NewBlock(250, wire.Genesis(), "", []byte{0})
	s.propose(b).expectRejected("no room for the block")
	s.hear(wire.Message{Kind: wire.Status, View: 250, Request: &wire.Request{Role: wire.Answers, Retired: 200}}, 1, 2)
	s.expectPath(RuleShed, 200).expect(Retired, 200)
	s.propose(b).expect(Received, 250)
	s.restart().expect(Resumed, 250)
}
