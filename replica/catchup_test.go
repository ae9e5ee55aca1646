package replica

import (
	"testing"

	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// serverAt returns a party that has moved on to a checkpoint, and its report.
func serverAt(t *testing.T, view wire.View) (*subject, wire.Message) {
	server := newSubject(t)
	var batch kv.Batch
	batch.Put([]byte("colour"), []byte("green"))
	server.store.Apply(batch.AppendTo(nil)) // so that its state differs from that of a new party
	report := server.commitTo(view)
	return server.hear(report, 1, 2), report
}

// pieceFor returns the server's answer to the Fetch that s has just sent.
func pieceFor(s, server *subject) wire.Message {
	return server.hear(s.sent(wire.Fetch)[0].Packet.Message, 1).sent(wire.Snapshot)[0].Packet.Message
}

func TestViewsRetireOnlyBehindAStableCheckpointAndStaySilent(t *testing.T) {
	s := newSubject(t)
	b1 := child(1, s.head)
	report := s.commitTo(40)
	if len(s.hear(about(wire.Candidate, b1), 1, 2).sent(wire.Ready)) != 1 {
		t.Error("view 1 no longer answers, though only this party has reported")
	}
	wrong := report
	wrong.State = &wire.State{Height: report.State.Height}
	s.hear(report, 1, 1).hear(wrong, 2).expect(Retired)
	s.hear(report, 3).expect(Retired, 16)
	s.hear(wire.Message{Kind: wire.Ready, View: 16}, 1).expectRejected("the view is retired")
	if answer := s.hear(about(wire.Fetch, b1), 1).sent(wire.Status); len(answer) != 1 || answer[0].Packet.Request.Lacks != b1.Digest {
		t.Errorf("it answered %+v for a retired block", s.events(Sent))
	}
	s.hear(wire.Message{Kind: wire.Ready, View: 17}, 1).expect(Received, 17)
}

func TestTheWordOfFPlusOneAlsoLetsAPartyRetire(t *testing.T) {
	s := newSubject(t)
	s.commitTo(40)
	said := func(view wire.View) wire.Message {
		return wire.Message{Kind: wire.Status, View: 41, Request: &wire.Request{Role: wire.Answers, Retired: view}}
	}
	s.hear(said(1000), 1).expect(Retired).hear(said(12), 2).expect(Retired, 12)
}

func TestAJumpAndASnapshotNeedTheMatchingWordOfFPlusOne(t *testing.T) {
	server, report := serverAt(t, 96)
	lie := report
	lie.State = wire.NewState(report.State.Height, []byte{0, 1, 0})
	lie.State.Data = nil
	s := newSubject(t)
	s.hear(lie, 3, 3).expect(Entered).hear(report, 1, 1).expect(Entered)
	s.hear(report, 2).expectPath(RuleJump, 96).expect(Entered, 97).expectPath(RuleSnapshot, 96).expect(Synced)
	if c := s.CatchUp(); c.Stage != FetchingSnapshot || c.View != 96 || c.From != wire.SetOf(s.asked()) {
		t.Errorf("it describes itself as %+v", c)
	}
	piece := pieceFor(s, server)
	// It votes while it waits for the state.
	s.propose(wire.NewBlock(97, report.Value.Digest, "", nil)).expect(Voted, 97)
	wrong := piece
	wrong.State = wire.NewState(0, []byte{0, 1, 0})
	s.hear(wrong, 1).expectRejected(reasonUnasked)
	s.hear(piece, 1).expect(Synced, 96)
	if got := s.events(Synced)[0].Delivery; got.Height != 96 || got.State != server.store.Hash() {
		t.Errorf("adopted %+v", got)
	}
}

func TestASnapshotOutlivesItsRetirementForAPartyThatIsFetchingIt(t *testing.T) {
	server, report := serverAt(t, 96)
	s := newSubject(t).hear(report, 1, 2)
	server.hear(s.sent(wire.Status)[0].Packet.Message, 1)
	server.hear(server.commitTo(200), 2, 3).expect(Retired, 96) // and it keeps the blocks after the snapshot
	s.hear(pieceFor(s, server), 1).expect(Synced, 96)
}

func TestViewsThatWereJumpedOverRelayButTakeNoBlocks(t *testing.T) {
	_, report := serverAt(t, 96)
	s := newSubject(t).hear(report, 1, 2).expect(Entered, 97)
	s.disable(50).expect(Parked, 50).expect(Sent, 50).expect(Disabled, 50)
	s.propose(wire.NewBlock(50, wire.Genesis(), "", nil)).expectRejected("the view was jumped over")
}

func TestAPartyWithinTheWindowDoesNotJump(t *testing.T) {
	_, report := serverAt(t, 32)
	s := newSubject(t)
	s.commitTo(16)
	s.hear(report, 1, 2).expect(Entered).expect(Recovering)
}

func TestAPartyLeavesAViewThatItIsAboutToRetire(t *testing.T) {
	s := newSubject(t)
	b := wire.NewBlock(33, child(1, s.head).Digest, "", nil)
	s.propose(child(1, s.head)).propose(b).hear(about(wire.Commit, b), 1, 2, 3).expect(Delivered, 1, 33).expect(Synced, 33).expect(Entered, 34)
	s.hear(s.sent(wire.Checkpoint)[0].Packet.Message, 1, 2).expect(Retired, 17)
	s.restart().expect(Resumed, 34).propose(child(34, b)).expect(Voted, 34)
}

func TestOnlySyncNeverLetsAnOldRelayWait(t *testing.T) {
	for name, want := range map[string]bool{"third": true, "sync": false} {
		config := testConfig()
		config.Protocol, config.N = va.Find(va.Builtin(), name), 5
		s := startSubject(t, config).disable(60).disable(2)
		if relay := s.sent(wire.Ready); len(relay) != 1 || relay[0].Belated != want {
			t.Errorf("%s sent %+v", name, relay)
		}
	}
}
