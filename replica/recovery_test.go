package replica

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

func status(view, need wire.View) wire.Message {
	return wire.Message{Kind: wire.Status, View: view, Request: &wire.Request{Need: need, From: need}}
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
	s.hear(about(wire.Fetch, b1), 1).expectRejected("no such block here")
	s.hear(wire.Message{Kind: wire.Ready, View: 17}, 1).expect(Received, 17)
}

func TestAStuckPartyAsksForEverAtABoundedRate(t *testing.T) {
	s, asked := newSubject(t), 0
	for tick := 1; tick <= 1000; tick++ {
		asked += len(s.tick().sent(wire.Status))
		if tick == 5 && asked > 0 {
			t.Error("it asked before a view can be overdue")
		}
	}
	if asked < 250 || asked > 260 {
		t.Errorf("it asked %d times in 1000 ticks", asked)
	}
}

func TestAStatusIsAnsweredWithTheSameMessagesButNotTooOften(t *testing.T) {
	s := newSubject(t)
	s.commitTo(3)
	s.hear(status(2, 1), 1)
	for _, e := range s.events(Sent) {
		// The view that the asker is stuck in goes to everyone.
		if want := map[bool]int{true: 3, false: 1}[e.View == 2]; !e.Again || e.To.Len() != want || !slices.Contains(s.views[e.View].sent, e.Packet) {
			t.Errorf("sent %+v", e)
		}
	}
	if votes := s.sent(wire.Vote); len(votes) != 4 {
		t.Errorf("sent %d votes again, want those of four views", len(votes))
	}
	s.hear(status(2, 1), 1).hear(status(2, 1), 1).expectRejected(reasonTooOften)
	s.tick().hear(status(2, 1), 1).expect(Received, 2)
}

func TestViewsThatAnAnswerDidNotHelpWithGoToEveryoneOnceATick(t *testing.T) {
	s := newSubject(t)
	s.commitTo(5)
	echoed := func(s *subject) (views []wire.View) {
		for _, e := range s.sent(wire.Vote) {
			if e.To == s.others {
				views = append(views, e.View)
			}
		}
		return views
	}
	for i, want := range [][]wire.View{{2}, {3, 4, 5}} {
		if got := echoed(s.hear(status(2, 1), 1)); !slices.Equal(got, want) || len(s.sent(wire.Vote)) != 5 {
			t.Errorf("request %d: echoed the views %v, want %v, among %d votes", i+1, got, want, len(s.sent(wire.Vote)))
		}
	}
	if got := echoed(s.tick().hear(status(3, 1), 1)); !slices.Equal(got, []wire.View{3, 4, 5}) {
		t.Errorf("in the next tick it echoed the views %v", got)
	}
}

// snapshotAt returns what a party that has moved on answers to one that is in view 1.
func snapshotAt(t *testing.T, view wire.View) (snapshot, report wire.Message) {
	server := newSubject(t)
	report = server.commitTo(view)
	return server.hear(report, 1, 2).hear(status(1, 1), 1).sent(wire.Snapshot)[0].Packet.Message, report
}

func TestASnapshotNeedsTheMatchingWordOfFPlusOne(t *testing.T) {
	snapshot, report := snapshotAt(t, 96)
	lie := snapshot
	lie.State = wire.NewState(snapshot.State.Height, []byte{1, 0})
	s := newSubject(t)
	s.hear(lie, 3, 3).expect(Synced)
	s.hear(snapshot, 1, 1).expect(Synced)
	s.hear(report, 2).expect(Synced, 96).expect(Entered, 97)
	if got := s.events(Synced)[0].Delivery; got.Height != 96 || got.Progress != (kv.Progress{}) {
		t.Errorf("adopted %+v", got)
	}
	s.propose(wire.NewBlock(97, snapshot.Value.Digest, "", nil)).expect(Voted, 97)
}

func TestAPartyThatIsLeftBehindAsksAtOnceButOnlyOnceATick(t *testing.T) {
	_, report := snapshotAt(t, 96)
	s := newSubject(t)
	asked := func(s *subject) int { return len(s.sent(wire.Status)) }
	if got := []int{asked(s.hear(report, 1)), asked(s.hear(report, 2)), asked(s.hear(report, 3)), asked(s.tick().hear(report, 3))}; !slices.Equal(got, []int{0, 1, 0, 1}) {
		t.Errorf("it asked %v times", got)
	}
}

func TestViewsThatWereJumpedOverRelayButTakeNoBlocks(t *testing.T) {
	snapshot, _ := snapshotAt(t, 96)
	snapshot.View = maxViews + 96
	config := testConfig()
	config.N = 5 // so that f+1 words and the party's own do not make the checkpoint stable
	s := (&subject{Replica: New(config), t: t}).feed(Input{Kind: Start})
	s.hear(snapshot, 1, 2).expect(Synced, snapshot.View).expect(Retired)
	s.hear(wire.Message{Kind: wire.Ready, View: 96}, 1).expectRejected(reasonJumpedOver)
	s.disable(97).expect(Sent, 97).expect(Disabled, 97)
	s.propose(wire.NewBlock(97, wire.Genesis(), "", nil)).expectRejected(reasonJumpedOver)
	for view := wire.View(98); view <= snapshot.View+s.reach(); view++ {
		s.hear(wire.Message{Kind: wire.Ready, View: view}, 1)
	}
	s.disable(snapshot.View+1).expect(Halted).expect(Entered, snapshot.View+2)
}

func TestAPartyWithinTheWindowDoesNotJump(t *testing.T) {
	snapshot, _ := snapshotAt(t, 32)
	s := newSubject(t)
	s.commitTo(16)
	s.hear(snapshot, 1).expectRejected("not needed")
}

func TestMessagesFromFarAheadWaitForTheHorizon(t *testing.T) {
	snapshot, _ := snapshotAt(t, 96)
	s := newSubject(t)
	s.disable(97).expect(Parked, 97, 97)
	s.hear(snapshot, 1, 2).expect(Disabled, 97).expect(Entered, 97, 98)
}

func TestOneSenderCanMakeAPartyHoldOnlySoMuch(t *testing.T) {
	s := newSubject(t)
	for i := range 30000 {
		view, x := wire.View(1+i%9000), wire.Value{Digest: wire.Digest{1, byte(i), byte(i >> 8)}}
		s.hear(wire.Message{Kind: wire.Ready, View: view, Value: x}, 1)
		s.hear(wire.Message{Kind: wire.Ready, View: 1, Value: x}, 1)
		s.hear(wire.Carrying(wire.Propose, wire.NewBlock(view, x.Digest, "", nil)), 1)
		s.hear(wire.Message{Kind: wire.Snapshot, View: view, Value: x, State: wire.NewState(1, nil)}, 1)
	}
	sender := s.peers[0]
	if len(s.views) > 65 || len(s.chain.bodies) > 17 || len(sender.parked.packets) > maxParked || len(sender.reports) > maxReports ||
		len(s.Inspect(1).Quorums) > 14 || len(s.journal.log) > 4096 {
		t.Errorf("%d views, %d bodies, %d parked, %d reports, %d tallies, %d bytes of journal", len(s.views), len(s.chain.bodies),
			len(sender.parked.packets), len(sender.reports), len(s.Inspect(1).Quorums), len(s.journal.log))
	}
}

func TestFetchesAreAnsweredUpToAnAllowanceEachTick(t *testing.T) {
	s := newSubject(t)
	b := wire.NewBlock(1, s.head.Digest, "", make([]byte, wire.MaxPayload))
	if answers := s.propose(b).hear(about(wire.Fetch, b), slices.Repeat([]wire.Party{2}, 20)...).sent(wire.Body); len(answers) != 8 {
		t.Errorf("sent %d blocks of 512 KiB in one tick", len(answers))
	}
	s.hear(about(wire.Fetch, b), 3).expect(Sent, 1)
	s.tick().hear(about(wire.Fetch, b), 2).expect(Sent, 1)
}

func TestAPartyHaltsAtItsLimitOfBytes(t *testing.T) {
	s, fullBlock := newSubject(t), make([]byte, wire.MaxPayload)
	for view := wire.View(1); view < 250; view++ {
		s.chain.keep(&wire.Block{View: view, Digest: wire.Digest{1, byte(view)}, Bytes: fullBlock})
		if halted := s.disable(view).events(Halted); len(halted) > 0 {
			if !strings.Contains(halted[0].Rule, "104 MiB") || len(s.tick().last) > 0 {
				t.Errorf("in view %d it %s, and then did %+v", view, halted[0].Rule, s.last)
			}
			return
		}
	}
	t.Error("it did not halt")
}

func TestAPartyLeavesAViewThatItIsAboutToRetire(t *testing.T) {
	s := newSubject(t)
	b := wire.NewBlock(33, child(1, s.head).Digest, "", nil)
	s.propose(child(1, s.head)).propose(b).hear(about(wire.Commit, b), 1, 2, 3).expect(Delivered, 1, 33).expect(Entered)
	s.hear(s.sent(wire.Checkpoint)[0].Packet.Message, 1, 2).expect(Synced, 33).expect(Entered, 34).expect(Retired, 17)
	if r, err := Restart(testConfig(), &s.journal); err != nil || !slices.Equal(r.prepared(33), []wire.Value{{Digest: b.Digest}}) || r.current.number != 34 {
		t.Errorf("it does not come back in view 34, on its block of view 33: %v", err)
	}
}

func TestARestartSetsTheAgreementTimerOfAnEarlierViewAnew(t *testing.T) {
	config := testConfig()
	config.Protocol, config.N = va.Find(va.Builtin(), "sync"), 5
	s := (&subject{Replica: New(config), t: t}).feed(Input{Kind: Start}, viewTimer(1)).expect(Waiting, 1)
	s.disable(1).expect(Entered, 2)
	r, err := Restart(config, &s.journal)
	if err != nil {
		t.Fatal(err)
	}
	(&subject{Replica: r, t: t}).feed(Input{Kind: Start}).expect(Resumed, 2).expect(Waiting, 1)
}

func TestEachMessageIsInTheJournalBeforeItLeaves(t *testing.T) {
	s := newSubject(t)
	b := child(1, s.head)
	effects := slices.Clone(s.propose(b).last)
	effects = append(effects, s.hear(about(wire.Vote, b), 1, 2).last...)
	effects = append(effects, s.feed(viewTimer(2)).last...)
	var journal Journal
	sends := 0
	for _, e := range effects {
		if e.Kind == Write {
			journal.Append(&e.Record)
		}
		if e.Kind == Send {
			sends++
			if !bytes.Contains(journal.log, e.Event.Packet.Bytes) || !bytes.Contains(journal.log, b.Bytes) {
				t.Errorf("%v left first", e.Event.Packet.Kind)
			}
		}
	}
	if sends != 4 {
		t.Errorf("sent %d messages, want a vote, a commit and two candidates", sends)
	}
}

// A crash can cut the journal after any record.
func TestRestartFromEveryPrefixOfTheJournal(t *testing.T) {
	live := newSubject(t)
	live.hear(live.commitTo(36), 1, 2)
	live.feed(viewTimer(37))
	var journal Journal
	var view wire.View
	var height uint64
	for i, record := range live.records {
		journal.Append(&record)
		switch record.kind {
		case recordEntered:
			view = record.view
		case recordDelivered:
			height++
		default:
		}
		r, err := Restart(testConfig(), &journal)
		if err != nil || r.current.number != view || r.chain.height != height {
			t.Fatalf("after record %d: %v; want view %d and height %d", i, err, view, height)
		}
		voted := r.current.voted || r.current.disableRequested
		s := (&subject{Replica: r, t: t}).feed(Input{Kind: Start}).expect(Resumed, view)
		if proposals := s.sent(wire.Propose); len(proposals) > 1 && proposals[len(proposals)-1].View == proposals[len(proposals)-2].View {
			t.Errorf("after record %d it proposed twice", i)
		}
		if voted && r.current.number == view {
			s.expect(Voted).propose(wire.NewBlock(view, r.chain.tip.digest, "other", nil)).expect(Voted)
		}
	}
	if r, _ := Restart(testConfig(), &journal); r.floor != 16 || len(r.views) != len(live.views) || r.store.Hash() != live.store.Hash() {
		t.Errorf("came back with the floor %d and %d views", r.floor, len(r.views))
	}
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
				m = status(view, b.View)
			case wire.Checkpoint, wire.Snapshot:
				m.State = wire.NewState(1, rapid.SampledFrom([][]byte{nil, {0, 0}, {0xff}}).Draw(r, "state"))
			default:
			}
			s.hear(m, 1, 2, 3).tick()
		}
		if restarted, err := Restart(testConfig(), &s.journal); err != nil || restarted.current.number != s.current.number {
			r.Fatalf("cannot restart: %v", err)
		}
	})
}
