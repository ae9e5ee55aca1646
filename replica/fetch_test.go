package replica

import (
	"testing"
	"time"

	"simplexlab/wire"
)

// lacking returns a party that has committed a block without its body, and has asked p3 for it.
func lacking(t *testing.T) (*subject, *wire.Block) {
	s := newSubject(t)
	b := child(1, s.head)
	s.clock = 2 * time.Millisecond
	if asked := s.hear(about(wire.Vote, b), 1, 2, 3).asked(); asked != 3 {
		t.Fatalf("it asked %v, want the party that completed the quorum", asked)
	}
	return s.hear(about(wire.Commit, b), 1, 2).expect(Committed, 1).expect(Delivered), b
}

func TestAFetchedBodyMustHaveTheDigestThatWasAskedFor(t *testing.T) {
	s, b := lacking(t)
	wrong := wire.Carrying(wire.Body, wire.NewBlock(1, b.Parent, "another", nil))
	wrong.Value.Digest = b.Digest
	s.feed(Input{Kind: Receive, From: 3, Packet: &wire.Packet{Message: wrong}}).expectRejected(reasonUnasked)
	if len(s.chain.bodies) > 0 {
		t.Error("it kept the wrong block")
	}
	s.hear(wire.Carrying(wire.Body, b), 3).expect(Delivered, 1)
}

func TestARefusalSendsTheRequestToAnotherPartyAtOnce(t *testing.T) {
	s, b := lacking(t)
	refusal := wire.Message{Kind: wire.Status, View: 1, Request: &wire.Request{Role: wire.Refuses, Lacks: b.Digest}}
	s.hear(refusal, 2).expectRejected(reasonUnasked)
	if asked := s.hear(refusal, 3).asked(); asked != 1 {
		t.Errorf("it went on to %v", asked)
	}
}

func TestEveryPartyIsAskedInTurnWithoutEnd(t *testing.T) {
	s, _ := lacking(t)
	asked := map[wire.Party]int{}
	for range 100 {
		for _, e := range s.tick().sent(wire.Fetch) {
			asked[e.To.First()]++
		}
	}
	if asked[1] < 5 || asked[2] < 5 || asked[3] < 5 || asked[1]+asked[2]+asked[3] > 100 {
		t.Errorf("in 100 ticks it asked %v", asked)
	}
}

func TestASilentSourceIsPassedOverWithinAFewRoundTrips(t *testing.T) {
	s, _ := lacking(t)
	probe := s.ring().sent(wire.Status)[0].Packet.Request
	s.clock += 2 * time.Millisecond
	s.hear(wire.Message{Kind: wire.Status, View: 2, Request: &wire.Request{Role: wire.Answers, From: 2, Until: 2, Stamp: probe.Stamp}}, 1, 2)
	if s.asked() == 0 {
		s.ring()
	}
	if asked := s.expectPath(RulePassOver, 2).asked(); asked != 1 || s.clock > 7*time.Millisecond {
		t.Errorf("it asked %v at %v, with a round trip of 2ms", asked, s.clock)
	}
}
