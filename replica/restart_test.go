package replica

import (
	"slices"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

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
			if !slices.ContainsFunc(journal.records, func(r Record) bool { return r.packet == e.Event.Packet }) ||
				!slices.ContainsFunc(journal.records, func(r Record) bool { return r.kind == recordBody }) {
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

func TestAJumpIsReplayedAfterARestart(t *testing.T) {
	_, report := serverAt(t, 96)
	s := newSubject(t).hear(report, 1, 2).expect(Entered, 97)
	s.restart().expect(Resumed, 97).propose(wire.NewBlock(97, report.Value.Digest, "", nil)).expect(Voted, 97)
}

func TestACrashInTheMiddleOfAJumpEndsIt(t *testing.T) {
	_, report := serverAt(t, 96)
	s := newSubject(t).hear(report, 1, 2)
	s.journal.Forget(1)
	s.restart().expect(Resumed, 1).expect(Entered, 97)
}

func TestARestartRepeatsOneViewAndAsksForTheRest(t *testing.T) {
	s := newSubject(t)
	s.commitTo(3) // so that it has proposed, and voted, in view 4
	s = s.restart()
	if votes, asks := s.sent(wire.Vote), s.sent(wire.Status); len(votes) != 1 || votes[0].View != 4 || len(s.sent(wire.Propose)) > 0 ||
		len(asks) != 3 || asks[0].Packet.Request.From != 4 {
		t.Errorf("it sent %+v", s.events(Sent))
	}
}

func TestAJournalThatLosesAnyNumberOfRecordsStillRestarts(t *testing.T) {
	live := newSubject(t)
	live.hear(live.commitTo(36), 1, 2)
	for lost := range len(live.journal.records) + 2 {
		s := &subject{t: t, Replica: live.Replica, journal: live.journal.Clone()}
		s.journal.Forget(lost)
		if s = s.restart(); s.current.number <= s.floor || s.chain.height > 36 {
			t.Fatalf("without %d records it is in view %d at height %d", lost, s.current.number, s.chain.height)
		}
	}
}
