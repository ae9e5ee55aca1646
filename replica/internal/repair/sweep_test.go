package repair

import (
	"slices"
	"testing"

	"simplexlab/wire"
)

func TestASweepWidensWithEachAnswerAndEndsWhereThePeerWas(t *testing.T) {
	var s Sweep
	s.Want(1, false)
	var spans []wire.View
	for ask, ok := s.Next(1, wire.MaxView); ok; ask, ok = s.Next(1, wire.MaxView) {
		if _, again := s.Next(1, wire.MaxView); again {
			t.Fatal("two requests are outstanding")
		}
		spans = append(spans, ask.Until-ask.From)
		s.Answered(ask, 500+ask.Until) // the peer keeps moving
	}
	if !slices.Equal(spans, []wire.View{8, 32, 128, 256, 256}) {
		t.Errorf("it asked for %v views", spans)
	}
}

func TestASilentPeerGetsOnlyProbesUntilItSpeaks(t *testing.T) {
	var s Sweep
	s.Want(5, false)
	s.Next(1, 100)
	for range answerTicks + 1 {
		s.Tick()
	}
	s.Want(5, false)
	if ask, ok := s.Next(1, 100); !ok || ask.From != ask.Until || s.Busy() {
		t.Errorf("it sent %+v", ask)
	}
	s.Alive()
	if ask, _ := s.Next(1, 100); ask != (Ask{From: 5, Until: 13}) {
		t.Errorf("it went on with %+v", ask)
	}
}

func TestASweepThatCannotGoOnStartsOver(t *testing.T) {
	var s Sweep
	s.Want(1, false)
	ask, _ := s.Next(1, 8)
	s.Answered(ask, 1000)
	if _, ok := s.Next(1, 8); ok {
		t.Error("it asked beyond the last view")
	}
	s.Want(1, false)
	if ask, _ := s.Next(1, 8); ask.From != 1 {
		t.Errorf("it asked %+v", ask)
	}
}

func TestTwoMessagesOfOneSortAreBothSentAgain(t *testing.T) {
	ready := func(digest byte) *wire.Packet {
		return wire.Pack(wire.Message{Kind: wire.Ready, View: 1, Value: wire.Value{Digest: wire.Digest{digest}}})
	}
	a, b, bot := ready(1), ready(2), ready(0)
	heard := SortOf(&a.Message) | SortOf(&bot.Message)
	if got := heard.Missing(nil, []*wire.Packet{a, bot}); len(got) != 0 {
		t.Errorf("it repeats %d messages that were heard", len(got))
	}
	if got := heard.Missing(nil, []*wire.Packet{a, bot, b}); !slices.Equal(got, []*wire.Packet{a, b}) {
		t.Errorf("it repeats %d messages, want the two for blocks", len(got))
	}
}

func FuzzHeard(f *testing.F) {
	f.Add([]byte{0, 3, 0x81, 1})
	f.Fuzz(func(t *testing.T, text []byte) {
		var views []Heard
		for rest := text; len(rest) > 0; {
			var h Heard
			h, rest = NextHeard(rest)
			views = append(views, h)
		}
		rest := []byte(EncodeHeard(0, wire.View(len(views)), func(v wire.View) Heard { return views[v] }))
		for i, want := range views {
			var got Heard
			if got, rest = NextHeard(rest); got != want {
				t.Fatalf("view %d came back as %b, want %b", i, got, want)
			}
		}
	})
}
