package cluster_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

func TestCommitsResumeAfterAnyOutage(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		n, keys := spec.MinParties(1), &cluster.KeyCache{}
		halves := fmt.Sprintf("partition %v | %v", wire.FirstN(n/2), wire.FirstN(n).Minus(wire.FirstN(n/2)))
		for _, outage := range [][2]string{{"drop all 30%", "heal"}, {halves, "heal"}, {"crash all", "restart all"}, {"drop all", "heal"}} {
			// Every phase of a view, and halfway through the inputs of an instant.
			for i, start := range []string{"0s", "5ms", "10ms step 2", "20ms step 5", "30ms step 3", "35ms", "view 3", "view 33", "660ms step 9"} {
				plan := planOf(t, fmt.Sprintf("duration=4s load=50 seed=%d protocol=%s", i, spec.Name), "at "+start+" "+outage[0], "at 1500ms "+outage[1])
				r := runWith(t, plan, cluster.Options{Keys: keys})
				if spec.Synchronous() {
					if r.Guarantees.Safety.Holds || !strings.Contains(r.Guarantees.Safety.Reason, "sync") {
						t.Errorf("%s at %s: sync claims %+v", outage[0], start, r.Guarantees.Safety)
					}
				} else if !r.OK || !r.Guarantees.Liveness.Holds || r.Transactions < 195 || r.Stall != nil {
					t.Errorf("%s at %s: %d of 200 transactions, stall %+v, violations %+v", outage[0], start, r.Transactions, r.Stall, r.Violations)
				}
			}
		}
	})
}

func TestAPartyCatchesUpBySnapshotWhileTheOthersMove(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		// The others pass fifty views in each round trip of p4, which never leads.
		r, tape := record(t, planOf(t, "f=2 delay=1ms bound=50ms duration=1500ms load=500 leaders=1,2 protocol="+spec.Name,
			"corrupt p3 liar", "at 20ms crash p4", "at 400ms delay p4 49ms", "at 400ms restart p4"))
		synced, p1, p4 := tape.of(replica.Synced, 4), r.Parties[0], r.Parties[3]
		if len(synced) == 0 || len(synced) > 3 || p4.Height+30 < p1.Height || p4.View+30 < p1.View {
			t.Errorf("after %d jumps p4 is at %+v, and p1 at %+v", len(synced), p4, p1)
		}
	})
}

// One party saw view 2 prepared and the others only disabled, and the messages that would tell them
// are lost. Each side then finds the other's proposals unsafe.
func TestPartiesThatDisagreeOnAnOldViewRecover(t *testing.T) {
	r, tape := record(t, planOf(t, "duration=6s protocol=simplex", "drop all -> p2,p3,p4 kind vote view 2",
		"at 35ms heal", "at 35ms drop p1 view 2", "at 181ms crash p4", "at 185ms heal"))
	prepared, disabled := tape.of(replica.Prepared, 1)[1], tape.of(replica.Disabled, 2)[0]
	if prepared.View != 2 || disabled.View != 2 || tape.of(replica.Disabled, 1)[0].View == 2 {
		t.Fatalf("the parties did not disagree: %+v and %+v", prepared, disabled)
	}
	if r.Stall != nil || r.Height < 20 {
		t.Errorf("height %d, stall %+v", r.Height, r.Stall)
	}
}

func TestARestartedPartyRepeatsItselfAndNothingElse(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		// p2 has proposed and voted in view 2 when it restarts with more transactions at hand.
		_, tape := record(t, planOf(t, "duration=1s load=1000 protocol="+spec.Name, "at 25ms restart p2"))
		said, repeated := map[string]bool{}, 0
		for _, e := range tape.of(replica.Sent, 2) {
			if text := string(e.Packet.Bytes); !e.Packet.Kind.Recovery() && said[text] != e.Again {
				t.Fatalf("%v of view %d: sent before %v, marked as again %v", e.Packet.Kind, e.View, said[text], e.Again)
			} else if said[text] = true; e.Again && e.At == 25*ms {
				repeated++
			}
		}
		if proposals := (attack{tape: tape}); repeated != 1 || proposals.twoValues(wire.Propose) {
			t.Errorf("p2 repeated %d messages, want its vote alone; or it proposed twice", repeated)
		}
	})
}

func TestViewsWithoutCommitsSlowDownAndNeverStopTheRun(t *testing.T) {
	// Left alone, these views would take 30ms each.
	r := runWith(t, planOf(t, "protocol=strong timeout=1ms duration=2m"), cluster.Options{})
	if r.Stopped != "" || r.Views < 400 || r.Views > 500 || r.Time != 2*time.Minute || len(r.Violations) > 0 {
		t.Errorf("stopped %q in view %d at %v, with %+v", r.Stopped, r.Views, r.Time, r.Violations)
	}
}

// randomAction draws from the whole language. Only p1 is ever corrupt.
func randomAction(t *rapid.T, n int) string {
	party := func() string { return fmt.Sprint("p", rapid.IntRange(1, n).Draw(t, "party")) }
	links := func() string {
		return rapid.SampledFrom([]string{"all", party(), party() + " -> all", "all -> " + party()}).Draw(t, "links") +
			rapid.SampledFrom([]string{"", "", " kind vote", " kind propose,body", " kind status,checkpoint", " view 2"}).Draw(t, "filter")
	}
	return rapid.SampledFrom([]func() string{
		func() string { return "crash " + party() },
		func() string {
			return "restart " + rapid.SampledFrom([]string{party(), "all", "p1 amnesia"}).Draw(t, "who")
		},
		func() string { return fmt.Sprintf("delay %s %dms", links(), rapid.IntRange(0, 500).Draw(t, "delay")) },
		func() string {
			return rapid.SampledFrom([]string{"hold ", "drop ", "duplicate ", "heal "}).Draw(t, "verb") + links()
		},
		func() string { return "drop " + links() + " 40%" },
		func() string { return "partition p1,p2 | p3,p4" },
		func() string {
			return "corrupt p1 " + string(rapid.SampledFrom(scenario.Strategies()).Draw(t, "strategy"))
		},
		func() string { return "put key " + party() },
	}).Draw(t, "action")()
}

func TestRandomActionsNeverForkAndAlwaysRecover(t *testing.T) {
	var keys cluster.KeyCache
	rapid.Check(t, func(t *rapid.T) {
		spec := rapid.SampledFrom(va.Builtin()).Filter(func(p va.Protocol) bool { return !p.Spec().Synchronous() }).Draw(t, "protocol").Spec()
		n := spec.MinParties(1) + rapid.IntRange(0, 1).Draw(t, "extra")
		var script []string
		for range rapid.IntRange(1, 12).Draw(t, "actions") {
			script = append(script, fmt.Sprintf("at %dms %s", rapid.IntRange(0, 1499).Draw(t, "at"), randomAction(t, n)))
		}
		settings := fmt.Sprintf("duration=6s bound=50ms protocol=%s n=%d jitter=%dms seed=%d",
			spec.Name, n, rapid.IntRange(0, 15).Draw(t, "jitter"), rapid.Uint32().Draw(t, "seed"))
		plan := planOf(t, settings, append(script, "at 1500ms heal", "at 1500ms restart all", "at 4s put last word")...)
		puts, tape := uint64(0), &tape{}
		r := runWith(t, plan, cluster.Options{Keys: &keys, Observers: []event.Observer{tape}})
		for _, n := range tape.notices {
			puts += n.Span.Count
		}
		if !r.OK || !r.Guarantees.Liveness.Holds || r.Transactions != puts {
			t.Fatalf("%d of %d transactions, violations %+v\n%s", r.Transactions, puts, r.Violations, plan.Scenario.Marshal())
		}
	})
}
