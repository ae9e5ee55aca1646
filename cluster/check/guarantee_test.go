package check

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/wire"
)

// wantGuarantee takes words of the reason, after "+" if the guarantee must hold and "-" if not.
func wantGuarantee(t *testing.T, name string, g Guarantee, want string) {
	t.Helper()
	if g.Holds != (want[0] == '+') || !strings.Contains(g.Reason, want[1:]) {
		t.Errorf("%s: got %+v, want %q", name, g, want)
	}
}

func TestEachActionAndSettingShowsInTheGuarantees(t *testing.T) {
	for _, test := range []struct{ settings, script, safety, liveness string }{
		{"", "pause p1", "+", "+(p1 is paused)"},
		{"", "pause p1; crash p2", "+", "-p2 is crashed or corrupt and p1 is paused, more than f"},
		{"", "pause p1,p2; resume p2", "+", "+p1 is paused"},
		{"", "pause p1,p2; restart p1,p2", "+", "+"},
		{"", "hold p1; pause p1", "+", "+"},
		{"", "slow all 1ms", "+", "+slow, but so far within Δ"},
		{"", "slow p1,p2 41ms", "+", "-p1,p2 are too slow"},
		{"", "slow p1,p2 41ms; slow all 0", "+", "+"},
		{"", "skew p1,p2 1.5", "+", "-p1,p2 are timing out early"},
		{"", "skew p1,p2 1.5; skew p1 1", "+", "+p2 is timing out early"},
		{"timeout=700ms", "skew all 2", "+", "+skewed, but not"},
		{"", "skew all 0.5", "+", "+skewed, but not"},
		{"", "timeout all", "+", `+"timeout" at 0s was a passing fault`},
		{"", "lose all", "+", `+"lose" at 0s`},
		{"", "postpone all 1s", "+", `+"postpone" at 0s`},
		{"", "crash p1,p2 after vote", "+", "+"},
		{"", "restart p1 forget 3", "+includes those with amnesia", "+"},
		{"", "restart p1,p2 forget 3", "-amnesia, even of a few records", "-"},
		{"", "manual", "+", "-manual mode"},
		{"", "manual; manual off", "+", "+"},
		{"tweak=without exclusion", "heal", "+tweaked", "+tweaked"},
		{"protocol=sync", "pause p1; resume p1", "+(a pause counts)", "+"},
		{"protocol=sync", "pause p1; resume p1; timeout p2", "-counts a pause or an early timeout as a fault", "-"},
		{"protocol=sync", "skew p1 0.9; slow p2 1ms", "-a skewed clock or a slow machine", "-"},
		{"protocol=sync", "skew all 1; slow all 0; resume all", "+", "+"},
		{"protocol=sync", "manual; manual off", "-manual mode", "-"},
		{"protocol=sync; lag=1s", "heal", "+lag T = 1s", "+"},
		{"bandwidth=10Mbit; load=3109", "heal", "+", "+at most half of the 6218"},
		{"bandwidth=10Mbit; load=3110", "heal", "+", "-more than half full: they carry 6218"},
		{"bandwidth=5Mbit; n=16; load=300; protocol=minimmit", "heal", "+", "+"},
		{"bandwidth=10Mbit; load=10; block-size=500kB", "heal", "+", "-a full block"},
		{"bandwidth=10Mbit; block-size=500kB", "heal", "+", "+"},
		{"bandwidth=10Mbit; block-size=500kB", "put k v", "+", "-a full block"},
		{"bandwidth=5Mbit; protocol=minimmit; signature=mldsa65", "heal", "+", "-its votes"},
	} {
		s := newStoryUnder(t, test.settings)
		for line := range strings.SplitSeq(test.script, "; ") {
			s.act(line)
		}
		wantGuarantee(t, test.settings+" "+test.script, s.Guarantees().Safety, test.safety)
		wantGuarantee(t, test.settings+" "+test.script, s.Guarantees().Liveness, test.liveness)
	}
}

func TestWhoMadeAMessageLateDecidesTheGuarantees(t *testing.T) {
	late := func(cause event.Cause, repair bool) func(story) {
		return func(s story) {
			s.Notice(&event.Notice{Kind: event.Late, From: 1, To: wire.SetOf(2, 3), Cause: cause, Repair: repair})
		}
	}
	overflow := func(from wire.Party) func(story) {
		return func(s story) {
			s.act("corrupt p4 flood")
			s.tell(replica.Event{Kind: replica.Recovering, Rule: replica.RuleOverflow, Party: 2, From: from, View: 9})
		}
	}
	for _, test := range []struct {
		settings         string
		tell             func(story)
		safety, liveness string
	}{
		{"bandwidth=10Mbit; load=1000", late(event.Traffic, false), "+", "+"},
		{"net=loopback", late(event.Machine, false), "+", "-this machine"},
		{"net=loopback", func(s story) { late(event.Machine, false)(s); s.wait(time.Second) }, "+", "+"},
		{"", func(s story) { s.act("slow all 5ms"); late(event.Asked, false)(s) }, "+", "-p2,p3 are too slow"},
		{"protocol=sync; bandwidth=10Mbit", late(event.Traffic, false), "-the parties' own traffic", "-"},
		{"protocol=sync; bandwidth=10Mbit", late(event.Traffic, true), "+", "+"},
		{"protocol=sync", overflow(1), "-a limit of the replica made p2 turn one from p1 away", "-"},
		{"protocol=sync", overflow(0), "-kept p2 out of view 9", "-"},
		{"protocol=sync", overflow(4), "+", "+"},
		{"", overflow(1), "+", "+"},
	} {
		s := newStoryUnder(t, test.settings)
		test.tell(s)
		wantGuarantee(t, test.settings, s.Guarantees().Safety, test.safety)
		wantGuarantee(t, test.settings, s.Guarantees().Liveness, test.liveness)
	}
}

func TestCapacityIsUnlimitedWithoutABandwidth(t *testing.T) {
	if got := Capacity(newStory(t).plan); !math.IsInf(got, 1) {
		t.Errorf("got %v", got)
	}
}

func TestTheChainMustGrowWithin100ΔOfAnyOutage(t *testing.T) {
	for script, deadline := range map[string]time.Duration{"heal": 5 * time.Second, "skew p1 0.5": 10 * time.Second} {
		s := newStory(t)
		s.act("hold all")
		s.tell(replica.Event{Kind: replica.Entered, Party: 1, View: 100_000})
		s.Advance(time.Hour)
		s.act("heal")
		s.act(script)
		s.Advance(time.Hour)
		if s.wait(deadline); !s.OK() {
			t.Errorf("%s: at the deadline: %+v", script, s.Violations())
		}
		if s.wait(s.plan.Bound); len(s.Violations()) != 1 || s.Violations()[0].Property != Liveness {
			t.Errorf("%s: after the deadline: %+v", script, s.Violations())
		}
	}
}

func TestARunThatStopsAtALimitIsNeverOK(t *testing.T) {
	s := newStory(t)
	s.act("hold all")
	s.tell(replica.Event{Kind: replica.Halted, Party: 2, Rule: "is full"})
	if s.OK() || len(s.Violations()) > 0 || s.Halted() != "p2 is full" {
		t.Errorf("stopped %q with %+v", s.Halted(), s.Violations())
	}
}

func TestDeliveryLatencyIncludesTheWaitForABody(t *testing.T) {
	s := newStory(t)
	s.prepare(b1, everyone...)
	s.wait(30 * ms)
	s.does(replica.Committed, b1, 1)
	s.wait(20 * ms)
	s.deliver(b1, at(1, b1), 1)
	if commit, delivery := s.metrics.CommitLatency.Summary(), s.metrics.DeliveryLatency.Summary(); commit.Max != 30*ms || delivery.Min != 50*ms {
		t.Errorf("commit %+v, delivery %+v", commit, delivery)
	}
}

func TestAViolationNamesTheEventsThatContradictEachOther(t *testing.T) {
	s := newStory(t)
	s.commit(b1, 1)
	s.does(replica.Disabled, b1, 2)
	s.commit(b2Jumps, 2)
	first := Fact{1, replica.Committed, 1, wire.Value{Digest: b1.Digest}}
	for i, second := range []Fact{{2, replica.Disabled, 1, wire.Value{}}, {2, replica.Committed, 2, wire.Value{Digest: b2Jumps.Digest}}} {
		if v := s.Violations()[i]; !slices.Equal(v.Facts, []Fact{first, second}) {
			t.Errorf("%s has the facts %+v", v.Property, v.Facts)
		}
	}
}
