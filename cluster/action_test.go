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

// arrivals returns when p1's proposal of view 1 reached a party.
func arrivals(tape *tape, p wire.Party) []time.Duration {
	var times []time.Duration
	for _, e := range tape.where(func(e *replica.Event) bool {
		return e.Kind != replica.Sent && e.Party == p && e.View == 1 && e.Packet != nil && e.Packet.Kind == wire.Propose
	}) {
		times = append(times, e.At/ms)
	}
	return times
}

func TestLinkRules(t *testing.T) {
	type at = []time.Duration
	for _, test := range []struct {
		script string
		p2, p3 at
	}{
		{"heal", at{10}, at{10}},
		{"delay p2 30ms", at{40}, at{10}},
		{"delay p2 -> p1 30ms", at{10}, at{10}},
		{"delay all 30ms; delay p2 5ms", at{15}, at{40}},
		{"delay all 30ms; delay p2 0", at{10}, at{40}},
		{"delay all 30ms; heal p1 -> p3", at{40}, at{10}},
		{"delay all kind vote 30ms", at{10}, at{10}},
		{"delay all kind vote,propose view 1 30ms", at{40}, at{40}},
		{"delay all view 2 30ms", at{10}, at{10}},
		{"at 1ms delay all 30ms", at{10}, at{10}},
		{"delay all 30ms; at 1ms heal", at{40}, at{40}},
		{"drop p1 -> p2", nil, at{10}},
		{"duplicate p3", at{10}, at{10, 10}},
		{"hold p1; at 50ms heal p2", at{60}, nil},
		{"hold p1; delay p1 5ms; at 50ms heal kind vote", nil, nil},
		{"partition p1,p2 | p3,p4; at 50ms heal", at{10}, at{60}},
		{"partition p1 | p2", nil, at{10}},
		{"crash p2; at 5ms restart p2", nil, at{10}},
		{"at 5ms crash p2", nil, at{10}},
		{"at 5ms crash p1", at{10}, at{10}},
		{"at view 1 crash p1", nil, nil},
	} {
		_, tape := record(t, planOf(t, "duration=90ms", strings.Split(test.script, "; ")...))
		if p2, p3 := arrivals(tape, 2), arrivals(tape, 3); !slices.Equal(p2, test.p2) || !slices.Equal(p3, test.p3) {
			t.Errorf("%s: the proposal reached p2 at %d and p3 at %d, want %d and %d", test.script, p2, p3, test.p2, test.p3)
		}
		if own := arrivals(tape, 1); test.script != "at view 1 crash p1" && !slices.Equal(own, at{0}) {
			t.Errorf("%s: p1 heard itself at %d", test.script, own)
		}
	}
}

func TestAShareOfMessagesIsDropped(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=20s", "drop p1 -> p2 30%"))
	sent := tape.where(func(e *replica.Event) bool { return e.Kind == replica.Sent && e.Party == 1 && e.To.Has(2) })
	if share := 100 * tape.noticed(event.Lost) / len(sent); share < 27 || share > 33 {
		t.Errorf("%d%% of %d messages were lost", share, len(sent))
	}
}

func TestALinkHoldsSoMuchAndLosesTheRest(t *testing.T) {
	r, tape := record(t, planOf(t, "duration=62s leaders=1,3", "hold p1 -> p2", "at 60s heal"))
	if held, lost := tape.noticed(event.Held), tape.noticed(event.Lost); held != 2048 || lost == 0 || r.Height < 3000 {
		t.Errorf("%d held and %d lost, at height %d", held, lost, r.Height)
	}
}

func TestBandwidthMakesLargeMessagesCostTime(t *testing.T) {
	latency := func(settings string) time.Duration {
		r, _ := record(t, planOf(t, "duration=300ms protocol=simplex "+settings))
		return r.CommitLatency.Mean
	}
	unlimited, small, large := latency("signature=mldsa44"), latency("bandwidth=50Mbit"), latency("bandwidth=50Mbit signature=mldsa44")
	if unlimited != 30*ms || small <= unlimited || small > 31*ms || large < 33*ms {
		t.Errorf("commits took %v without a limit, %v with Ed25519 and %v with ML-DSA", unlimited, small, large)
	}
}

func TestSendSpeaksForACorruptParty(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=100ms protocol=simplex", "corrupt p2 silent",
		"at 15ms send p2 vote 1 proposal to p3", "at 30ms send p2 vote 2 A to p3", "at 30ms send p2 propose 2 A to p3",
		"at 30ms send p2 vote 2 bot to p3", "at 30ms send p2 finalize 2 to p3"))
	heard := tape.where(func(e *replica.Event) bool { return e.Kind == replica.Received && e.From == 2 && e.Party != 2 })
	first := tape.of(replica.Prepared, 1)[0].Value
	if len(heard) != 5 || heard[0].Packet.Value != first || heard[1].Packet.Value != heard[2].Packet.Value ||
		heard[2].Packet.Block.Parent != first.Digest || !heard[3].Packet.Value.IsBot() || heard[4].Packet.Kind != wire.Finalize {
		t.Errorf("p3 heard %+v", heard)
	}
}

func TestPutReachesEveryStoreEvenIfItsBlockIsOrphaned(t *testing.T) {
	c, err := cluster.New(planOf(t, "", "put colour red", "drop all kind propose view 1", "at 1s put colour blue", "at 1s put size 3"), cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for _, step := range []struct {
		until time.Duration
		want  []cluster.Entry
	}{
		{300 * ms, nil},
		{900 * ms, []cluster.Entry{{Key: "colour", Value: "red"}}},
		{1100 * ms, []cluster.Entry{{Key: "colour", Value: "blue"}, {Key: "size", Value: "3"}}},
	} {
		if err := c.Run(t.Context(), step.until); err != nil {
			t.Fatal(err)
		}
		c.Read(func(s cluster.State) {
			for p := range wire.FirstN(4).All() {
				if got := s.Contents(p); !slices.Equal(got, step.want) {
					t.Errorf("at %v, %v holds %v, want %v", step.until, p, got, step.want)
				}
			}
		})
	}
}

func TestActionsThatCannotBeCarriedOutSayWhy(t *testing.T) {
	c, err := cluster.New(planOf(t, "", "corrupt p2 silent", "at 1ms send p2 vote 9 proposal to all"), cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(t.Context(), 50*ms); err != nil {
		t.Fatal(err)
	}
	if skipped := c.Report().Skipped; len(skipped) != 1 || !strings.Contains(skipped[0], "no party holds a proposal for view 9") {
		t.Errorf("skipped %q", skipped)
	}
	for line, want := range map[string]string{
		"crash p9": "p9", "send p1 vote 2 A to all": "p1 is not corrupt", "at 10ms crash p1": "has passed", "at view 1 crash p1": "has passed",
	} {
		if _, err := c.Do(actionOf(t, line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestGuaranteesSayWhatIsOffAndWhy(t *testing.T) {
	for _, test := range []struct{ settings, script, unsafe, unlive string }{
		{"", "crash p1", "", ""},
		{"", "corrupt p1 silent; crash p1", "", ""},
		{"", "crash p1,p2", "", "p1,p2 are crashed or corrupt"},
		{"", "crash all; at 1s restart all", "", ""},
		{"", "corrupt p1 passive; crash p2", "", "p1,p2 are crashed or corrupt"},
		{"", "corrupt p1,p2 passive", "p1,p2 are corrupt", "safety"},
		{"", "corrupt p1 passive; at 1s restart p2 amnesia", "p1,p2 are corrupt", "safety"},
		{"", "delay p1 40ms", "", ""},
		{"", "delay p1 41ms", "", "takes 51ms, more than Δ = 50ms"},
		{"jitter=1ms bound=50ms", "delay p1 40ms", "", "takes 51ms"},
		{"bound=5ms", "heal", "", "more than Δ"},
		{"", "drop p1 -> p2 kind ready 1%", "", "p1 → p2 loses messages"},
		{"", "drop p1 -> p2 view 3", "", ""},
		{"", "drop p1 -> p2 view 3000", "", "loses messages"},
		{"", "hold p3", "", "holds messages"},
		{"", "hold p3; crash p3", "", ""},
		{"", "hold p3; corrupt p3 passive", "", ""},
		{"", "partition p1,p2 | p3,p4; at 1s heal p1,p2", "", ""},
		{"", "duplicate all", "", ""},
		{"timeout=349ms", "heal", "", "below the paper's 7Δ = 350ms"},
		{"leaders=1", "crash p1", "", "among the leaders"},
		{"bandwidth=10kB load=1000 block-size=512KiB", "heal", "", "under this load"},
		{"protocol=sync", "crash p1; at 1s restart p1", "", ""},
		{"protocol=sync", "crash p1; at 1s restart p1; at 1500ms restart p2", "counts a crash as a fault", "safety"},
		{"protocol=sync", "delay p1 -> p2 41ms; at 100ms heal", "from p1 to p2 was late at 0s", "safety"},
		{"protocol=sync", "corrupt p1 passive; drop p1", "", ""},
	} {
		g := runWith(t, planOf(t, "duration=2s "+test.settings, strings.Split(test.script, "; ")...), cluster.Options{}).Guarantees
		if g.Safety.Holds != (test.unsafe == "") || !strings.Contains(g.Safety.Reason, test.unsafe) ||
			g.Liveness.Holds != (test.unlive == "") || !strings.Contains(g.Liveness.Reason, test.unlive) {
			t.Errorf("%s %s: %+v", test.settings, test.script, g)
		}
	}
}

func TestAStallIsExplainedAndIsNoViolation(t *testing.T) {
	r, _ := record(t, planOf(t, "", "at 100ms crash p3,p4"))
	if !r.OK || r.Stall == nil || r.Stall.Waits[0].Parties != wire.SetOf(1, 2) || !strings.Contains(r.Stall.Waits[0].For, "p3 (crashed)") {
		t.Errorf("ok %v, stall %+v", r.OK, r.Stall)
	}
	if r, _ := record(t, planOf(t, "n=10", "crash p2,p3,p4")); r.Stall != nil {
		t.Errorf("three faulty leaders in a row count as a stall: %+v", r.Stall)
	}
}
