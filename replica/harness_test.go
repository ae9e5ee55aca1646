package replica

import (
	"slices"
	"testing"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// subject is p4 of four parties that run third. The test plays the other three.
type subject struct {
	*Replica
	t       *testing.T
	journal Journal
	records []Record
	last    []Effect // of the latest call
	head    *wire.Block
	clock   time.Duration
	alarm   Timer // the latest recovery timer
}

func testConfig() Config {
	return Config{
		Protocol: va.Builtin()[0], Config: va.Config{Self: 4, N: 4, F: 1, Bound: 50 * time.Millisecond},
		Leader: func(v wire.View) wire.Party { return wire.Party((v-1)%4 + 1) }, Timeout: 350 * time.Millisecond,
	}
}

func newSubject(t *testing.T) *subject { return startSubject(t, testConfig()) }

func startSubject(t *testing.T, config Config) *subject {
	s := &subject{Replica: New(config), t: t, head: wire.NewBlock(0, wire.Digest{}, "", nil)}
	return s.feed(Input{Kind: Start})
}

func (s *subject) feed(inputs ...Input) *subject {
	s.last = nil
	for _, in := range inputs {
		in.Now = s.clock
		s.last = s.Step(in, s.last)
	}
	for _, e := range s.last {
		if e.Kind == Write {
			s.journal.Append(&e.Record)
			s.records = append(s.records, e.Record)
		}
		if e.Kind == SetTimer && e.Timer.Kind == RecoveryTimer {
			s.alarm = e.Timer
		}
	}
	return s
}

// hear delivers a message from each of the given parties.
func (s *subject) hear(m wire.Message, from ...wire.Party) *subject {
	var inputs []Input
	for _, p := range from {
		inputs = append(inputs, Input{Kind: Receive, From: p, Packet: wire.Unpack(wire.Pack(m).Bytes)})
	}
	return s.feed(inputs...)
}

func about(kind wire.Kind, b *wire.Block) wire.Message {
	return wire.Message{Kind: kind, View: b.View, Value: wire.Value{Digest: b.Digest}}
}

func (s *subject) propose(b *wire.Block) *subject {
	return s.hear(wire.Carrying(wire.Propose, b), s.config.Leader(b.View))
}

func (s *subject) disable(view wire.View) *subject {
	return s.hear(wire.Message{Kind: wire.Ready, View: view}, 1, 2)
}

func (s *subject) tick() *subject { return s.feed(Input{Kind: Expire, Timer: Timer{Kind: TickTimer}}) }

// commitTo takes the subject through good views, and returns the last checkpoint that it reported.
func (s *subject) commitTo(last wire.View) (report wire.Message) {
	for s.head.View < last {
		s.head = wire.NewBlock(s.head.View+1, s.head.Digest, "", nil)
		if s.config.Leader(s.head.View) != 4 {
			s.propose(s.head)
		}
		s.hear(about(wire.Vote, s.head), 1, 2)
		if sent := s.hear(about(wire.Commit, s.head), 1, 2).sent(wire.Checkpoint); len(sent) > 0 {
			report = sent[0].Packet.Message
		}
	}
	return report
}

func (s *subject) events(kind EventKind) []Event {
	var events []Event
	for _, e := range s.last {
		if (e.Kind == Emit || e.Kind == Send) && e.Event.Kind == kind {
			events = append(events, e.Event)
		}
	}
	return events
}

func (s *subject) sent(kind wire.Kind) []Event {
	return slices.DeleteFunc(s.events(Sent), func(e Event) bool { return e.Packet.Kind != kind })
}

// expect checks the views of the latest events of a kind.
func (s *subject) expect(kind EventKind, views ...wire.View) *subject {
	s.t.Helper()
	var got []wire.View
	for _, e := range s.events(kind) {
		got = append(got, e.View)
	}
	if !slices.Equal(got, views) {
		s.t.Errorf("%v in the views %v, want %v", kind, got, views)
	}
	return s
}

func (s *subject) expectRejected(reason string) {
	s.t.Helper()
	if rejected := s.events(Rejected); len(rejected) != 1 || rejected[0].Rule != reason || len(s.events(Sent)) > 0 {
		s.t.Errorf("rejected %+v, want %q and silence", rejected, reason)
	}
}

func child(view wire.View, parent *wire.Block) *wire.Block {
	return wire.NewBlock(view, parent.Digest, "", nil)
}

// ring lets time pass until the recovery timer fires.
func (s *subject) ring() *subject {
	s.clock = s.Replica.alarm.at
	return s.feed(Input{Kind: Expire, Timer: s.alarm})
}

// restart returns the party as it comes back from its journal.
func (s *subject) restart() *subject {
	s.t.Helper()
	r, err := Restart(s.config, &s.journal)
	if err != nil {
		s.t.Fatal(err)
	}
	return (&subject{Replica: r, t: s.t, journal: s.journal.Clone(), head: s.head}).feed(Input{Kind: Start})
}

// paths returns the views in which the latest call took a path of recovery.
func (s *subject) paths(rule string) (views []wire.View) {
	for _, e := range s.events(Recovering) {
		if e.Rule == rule {
			views = append(views, e.View)
		}
	}
	return views
}

func (s *subject) expectPath(rule string, views ...wire.View) *subject {
	s.t.Helper()
	if got := s.paths(rule); !slices.Equal(got, views) {
		s.t.Errorf("%s in the views %v, want %v", rule, got, views)
	}
	return s
}

// asked returns the party that the latest call sent its one Fetch to, or 0 if it sent none.
func (s *subject) asked() wire.Party {
	s.t.Helper()
	fetches := s.sent(wire.Fetch)
	if len(fetches) == 0 {
		return 0
	}
	if len(fetches) > 1 || fetches[0].To.Len() > 1 {
		s.t.Errorf("it asked more than one party: %+v", fetches)
	}
	return fetches[0].To.First()
}
