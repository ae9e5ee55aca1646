package cluster_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/wire"
)

func lines(script string) []string { return strings.Split(script, "; ") }

// times returns when events happened, in milliseconds.
func times(events []replica.Event) (at []float64) {
	for _, e := range events {
		at = append(at, float64(e.At)/float64(ms))
	}
	return at
}

func (r *tape) heard(p wire.Party) []replica.Event {
	return r.where(func(e *replica.Event) bool {
		return e.Party == p && e.From != p && (e.Kind == replica.Received || e.Kind == replica.Rejected || e.Kind == replica.Parked)
	})
}

func TestAPausedPartyDoesNothingAndLosesNothing(t *testing.T) {
	r, tape := record(t, planOf(t, "duration=1s leaders=1,2,3", "at 105ms pause p4", "at 705ms resume p4"))
	if during := tape.where(func(e *replica.Event) bool { return e.Party == 4 && 105*ms < e.At && e.At < 705*ms }); len(during) > 0 {
		t.Errorf("while paused: %+v", during[0])
	}
	sent := tape.where(func(e *replica.Event) bool { return e.Kind == replica.Sent && e.To.Has(4) && e.At <= 990*ms })
	heard := tape.heard(4)
	if len(heard) != len(sent) || tape.noticed(event.Lost) > 0 || r.Parties[3].Height != r.Parties[0].Height {
		t.Fatalf("p4 heard %d of %d messages, and is at %+v", len(heard), len(sent), r.Parties[3])
	}
	for i := range sent {
		if heard[i].From != sent[i].Party || heard[i].Packet.Kind != sent[i].Packet.Kind || heard[i].Packet.View != sent[i].Packet.View {
			t.Fatalf("message %d came out of order", i)
		}
	}
}

func TestAPauseCanFreezeAStepHalfway(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=200ms", "at view 1 pause p1", "at 100ms resume p1"))
	if got := arrivals(tape, 2); !slices.Equal(got, []time.Duration{110}) {
		t.Errorf("the proposal came at %d", got)
	}
}

func TestViewTimers(t *testing.T) {
	// The leader is down, so p2 waits for its timeout of 350ms.
	for script, want := range map[string][]float64{
		"heal":                                  {350},
		"skew p2 2":                             {175},
		"skew p2 0.5":                           {700},
		"skew p3 2":                             {350},
		"at 150ms skew p2 4":                    {200},
		"skew p2 2; at 100ms skew p2 1":         {250},
		"skew p2 2; at 100ms restart p2":        {275},
		"timeout p2":                            {0},
		"at 30ms timeout p2,p3":                 {30},
		"at view 1 timeout p2":                  {0},
		"at 5ms pause p2; at 500ms resume p2":   {500},
		"at 5ms pause p2; at 100ms restart p2":  {450},
		"pause p2; at 100ms resume p2":          {450},
		"manual":                                nil,
		"manual; at 600ms timeout p2":           {600},
		"manual; at 600ms manual off":           {600},
		"drop all; slow p2 7ms":                 {357},
		"slow p2 1h; at 400ms slow p2 0":        {400},
		"at 1ms pause p2; at 2ms timeout p2":    nil,
		"at 9ms timeout p2; at 10ms timeout p2": {9},
	} {
		_, tape := record(t, planOf(t, "duration=750ms leaders=1 n=7", lines("crash p1,p5,p6; "+script)...))
		if got := times(tape.of(replica.TimedOut, 2)); !slices.Equal(got, want) {
			t.Errorf("%s: p2 timed out at %v, want %v", script, got, want)
		}
	}
}

func TestASlowPartyTakesOneMessageAfterAnother(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=29ms", "slow p4 2ms"))
	// The proposal and the leader's vote come at 10ms, and two messages each of p2 and p3 at 20ms.
	if got, want := times(tape.heard(4)), []float64{12, 14, 22, 24, 26, 28}; !slices.Equal(got, want) {
		t.Errorf("p4 handled messages at %v, want %v", got, want)
	}
	for slowness, late := range map[string]bool{"1ms": false, "20ms": true} {
		_, tape = record(t, planOf(t, "duration=300ms", "slow p4 "+slowness))
		if got := tape.noticed(event.Late) > 0; got != late {
			t.Errorf("at %s a message: late is %v", slowness, got)
		}
	}
}

func TestACrashAfterAMessageLosesTheRestOfTheStep(t *testing.T) {
	for _, script := range []string{"crash p1 after propose", "corrupt p1 passive; crash p1 after propose"} {
		r, tape := record(t, planOf(t, "duration=100ms", lines(script)...))
		if sent := tape.of(replica.Sent, 1); len(sent) != 1 || !r.Parties[0].Crashed || !slices.Equal(arrivals(tape, 2), []time.Duration{10}) {
			t.Errorf("%s: p1 sent %d messages, and is %+v", script, len(sent), r.Parties[0])
		}
	}
	r, tape := record(t, planOf(t, "duration=1s", "at 35ms crash p3 after ready", "at 500ms restart p3"))
	sent := tape.where(func(e *replica.Event) bool { return e.Party == 3 && 35*ms < e.At && e.At < 500*ms })
	if last := sent[len(sent)-1]; last.Kind != replica.Sent || last.Packet.Kind != wire.Ready || r.Parties[2].Height != r.Parties[0].Height {
		t.Errorf("p3 last did %+v, and ends at %+v", last, r.Parties[2])
	}
}

func TestAForgetfulDiskLosesTheLastRecords(t *testing.T) {
	// By 15ms p2 has voted in view 1. It votes anew only if it has forgotten that.
	for script, votes := range map[string]int{"restart p2": 1, "restart p2 forget 1": 1, "restart p2 forget 3": 2, "restart p2 forget 1000": 2} {
		_, tape := record(t, planOf(t, "duration=19ms", "corrupt p1 passive", "at 15ms "+script, "at 5ms send p1 propose 1 proposal to p2", "at 6ms send p1 propose 1 proposal to p2"))
		if got := len(tape.of(replica.Voted, 2)); got != votes {
			t.Errorf("%s: p2 voted %d times, want %d", script, got, votes)
		}
	}
}

func TestWhatWaitsForAPausedPartyIsBounded(t *testing.T) {
	c, err := cluster.New(planOf(t, "load=100000 payload=4096 leaders=1,2,3", "at 5ms pause p4"), cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	var backlog [2]int
	for i, until := range []time.Duration{3 * time.Second, 4 * time.Second} {
		if err := c.Run(t.Context(), until); err != nil {
			t.Fatal(err)
		}
		c.Read(func(s cluster.State) { backlog[i] = s.Process(4).Backlog })
	}
	if backlog[0] == 0 || backlog[1] != backlog[0] {
		t.Errorf("the backlog went from %d to %d", backlog[0], backlog[1])
	}
}

func TestProcessFaultsOnLoopback(t *testing.T) {
	party := func(s cluster.State, p wire.Party) wire.View { return s.Checker().Parties()[p-1].View }
	t.Run("pause", func(t *testing.T) {
		t.Parallel()
		l := startLive(t, "delay=1ms leaders=1,2,3")
		l.awaitBlocks(2)
		l.do("pause p4")
		var frozen int
		var view wire.View
		l.Read(func(s cluster.State) { frozen, view = len(l.events), party(s, 1) })
		l.await("the others go on", func(s cluster.State) bool { return party(s, 1) > view+10 && s.Process(4).Backlog > 0 })
		l.Read(func(cluster.State) {
			if i := slices.IndexFunc(l.events[frozen:], func(e replica.Event) bool { return e.Party == 4 }); i >= 0 {
				t.Errorf("while paused: %+v", l.events[frozen+i])
			}
		})
		l.do("resume p4")
		l.await("p4 back", func(s cluster.State) bool { return party(s, 4) > view+20 })
	})
	t.Run("slow", func(t *testing.T) {
		t.Parallel()
		l := startLive(t, "delay=0 leaders=1,2,3 bound=1s", "slow p4 5ms")
		l.await("20 messages at p4", func(cluster.State) bool { return len(l.heard(4)) >= 20 })
		l.Read(func(cluster.State) {
			if at := l.heard(4)[19].At; at < 100*ms {
				t.Errorf("they took %v", at)
			}
		})
	})
	// Nothing else can end a view with a crashed leader and such a timeout before the test gives up.
	for action, timeout := range map[string]string{"timeout all": "1h", "skew all 100": "61s"} {
		t.Run(action, func(t *testing.T) {
			t.Parallel()
			l := startLive(t, "delay=1ms timeout="+timeout, "crash p1")
			l.await("view 1", func(s cluster.State) bool { return min(party(s, 2), party(s, 3), party(s, 4)) == 1 })
			l.do(action)
			l.await("view 2", func(s cluster.State) bool { return party(s, 2) > 1 })
		})
	}
	for _, delay := range []string{"0", "5ms"} {
		t.Run("crash after, with a delay of "+delay, func(t *testing.T) {
			t.Parallel()
			l := startLive(t, "timeout=1h delay="+delay, "crash p1 after propose")
			l.await("the block of view 1", func(s cluster.State) bool { return s.Checker().Height() > 0 })
			l.Read(func(s cluster.State) {
				if sent := l.of(replica.Sent, 1); len(sent) != 1 || s.Process(1).Up {
					t.Errorf("p1 sent %d messages, and is %+v", len(sent), s.Process(1))
				}
			})
			l.do("restart p1 forget 1")
			l.await("p1 back", func(s cluster.State) bool { return party(s, 1) > 5 })
		})
	}
	t.Run("value", func(t *testing.T) {
		t.Parallel()
		l := startLive(t, "delay=1ms", "drop all kind vote view 2 value proposal")
		l.awaitBlocks(3)
		l.Read(func(cluster.State) {
			if disabled := l.of(replica.Disabled, 1); !slices.ContainsFunc(disabled, func(e replica.Event) bool { return e.View == 2 }) {
				t.Errorf("p1 disabled %+v", disabled)
			}
		})
	})
}
