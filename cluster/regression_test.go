package cluster_test

import (
	"slices"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Each run in this file once ended in a stall, a wrong verdict, or an attack that did nothing.

// recovers runs a plan, and fails the test unless it ends live, with all correct parties past a height.
func recovers(t *testing.T, height uint64, settings string, script ...string) *tape {
	t.Helper()
	r, tape := record(t, planOf(t, settings, script...))
	if !r.Guarantees.Liveness.Holds || r.Stall != nil || r.Height < height {
		t.Errorf("height %d, want %d; stall %+v under %+v", r.Height, height, r.Stall, r.Guarantees.Liveness)
	}
	return tape
}

// p3 delivers new blocks while the loss still keeps it in an old view, so its own view times out.
func TestLatencyBoundsWaitUntilARestartedPartyHasCaughtUp(t *testing.T) {
	recovers(t, 60, "protocol=minimmit n=6 duration=2s", "crash p3", "at 60ms restart p3")
}

// Only p1 hears enough reports to retire views, and only at first. Hundreds of views later p4 needs
// p1's snapshot, and p2's word for it.
func TestACheckpointThatIsStableAtOnePartyKeepsItsWitnesses(t *testing.T) {
	tape := recovers(t, 720, "duration=17s leaders=1,2", "corrupt p3 passive", "crash p4", "drop p3 -> p2 kind checkpoint",
		"at view 70 drop p3 -> all kind checkpoint", "at view 700 corrupt p3 silent", "at view 700 restart p4")
	if synced := tape.of(replica.Synced, 4); len(synced) == 0 || synced[0].View != 64 {
		t.Errorf("p4 jumped to %+v, want p1's checkpoint of view 64", synced)
	}
}

// Corrupt p6 hands p4 a true snapshot, though no correct party has retired a view. So nobody offers
// p5 one, and p5 needs the ready messages of all the others, in views that p4 has jumped over.
func TestAPartyStillRelaysInTheViewsThatItJumpedOver(t *testing.T) {
	tape := recovers(t, 170, "n=7 duration=6s leaders=1,2,3", "corrupt p6,p7 passive", "crash p4,p5",
		"drop p6,p7 -> p1,p2,p3,p4 kind checkpoint", "drop p3,p7 -> p4 kind checkpoint,snapshot",
		"at view 130 restart p4", "at view 155 corrupt p6,p7 silent", "at 4s heal", "at 4s restart p5")
	if len(tape.of(replica.Synced, 4)) == 0 {
		t.Error("p4 did not jump")
	}
}

// p2 has passed 300 views without sending ready, and does not know that p4 now needs it in each.
func TestAStragglerDoesNotWaitARoundForEachViewThatAThirdPartyOwesIt(t *testing.T) {
	recovers(t, 300, "duration=13s leaders=3,3,3,3,3,3,3,1", "corrupt p3 passive", "crash p4", "drop p3 -> all kind checkpoint",
		"drop all -> p2 kind candidate,ready", "at view 300 corrupt p3 silent", "at view 300 heal", "at 7s restart p4")
}

// A thousand views pass in each tick, so p4 cannot wait to be found stuck: it would reach its limit.
func TestABriefLossOnAFastNetworkDoesNotHaltTheRun(t *testing.T) {
	recovers(t, 4900, "delay=50us bound=50ms duration=500ms", "at 10ms drop all -> p4 kind propose,body", "at 11ms heal")
}

func TestARuleForOneViewCountsWhileAPartyIsStuckInThatView(t *testing.T) {
	r, _ := record(t, planOf(t, "duration=8s", "drop all -> p3 kind vote,commit,candidate,ready view 2", "at view 6 crash p1"))
	if p3 := r.Parties[2]; p3.View != 2 || p3.Height < 2 || r.Guarantees.Liveness.Holds || r.Stall == nil {
		t.Errorf("p3 is at %+v, with the stall %+v under %+v", p3, r.Stall, r.Guarantees.Liveness)
	}
}

func TestARuleForAPastViewStopsCountingWhateverOtherRulesName(t *testing.T) {
	recovers(t, 20, "duration=2s", "drop all view 2 30%", "delay all view 1000 1ms")
}

// Where ready messages alone can prepare a block, f+1 parties that back each other's get it through.
func TestOneTooManyInvalidOrStaleLeadersBreakTheChain(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for strategy, want := range map[string]check.Property{"invalid": check.Validity, "stale": check.Consistency} {
			parties := "p2,p3"
			if spec.Signed { // a certificate takes 2f+1
				parties = "p2,p3,p4"
			}
			r := runWith(t, planOf(t, "duration=2s leaders=1,2 protocol="+spec.Name, "corrupt "+parties+" "+strategy), cluster.Options{})
			if !slices.ContainsFunc(r.Violations, func(v check.Violation) bool { return v.Property == want }) {
				t.Errorf("%s: want a violation of %s, got %+v", strategy, want, r.Violations)
			}
		}
	})
}

func TestGarbageReplaysTrueCertificatesInTheNextView(t *testing.T) {
	for _, protocol := range []string{"minimmit", "simplex"} {
		_, tape := record(t, planOf(t, "duration=100ms protocol="+protocol, "corrupt p3 garbage"))
		first := tape.of(replica.Prepared, 1)[0].Value
		if !slices.ContainsFunc(tape.of(replica.Rejected, 1), func(e replica.Event) bool {
			return e.Packet.Kind == wire.Cert && e.View == 2 && e.Packet.Value == first && e.Rule == "bad signature"
		}) {
			t.Errorf("%s: p1 refused no certificate of view 1 in view 2", protocol)
		}
	}
}

func TestALiarsFalseStateForATrueCheckpointIsNotAdopted(t *testing.T) {
	tape := &tape{}
	plan := planOf(t, "duration=3s load=100 leaders=1,3", "corrupt p2 liar", "at 20ms crash p4", "at 2s restart p4")
	r := runWith(t, plan, cluster.Options{Observers: []event.Observer{tape}})
	synced := tape.of(replica.Synced, 4)
	if !r.OK || len(synced) != 1 {
		t.Fatalf("p4 jumped %d times, with %+v", len(synced), r.Violations)
	}
	if !slices.ContainsFunc(tape.of(replica.Received, 4), func(e replica.Event) bool {
		return e.From == 2 && e.Packet.Kind == wire.Checkpoint && e.Packet.Value == synced[0].Value && e.At > 2*time.Second
	}) {
		t.Error("the liar told p4 nothing of the block that it jumped to")
	}
}
