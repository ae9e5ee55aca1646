package repair

import (
	"testing"
	"time"

	"simplexlab/wire"
)

func wanting(count int) *Fetcher {
	f := NewFetcher(4, 4, 1, time.Second, 0)
	for i := range count {
		f.Add(Want{Digest: wire.Digest{1, byte(i)}, First: 1})
	}
	return &f
}

// drain returns all that the fetcher asks for now, and of whom.
func drain(f *Fetcher, now time.Duration) map[wire.Digest]wire.Party {
	asked := map[wire.Digest]wire.Party{}
	for w, source := f.Next(now, false); source != 0; w, source = f.Next(now, false) {
		asked[w.Digest] = source
	}
	return asked
}

func TestTheWindowDoublesWithEachRoundOfAnswers(t *testing.T) {
	f := wanting(250)
	for _, want := range []int{4, 8, 16, 32, 64, 64} {
		asked := drain(f, 0)
		if len(asked) != want {
			t.Fatalf("it asked for %d things at once, want %d", len(asked), want)
		}
		for digest, source := range asked {
			f.Answered(source, digest, 0)
		}
	}
}

func TestASilentSourceCostsOneWait(t *testing.T) {
	f := wanting(40)
	drain(f, 0)
	at, _ := f.Due()
	if f.PassOver(at-1) != 0 || f.PassOver(at) != 1 {
		t.Fatal("p1 was not passed over at its deadline")
	}
	for f.Len() > 0 {
		for digest, source := range drain(f, at) {
			if f.Answered(source, digest, at); source == 1 {
				t.Fatal("it asked p1 again")
			}
		}
	}
}

func TestFPartiesCannotMoveTheRoundTrip(t *testing.T) {
	r := newRoundTrip(4, 1, time.Second)
	r.sample(0, time.Nanosecond)
	if r.patience() < 2*time.Second {
		t.Errorf("one quick party made it wait only %v", r.patience())
	}
	r.sample(0, time.Hour)
	r.sample(1, time.Millisecond)
	r.sample(2, time.Millisecond)
	if r.patience() != 2*time.Millisecond {
		t.Errorf("one slow party made it wait %v", r.patience())
	}
}

func TestBlocksThatEveryoneRefusesHoldNothingElseUp(t *testing.T) {
	for _, onlyUrgent := range []bool{false, true} {
		f := wanting(50)
		for asked := drain(f, 0); len(asked) > 0; asked = drain(f, 0) {
			for digest, source := range asked {
				f.Refused(source, digest)
			}
		}
		block, piece := wire.Digest{2}, wire.Digest{3}
		f.Add(Want{Digest: block})
		f.Add(Want{Digest: piece, Piece: true})
		f.Tick()
		first, _ := f.Next(0, onlyUrgent)
		second, _ := f.Next(0, onlyUrgent)
		if first.Digest != piece || (second.Digest == block) == onlyUrgent {
			t.Errorf("with onlyUrgent %v, it asks for %s and then %s", onlyUrgent, first.Digest.Short(), second.Digest.Short())
		}
	}
}
