package replica

import (
	"testing"

	"simplexlab/wire"
)

func viewTimer(v wire.View) Input { return Input{Kind: Expire, Timer: Timer{ViewTimer, v}} }

func TestOnlyTheLeadersFirstProposalCounts(t *testing.T) {
	s := newSubject(t)
	b := child(1, s.head)
	s.hear(wire.Carrying(wire.Propose, b), 2).expectRejected("not from the leader")
	s.propose(b).expect(Voted, 1)
	s.propose(b).expectRejected("duplicate")
	s.propose(wire.NewBlock(1, b.Parent, "other", nil)).expectRejected("a second proposal")
}

func TestTheVoteCarriesTheVerdict(t *testing.T) {
	s := newSubject(t)
	if votes := s.propose(wire.NewBlock(1, s.head.Digest, "", []byte{0xff})).sent(wire.Vote); len(votes) != 1 || !votes[0].Packet.Value.Invalid {
		t.Errorf("sent %+v", votes)
	}
}

func TestAProposalWaitsUntilItIsSafe(t *testing.T) {
	s := newSubject(t)
	b1 := child(1, s.head)
	b2 := child(2, b1)
	s.hear(about(wire.Ready, b1), 1, 2)
	s.hear(about(wire.Ready, b2), 1, 2).expect(Entered, 3)
	s.propose(child(3, b1)).expect(Voted) // it jumps over view 2
	s.disable(2).expect(Voted, 3)

	s = newSubject(t)
	s.disable(1).propose(b2).expect(Voted) // its parent is not prepared here
	s.hear(about(wire.Ready, b1), 1, 2).expect(Voted, 2)
}

func TestTheLeaderExtendsTheLatestPreparedBlock(t *testing.T) {
	s := newSubject(t)
	b2 := child(2, s.head)
	s.disable(1).hear(about(wire.Ready, b2), 1, 2)
	if sent := s.disable(3).sent(wire.Propose); len(sent) != 1 || sent[0].Packet.Block.Parent != b2.Digest || sent[0].View != 4 {
		t.Errorf("sent %+v", sent)
	}
}

func TestNoVoteFollowsTheTimeout(t *testing.T) {
	s := newSubject(t)
	b := child(1, s.head)
	s.feed(viewTimer(1), viewTimer(1)).expect(TimedOut, 1)
	s.propose(b).expect(Voted)
	s.hear(about(wire.Ready, b), 1, 2).expect(Voted).expect(Entered, 2)
	s.feed(viewTimer(1)).expect(TimedOut)
}

func TestViewsAreEnteredOneByOneWithTheCatchUpVote(t *testing.T) {
	s := newSubject(t)
	b1 := child(1, s.head)
	s.hear(about(wire.Ready, child(3, b1)), 1, 2).expect(Prepared, 3).expect(Entered)
	s.disable(2).expect(Entered)
	s.hear(about(wire.Ready, b1), 1, 2).expect(Entered, 2, 3, 4).expect(Voted, 1, 3, 4)
	if vote := s.events(Voted)[0]; vote.Rule != RuleCatchUp || vote.Value.Digest != b1.Digest {
		t.Errorf("voted %+v", vote)
	}
}

func TestACommitDeliversAncestorsFirstOnceTheyAreFetched(t *testing.T) {
	s := newSubject(t)
	b1 := child(1, s.head)
	b3 := child(3, b1)
	s.propose(b3).hear(about(wire.Commit, b3), 1, 2, 3).expect(Committed, 3).expect(Delivered)
	if fetches := s.sent(wire.Fetch); len(fetches) != 1 || fetches[0].Packet.Value.Digest != b1.Digest {
		t.Fatalf("sent %+v, want a fetch of the parent", fetches)
	}
	s.hear(wire.Carrying(wire.Body, wire.NewBlock(1, b1.Parent, "lie", nil)), 2).expectRejected(reasonUnasked)
	s.hear(wire.Carrying(wire.Body, b1), 3).expect(Delivered, 1, 3)
	if s.tick(); len(s.sent(wire.Fetch)) > 0 {
		t.Error("it still fetches")
	}
}
