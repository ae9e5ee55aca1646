package replica

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

func asking(q wire.Request) wire.Message {
	return wire.Message{Kind: wire.Status, View: max(q.From, 1), Request: &q}
}

func TestAStuckPartyAsksForEverAtABoundedRate(t *testing.T) {
	s, asked := newSubject(t), 0
	for tick := 1; tick <= 1000; tick++ {
		asked += len(s.tick().sent(wire.Status))
		if tick == 5 && asked > 0 {
			t.Error("it asked before a view can be overdue")
		}
	}
	if each := asked / 3; each < 245 || each > 260 {
		t.Errorf("it asked each party %d times in 1000 ticks", each)
	}
}

func TestAnAnswerHoldsOnlyWhatTheAskerLacksAndNoProposal(t *testing.T) {
	s := newSubject(t)
	s.commitTo(4)
	vote := about(wire.Vote, s.head)
	heard := repair.EncodeHeard(1, 3, func(wire.View) repair.Heard { return repair.SortOf(&vote) })
	s.hear(asking(wire.Request{Need: 1, From: 1, Until: 9, Heard: heard}), 1)
	for _, e := range s.events(Sent) {
		if !e.Repairs() || e.To != wire.SetOf(1) || e.Packet.Kind == wire.Propose {
			t.Errorf("sent %+v", e)
		}
	}
	if votes, end := s.sent(wire.Vote), s.sent(wire.Status); len(votes) != 2 || votes[0].View != 3 || len(s.sent(wire.Commit)) != 4 ||
		len(end) != 1 || end[0].Packet.Request.Until != 9 {
		t.Errorf("sent %+v", s.events(Sent))
	}
}

func TestProbesAreAnsweredOnlySoOften(t *testing.T) {
	s, probe := newSubject(t), asking(wire.Request{Need: 1, From: 1, Until: 1})
	s.hear(probe, 1, 1, 1, 1).expect(Sent, 1, 1, 1, 1).hear(probe, 1).expectRejected(reasonTooOften)
	s.tick().hear(probe, 1).expect(Sent, 1)
}

func TestAPartyThatStaysStuckGetsTheOthersToLookForGaps(t *testing.T) {
	s := newSubject(t)
	s.commitTo(5)
	s.hear(asking(wire.Request{Need: 2, From: 2, Until: 3, Help: true}), 1).expectPath(RuleHelp, 2)
	asks := slices.DeleteFunc(s.sent(wire.Status), func(e Event) bool { return e.Packet.Request.Role != wire.Asks })
	if len(asks) != 3 || asks[0].Packet.Request.From != 2 || asks[0].Packet.Request.Help {
		t.Errorf("it asked %+v", asks)
	}
}

func TestAPartyAsksAtOnceWhenFPlusOneAreFarAhead(t *testing.T) {
	s, far := newSubject(t), wire.Message{Kind: wire.Commit, View: 20, Value: wire.Value{Digest: wire.Digest{1}}}
	s.hear(far, 1).expectPath(RuleAsk).hear(far, 2).expectPath(RuleAsk, 1)
	// Each answer brings the next request, for more views.
	s.hear(wire.Message{Kind: wire.Status, View: 20, Request: &wire.Request{Role: wire.Answers, From: 1, Until: 9}}, 1)
	if next := s.sent(wire.Status); len(next) != 1 || next[0].Packet.Request.From != 9 || next[0].Packet.Request.Until != 41 {
		t.Errorf("it went on with %+v", next)
	}
}

func TestAllAnswersTogetherTakeHalfOfTheUplink(t *testing.T) {
	config := testConfig()
	config.Uplink = 1 << 20
	s := startSubject(t, config)
	b := wire.NewBlock(1, s.head.Digest, "", make([]byte, 64<<10))
	s.propose(b)
	answers := map[wire.Party]int{}
	for s.clock < 10*config.Bound*20 {
		s.clock += config.Bound / 5
		// However often p2 asks, it gets no more than p3.
		for _, e := range s.hear(about(wire.Fetch, b), 2, 2, 2, 2, 3).sent(wire.Body) {
			answers[e.To.First()]++
		}
	}
	if answers[2] < 38 || answers[2] > 40 || answers[3] < 38 || answers[3] > 40 {
		t.Errorf("in ten seconds it sent %v blocks of 64 KiB, want 80 in equal shares", answers)
	}
}

func TestMessagesFromFarAheadWaitForTheHorizonOrForFPlusOne(t *testing.T) {
	s := newSubject(t)
	s.hear(wire.Message{Kind: wire.Ready, View: 66}, 1).expect(Parked, 66)
	s.disable(1).expectPath(RuleUnpark, 66)
	s.disable(5000).expect(Parked, 5000).expect(Disabled, 5000)
}

func TestOneSenderCanMakeAPartyHoldOnlySoMuch(t *testing.T) {
	s, refused := newSubject(t), 0
	for i := range 40000 {
		view, x := wire.View(1+i%9000), wire.Value{Digest: wire.Digest{1, byte(i), byte(i >> 8)}}
		refused += len(s.hear(wire.Message{Kind: wire.Ready, View: view, Value: x}, 1).paths(RuleOverflow))
		s.hear(wire.Message{Kind: wire.Ready, View: 1, Value: x}, 1)
		s.hear(wire.Carrying(wire.Propose, wire.NewBlock(view, x.Digest, "", nil)), 1)
		s.hear(wire.Message{Kind: wire.Checkpoint, View: view, Value: x, State: &wire.State{Height: 1}}, 1)
	}
	if len(s.views) > 65 || len(s.chain.bodies) > 17 || refused < 10000 || s.reports.Len() > 1024 ||
		len(s.Inspect(1).Quorums) > 14 || len(s.journal.records) > 32 {
		t.Errorf("%d views, %d bodies, %d refused, %d reports, %d tallies, %d records", len(s.views), len(s.chain.bodies),
			refused, s.reports.Len(), len(s.Inspect(1).Quorums), len(s.journal.records))
	}
	// It has used up nobody's share but its own.
	s.hear(wire.Message{Kind: wire.Ready, View: 9500}, 2).expect(Parked, 9500)
}

// With all three peers lying nothing is promised, except that the replica survives and can restart.
func TestNoMessagesMakeAReplicaPanic(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := newSubject(t)
		blocks := []*wire.Block{s.head}
		for range rapid.IntRange(1, 60).Draw(r, "messages") {
			view := rapid.SampledFrom([]wire.View{1, 1, 2, 2, 3, 4, 33, 70, wire.MaxView}).Draw(r, "view")
			b := rapid.SampledFrom(blocks).Draw(r, "block")
			m := wire.Message{Kind: wire.Kind(rapid.IntRange(1, wire.NumKinds-1).Draw(r, "kind")), View: view, Value: wire.Value{Digest: b.Digest}}
			switch m.Kind {
			case wire.Propose, wire.Body:
				blocks = append(blocks, child(view, b))
				m = wire.Carrying(m.Kind, blocks[len(blocks)-1])
			case wire.Status:
				m.Value, m.Request = wire.Value{}, anyRequest(r, view, b)
			case wire.Checkpoint, wire.Snapshot:
				m.State = wire.NewState(1, rapid.SampledFrom([][]byte{nil, {0, 0, 0}, {0, 0xff}, {1}, {1, 2}}).Draw(r, "state"))
			default:
			}
			s.hear(m, 1, 2, 3).tick().CatchUp()
		}
		if restarted, err := Restart(testConfig(), &s.journal); err != nil || restarted.current.number != s.current.number {
			r.Fatalf("cannot restart: %v", err)
		}
	})
}

func anyRequest(r *rapid.T, view wire.View, b *wire.Block) *wire.Request {
	views := rapid.SampledFrom([]wire.View{0, 1, view, b.View, wire.MaxView})
	return &wire.Request{
		Need: views.Draw(r, "need"), From: views.Draw(r, "from"), Until: views.Draw(r, "until"),
		Retired: views.Draw(r, "retired"), Snapshot: views.Draw(r, "snapshot"),
		Role: wire.Role(rapid.IntRange(0, 2).Draw(r, "role")), Stamp: rapid.Uint64().Draw(r, "stamp"),
		Help: rapid.Bool().Draw(r, "help"), Heard: string(rapid.SliceOfN(rapid.Byte(), 0, 12).Draw(r, "heard")), Lacks: b.Digest,
	}
}
