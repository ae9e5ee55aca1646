package check

import (
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

const ms = time.Millisecond

// story tells a checker of a run of third with four parties, event by event.
type story struct {
	*Checker
	t *testing.T
}

func newStory(t *testing.T, expect ...string) story { return newStoryUnder(t, "", expect...) }

// newStoryUnder takes settings such as "protocol=sync; n=9".
func newStoryUnder(t *testing.T, settings string, expect ...string) story {
	var s scenario.Scenario
	for setting := range strings.SplitSeq(settings, "; ") {
		if name, value, ok := strings.Cut(setting, "="); ok {
			if err := s.Settings.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, line := range expect {
		x, err := scenario.ParseExpectation(line)
		if err != nil {
			t.Fatal(err)
		}
		s.Expect = append(s.Expect, x)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	return story{New(plan), t}
}

func (s story) tell(e replica.Event) {
	e.At = s.now
	s.Observe(&e)
}

func (s story) wait(d time.Duration) {
	for end := s.now + d; s.now < end; {
		s.Advance(min(end, s.now+10*ms))
	}
}

func (s story) act(line string) {
	a, err := scenario.ParseAction(line)
	if err != nil {
		s.t.Fatal(err)
	}
	s.Notice(&event.Notice{At: s.now, Kind: event.Acted, Action: &a})
}

// does tells that some parties had an event about a block.
func (s story) does(kind replica.EventKind, b *wire.Block, parties ...wire.Party) {
	for _, p := range parties {
		e := replica.Event{Kind: kind, Party: p, View: b.View}
		if kind != replica.Disabled && kind != replica.TimedOut && kind != replica.Entered {
			e.Value = wire.Value{Digest: b.Digest}
		}
		s.tell(e)
	}
}

func (s story) sends(m wire.Message, p wire.Party) {
	s.tell(replica.Event{Kind: replica.Sent, Party: p, View: m.View, Packet: wire.Pack(m), To: wire.FirstN(4).Without(p)})
}

// prepare tells of a view up to where the given parties have prepared its block.
func (s story) prepare(b *wire.Block, parties ...wire.Party) {
	s.does(replica.Entered, b, parties...)
	s.sends(wire.Carrying(wire.Propose, b), parties[0])
	s.does(replica.Voted, b, parties...)
	s.does(replica.Prepared, b, parties...)
}

func (s story) commit(b *wire.Block, parties ...wire.Party) {
	s.prepare(b, parties...)
	s.does(replica.Committed, b, parties...)
}

func (s story) deliver(b *wire.Block, d replica.Delivery, parties ...wire.Party) {
	kind := replica.Synced
	if d.Block != nil {
		kind = replica.Delivered
	}
	for _, p := range parties {
		s.tell(replica.Event{Kind: kind, Party: p, View: b.View, Value: wire.Value{Digest: b.Digest}, Delivery: &d})
	}
}

var (
	everyone = []wire.Party{1, 2, 3, 4}

	b1      = wire.NewBlock(1, wire.Genesis(), "", nil)
	b1Other = wire.NewBlock(1, wire.Genesis(), "other", nil)
	b2      = wire.NewBlock(2, b1.Digest, "", nil)
	b2Jumps = wire.NewBlock(2, wire.Genesis(), "", nil)
	bad     = wire.NewBlock(1, wire.Genesis(), "", []byte{0xff})

	firstTx = kv.Span{Count: 1}
	full    = wire.NewBlock(1, wire.Genesis(), "", payload())
	repeats = wire.NewBlock(2, full.Digest, "", payload())
)

func payload() []byte {
	var batch kv.Batch
	batch.Put([]byte("k"), []byte("v"))
	return batch.AppendTo(nil)
}

func at(height uint64, b *wire.Block) replica.Delivery {
	return replica.Delivery{Height: height, Block: b}
}

func applying(height uint64, b *wire.Block, spans ...kv.Span) replica.Delivery {
	return replica.Delivery{Height: height, Block: b, Applied: spans, Progress: kv.Progress{1}}
}

func (s story) inView(view wire.View, kind replica.EventKind, rule string, p wire.Party) {
	s.tell(replica.Event{Kind: kind, Party: p, View: view, Rule: rule})
}

func (s story) deliverBoth(parties ...wire.Party) {
	s.deliver(b1, at(1, b1), parties...)
	s.deliver(b2, at(2, b2), parties...)
}

func (s story) takesIn(b *wire.Block, p wire.Party) {
	s.tell(replica.Event{Kind: replica.Received, Party: p, View: b.View, Packet: wire.Pack(wire.Carrying(wire.Propose, b))})
}

// ignores tells of a party that times out with a proposal in hand.
func (s story) ignores(b *wire.Block, p wire.Party) {
	s.does(replica.Entered, b, p)
	s.takesIn(b, p)
	s.does(replica.TimedOut, b, p)
}

func (s story) refuses(b *wire.Block, p wire.Party) {
	s.sends(wire.Message{Kind: wire.Status, View: 1, Request: &wire.Request{Role: wire.Refuses, Lacks: b.Digest}}, p)
}

// reports has p1 tell p2 of checkpoints, and then end an answer.
func (s story) reports(again bool, views ...wire.View) {
	send := func(m wire.Message) {
		s.tell(replica.Event{Kind: replica.Sent, Party: 1, View: m.View, Packet: &wire.Packet{Message: m}, To: wire.SetOf(2), Again: again})
	}
	for _, view := range views {
		send(wire.Message{Kind: wire.Checkpoint, View: view})
	}
	send(wire.Message{Kind: wire.Status, View: 1, Request: &wire.Request{Role: wire.Answers}})
}

func (s story) submit() { s.asks("SET", "k", "v") }

// breaches are stories that each break one check, with words that the violation must have.
var breaches = []struct {
	property Property
	detail   string
	tell     func(story)
}{
	{Consistency, "of view 1 and p2 committed", func(s story) { s.commit(b1, 1); s.commit(b2Jumps, 2) }},
	{Consistency, "p1 committed " + b1.Digest.Short() + " of view 1 and p2", func(s story) { s.commit(b2Jumps, 2); s.commit(b1, 1) }},
	{Consistency, "neither block extends", func(s story) { s.commit(b1, 1); s.commit(b1Other, 2) }},
	{Consistency, "neither block extends", func(s story) { s.deliver(b1, at(1, b1), 1); s.deliver(b2Jumps, at(1, b2Jumps), 2) }},
	{Consistency, "does not follow", func(s story) { s.deliver(b2, at(1, b2), 1) }},
	{Consistency, "does not follow", func(s story) { s.deliver(b1, at(1, b1), 1, 1) }},
	{Consistency, "p3 jumped", func(s story) { s.deliver(b2, at(2, nil), 3) }},
	{Consistency, "of view 1 and also", func(s story) { s.commit(b1, 1); s.commit(b2Jumps, 1) }},
	{VAConsistency, "in view 1, and afterwards disabled", func(s story) { s.commit(b1, 1); s.does(replica.Disabled, b1, 1) }},
	{VAConsistency, "in view 1, having already disabled", func(s story) { s.does(replica.Disabled, b1, 1); s.commit(b1, 1) }},
	{Liveness, "p2 has stopped in view 1: it is full", func(s story) { s.tell(replica.Event{Kind: replica.Halted, Party: 2, View: 1, Rule: "is full"}) }},
	{Validity, "invalid block", func(s story) { s.commit(bad, 1) }},
	{Validity, "invalid block", func(s story) { s.deliver(bad, at(1, bad), 1) }},
	{VAConsistency, "p2 disabled", func(s story) { s.commit(b1, 1); s.does(replica.Disabled, b1, 2) }},
	{VAConsistency, "p2 disabled", func(s story) { s.does(replica.Disabled, b1, 2); s.commit(b1, 1) }},
	{VAConsistency, "p2 prepared", func(s story) { s.commit(b1, 1); s.prepare(b1Other, 2) }},
	{VAConsistency, "without preparing", func(s story) { s.prepare(b1, 1); s.does(replica.Committed, b1, 2) }},
	{VAValidity, "no correct party had voted", func(s story) { s.does(replica.Prepared, b1, 1) }},
	{VAValidity, "no correct party had voted", func(s story) {
		s.act("corrupt p2 passive")
		s.does(replica.Voted, b1, 2)
		s.does(replica.Prepared, b1, 1)
	}},
	{VAValidity, "invalid block", func(s story) { s.prepare(bad, 1) }},
	{VAInterface, "a second time", func(s story) { s.does(replica.Voted, b1, 1); s.act("restart p1"); s.does(replica.Voted, b1Other, 1) }},
	{VAInterface, "after asking to disable", func(s story) { s.does(replica.TimedOut, b1, 1); s.act("restart p1"); s.does(replica.Voted, b1, 1) }},
	{VAInterface, "votes for both", func(s story) {
		for _, b := range []*wire.Block{b1, b1Other} {
			s.sends(wire.Message{Kind: wire.Vote, View: 1, Value: wire.Value{Digest: b.Digest}}, 1)
		}
	}},
	{StateHash, "has the state", func(s story) {
		s.deliver(b1, at(1, b1), 1)
		s.deliver(b1, replica.Delivery{Height: 1, Block: b1, State: wire.Digest{1}}, 2)
	}},
	{ExactlyOnce, "again", func(s story) {
		s.submit()
		s.deliver(full, applying(1, full, firstTx), 1)
		s.deliver(repeats, applying(2, repeats, firstTx), 1)
	}},
	{ExactlyOnce, "out of order", func(s story) { s.deliver(full, applying(1, full, kv.Span{First: 1, Count: 1}), 1) }},
	{ExactlyOnce, "nobody submitted", func(s story) { s.deliver(full, applying(1, full, firstTx), 1) }},
	{ExactlyOnce, "other transactions", func(s story) { s.submit(); s.deliver(full, at(1, full), 1) }},
	{Recovery, "entered view 3 from view 1", func(s story) { s.does(replica.Entered, b1, 1); s.inView(3, replica.Entered, "", 1) }},
	{Recovery, "came back in view 1, but had been in view 2", func(s story) { s.does(replica.Entered, b2, 1); s.does(replica.Resumed, b1, 1) }},
	{Recovery, "jumped to view 2", func(s story) { s.deliver(b1, at(1, b1), 1); s.inView(2, replica.Recovering, replica.RuleJump, 2) }},
	{Recovery, "only 2 parties could have", func(s story) { s.deliverBoth(1, 2); s.does(replica.Retired, b1, 1) }},
	{Recovery, "which it had retired", func(s story) {
		s.deliverBoth(1, 2, 3)
		s.does(replica.Retired, b1, 1)
		s.sends(wire.Message{Kind: wire.Ready, View: 1}, 1)
	}},
	{Recovery, "proposed in view 1 for the second time", func(s story) { s.prepare(b1, 1); s.sends(wire.Carrying(wire.Propose, b1Other), 1) }},
	{Recovery, "prepared the same block", func(s story) { s.prepare(b1, 1); s.does(replica.Prepared, b1, 1) }},
	{Recovery, "committed in view 1 for", func(s story) { s.commit(b1, 1); s.does(replica.Committed, b1, 1) }},
	{Recovery, "disabled view 1 for", func(s story) { s.does(replica.Disabled, b1, 1, 1) }},
	{Recovery, "asked to disable view 1 for", func(s story) { s.does(replica.TimedOut, b1, 1, 1) }},
	{Recovery, "the same ready in view 1 as if it were new", func(s story) {
		s.sends(wire.Message{Kind: wire.Ready, View: 1}, 1)
		s.sends(wire.Message{Kind: wire.Ready, View: 1}, 1)
	}},
	{Recovery, "while it was still in view 1", func(s story) { s.prepare(b1, 1); s.deliverBoth(1, 2, 3); s.does(replica.Retired, b1, 1) }},
	{Recovery, "p1 led view 1 and did not propose", func(s story) { s.does(replica.Entered, b1, 1); s.does(replica.TimedOut, b1, 1) }},
	{Recovery, "p3 did not vote for the proposal", func(s story) { s.prepare(b1, 1, 3); s.ignores(b2, 3) }},
	{Recovery, "p3 did not vote for the proposal", func(s story) {
		s.prepare(b1, 1)
		s.deliver(b1, at(1, b1), 1)
		s.inView(1, replica.Recovering, replica.RuleJump, 3)
		s.ignores(b2, 3)
	}},
	{Recovery, "a second proposal", func(s story) { s.takesIn(b1, 2); s.takesIn(b1Other, 2) }},
	{Recovery, "without having delivered", func(s story) { s.deliverBoth(1, 2, 3); s.does(replica.Retired, b1, 4) }},
	{Recovery, "p3 has not delivered", func(s story) { s.takesIn(b1, 3); s.commit(b1, 1, 3); s.prepare(b2, 2, 3) }},
	{Recovery, "checkpoint of view 32", func(s story) { s.reports(false, 32, 64, 96); s.reports(true, 64, 96) }},
	{Recovery, "of p2, which is correct too: bad signature", func(s story) {
		s.tell(replica.Event{Kind: replica.Rejected, Party: 1, From: 2, View: 1, Packet: wire.Pack(wire.Message{Kind: wire.Vote, View: 1}), Rule: "bad signature"})
	}},
	{Recovery, "has reported no checkpoint", func(s story) {
		b := wire.NewBlock(32, wire.Genesis(), "", nil)
		s.deliver(b, at(1, b), 1)
		s.does(replica.Voted, b, 1)
	}},
	{Recovery, "that it lacks", func(s story) { s.takesIn(b1, 2); s.refuses(b1, 2) }},
	{Totality, "p4 is still in view 0", func(s story) {
		s.does(replica.Entered, b1, 1, 2, 3)
		s.deliver(b1, at(1, b1), everyone...)
		s.wait(100 * ms)
		s.deliver(b2, at(2, b2), everyone...)
		s.wait(10 * time.Second)
	}},
	{Liveness, "no block has been delivered", func(s story) { s.wait(10 * time.Second) }},
	{Totality, "p4 is still at", func(s story) { s.wait(ms); s.deliver(b1, at(1, b1), 1, 2, 3); s.wait(10 * time.Second) }},
	{VATotality, "p4 had not within d_t = 30ms", func(s story) { s.prepare(b1, 1, 2, 3); s.wait(31 * ms) }},
	{VATotality, "with ⊥", func(s story) { s.does(replica.Disabled, b1, 1); s.wait(31 * ms) }},
	{Latency, "the bound is 3δ = 30ms", func(s story) { s.prepare(b1, everyone...); s.wait(31 * ms); s.does(replica.Committed, b1, 1) }},
	{Latency, "the bound is 5δ = 50ms", func(s story) {
		s.act("corrupt p4 passive")
		s.prepare(b1, everyone...)
		s.wait(51 * ms)
		s.deliver(b1, at(1, b1), 1)
	}},
	{Latency, "the bound is 40ms", func(s story) { s.commit(b1, everyone...); s.wait(41 * ms); s.prepare(b2, 2) }},
	{Latency, "leaves out the correct leader's block", func(s story) { s.prepare(b1, everyone...); s.deliver(b2Jumps, at(1, b2Jumps), 1) }},
}

func TestEachCheckFires(t *testing.T) {
	for _, breach := range breaches {
		s := newStory(t)
		breach.tell(s)
		i := slices.IndexFunc(s.Violations(), func(v Violation) bool { return v.Property == breach.property })
		if i < 0 || s.OK() || !strings.Contains(s.Violations()[i].Detail, breach.detail) || s.Violations()[i].Parties.Empty() {
			t.Errorf("want %s with %q, got %+v", breach.property, breach.detail, s.Violations())
		}
	}
}

func TestWhatIsAllowedPasses(t *testing.T) {
	for name, tell := range map[string]func(story){
		"a commit at the bound":              func(s story) { s.prepare(b1, everyone...); s.wait(30 * ms); s.does(replica.Committed, b1, 1) },
		"two prepared blocks":                func(s story) { s.prepare(b1, 1); s.prepare(b1Other, 2); s.does(replica.Disabled, b1, 3) },
		"a skipped block":                    func(s story) { s.prepare(b1, 1); s.commit(b2Jumps, 2) },
		"a corrupt party":                    func(s story) { s.commit(b1, 1); s.act("corrupt p2 passive"); s.commit(b1Other, 2) },
		"amnesia":                            func(s story) { s.commit(b1, 1); s.act("restart p1 amnesia"); s.commit(b1Other, 1) },
		"a jump":                             func(s story) { s.deliver(b1, at(1, b1), 1); s.deliver(b1, at(1, nil), 2) },
		"retiring on a corrupt party's word": func(s story) { s.act("corrupt p3 passive"); s.deliverBoth(1, 2); s.does(replica.Retired, b1, 1) },
		"entering a view after a jump": func(s story) {
			s.does(replica.Entered, b1, 2)
			s.deliverBoth(1)
			s.inView(2, replica.Recovering, replica.RuleJump, 2)
			s.inView(3, replica.Entered, "", 2)
		},
		"no vote for an unsafe block":   func(s story) { s.prepare(b1, 1, 3); s.ignores(b2Jumps, 3) },
		"a full list of checkpoints":    func(s story) { s.reports(false, 32, 64, 96); s.reports(true, 96, 32) },
		"refusing an unseen block":      func(s story) { s.takesIn(b1, 2); s.refuses(b1, 3) },
		"no vote or proposal in a rest": func(s story) { s.inView(1, replica.Recovering, replica.RuleRest, 1); s.ignores(b1, 1) },
		"a stall without quorum":        func(s story) { s.act("crash p1,p2"); s.wait(time.Minute) },
		"a slow commit after a fault": func(s story) {
			s.prepare(b1, everyone...)
			s.act("restart p2")
			s.wait(time.Second)
			s.does(replica.Committed, b1, 1)
		},
		"a repeat that is skipped": func(s story) {
			s.submit()
			s.deliver(full, applying(1, full, firstTx), 1)
			s.deliver(repeats, applying(2, repeats), 1)
		},
	} {
		s := newStory(t)
		if tell(s); !s.OK() {
			t.Errorf("%s: %+v", name, s.Violations())
		}
	}
}

func TestExpectations(t *testing.T) {
	for line, want := range map[string]bool{
		"height >= 1": true, "height >= 2": false, "height <= 1": true, "height <= 0": false, "height <= 2": true,
		"commit-latency <= 25ms": true, "commit-latency <= 24ms": false,
		"view 1 committed": true, "view 2 committed": false, "view 2 disabled": true, "view 1 disabled": false,
		"view 2 prepared 1": true, "view 2 prepared 2": false, "violation": false,
		"transactions >= 0": true, "transactions >= 1": false, "transactions <= 0": true,
	} {
		s := newStory(t, line)
		s.prepare(b1, everyone...)
		s.does(replica.Committed, b1, 1)
		s.wait(25 * ms)
		s.deliver(b1, at(1, b1), everyone...)
		s.prepare(b2, 1)
		s.prepare(b2Jumps, 2) // two blocks, but not at one party
		s.does(replica.Disabled, b2, 3)
		if s.OK() != want {
			t.Errorf("%s: %+v", line, s.Outcomes())
		}
	}
	if newStory(t, "commit-latency <= 1h").OK() {
		t.Error("a latency was met without a commit")
	}
	for _, breach := range breaches {
		s := newStory(t, "violation")
		if breach.tell(s); s.OK() != breach.property.Safety() {
			t.Errorf("a violation of %s: OK is %v", breach.property, s.OK())
		}
	}
}

func TestOldViewsAreForgottenUnlessAPartyHoldsThem(t *testing.T) {
	s := newStory(t)
	s.commit(b1, 1)
	s.act("crash p4")
	for view := wire.View(2); view < 5000; view++ {
		for _, p := range everyone[:3] {
			s.tell(replica.Event{Kind: replica.TimedOut, Party: p, View: view})
			s.tell(replica.Event{Kind: replica.Retired, Party: p, View: view - 1})
		}
	}
	if kept := len(s.history.views); kept > 5*keptViews {
		t.Errorf("%d views are kept", kept)
	}
	s.act("restart p4")
	if s.does(replica.Disabled, b1, 4); !slices.ContainsFunc(s.Violations(), func(v Violation) bool { return v.Property == VAConsistency }) {
		t.Error("p4 disabled a committed view unnoticed")
	}
}

func TestHistogram(t *testing.T) {
	var h Histogram
	for i := 1; i <= 1000; i++ {
		h.add(time.Duration(i)*time.Hour, 1<<20) // the sum passes 64 bits
	}
	s := h.Summary()
	near := func(got, want time.Duration) bool { return got >= want && got-want <= want/250 }
	if s.Min != time.Hour || s.Max != 1000*time.Hour || s.Mean != 500*time.Hour+30*time.Minute || !near(s.P50, 500*time.Hour) || !near(s.P99, 990*time.Hour) {
		t.Errorf("%+v", s)
	}
}

func TestWhatOnlyAWatchedRunTellsMovesNoDeadline(t *testing.T) {
	watched, quiet, vote := newStory(t), newStory(t), wire.Pack(wire.Message{Kind: wire.Vote, View: 1})
	watched.Notice(&event.Notice{At: 3 * ms, Kind: event.Flying, Packet: vote})
	watched.Observe(&replica.Event{At: 7 * ms, Kind: replica.Received, Party: 1, View: 1, Packet: vote})
	watched.wait(10 * time.Second)
	quiet.wait(10 * time.Second)
	if a, b := watched.Violations(), quiet.Violations(); len(a) == 0 || len(b) == 0 || a[0].At != b[0].At || a[0].Detail != b[0].Detail {
		t.Errorf("watched, the run has %+v, and otherwise %+v", a, b)
	}
}
