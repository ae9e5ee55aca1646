package search

import (
	"slices"
	"strings"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The protocols here combine features as none of the six does, each in a way that could slip through
// a reduction.

type madeUp struct {
	spec  va.Spec
	rules []va.Rule
}

func (p madeUp) Spec() va.Spec            { return p.spec }
func (p madeUp) Rules(_, _ int) []va.Rule { return slices.Clone(p.rules) }

type body = func(*va.Instance, wire.Value)

func upon(trigger va.Trigger, do ...body) va.Rule {
	return va.Rule{Name: "rule", Upon: trigger, Do: func(in *va.Instance, a wire.Value) {
		for _, part := range do {
			part(in, a)
		}
	}}
}

func provided(rule va.Rule, holds func(*va.Instance) bool) va.Rule {
	rule.If = func(in *va.Instance, _ wire.Value) bool { return holds(in) }
	return rule
}

func sendVote(in *va.Instance, x wire.Value)     { in.Broadcast(wire.Vote, x) }
func sendDisable(in *va.Instance, _ wire.Value)  { in.Broadcast(wire.Disable, wire.Bot()) }
func forwardVotes(in *va.Instance, x wire.Value) { in.Forward(wire.Vote, x) }
func disable(in *va.Instance, _ wire.Value)      { in.Clear(wire.Bot()) }
func waitForVotes(in *va.Instance, _ wire.Value) { in.SetTimer(va.Delay{Bounds: 3}) }
func sendFinalize(in *va.Instance, _ wire.Value) { in.Broadcast(wire.Finalize, wire.Bot()) }
func sentFinalize(in *va.Instance) bool          { return in.SentAny(wire.Finalize) }
func notCleared(in *va.Instance) bool            { return !in.Cleared() }

var (
	prepare body = (*va.Instance).Clear
	commit  body = (*va.Instance).Commit

	lag = va.Delay{Bounds: 2}
)

// verdict searches a protocol, after making sure that real instances do break the property.
func verdict(t *testing.T, p madeUp, n, f int, property Property) (*Result, error) {
	t.Helper()
	if broken, _ := (&unreduced{protocol: p, n: n, f: f, values: valuesInPlay(1), until: property.set()}).broken(); broken&property.set() == 0 {
		t.Fatalf("%s holds without reductions, so the test shows nothing", property)
	}
	return Run(t.Context(), Config{Protocol: p, N: n, F: f, Values: 1, Only: []Property{property}}, nil)
}

// p1 commits with Byzantine help just before the wait of p2 ends. Its disable gets there in time, and its certificate does not.
func TestWaitForVotesDoesNotWaitForCertificates(t *testing.T) {
	r, err := verdict(t, madeUp{va.Spec{Signed: true, Lag: lag}, []va.Rule{
		upon(va.VoteCall(), sendVote),
		upon(va.DisableRequest(), waitForVotes),
		upon(va.Quorum(wire.Vote, va.Valid, 2), forwardVotes, commit, sendDisable),
		upon(va.Quorum(wire.Disable, va.Bot, 2), sendFinalize),
		provided(upon(va.TimerExpiry(), disable), func(in *va.Instance) bool { return sentFinalize(in) && notCleared(in) }),
	}}, 3, 1, Consistency)
	if err != nil || len(r.Broken) != 1 {
		t.Errorf("%+v, %v", r, err)
	}
}

// p2 has the certificate of p1, but drops its Byzantine signer as an equivocator before the guard lets it act.
func TestCertificateThatCanShrinkPromisesNothing(t *testing.T) {
	r, err := verdict(t, madeUp{va.Spec{Signed: true, IgnoreEquivocators: true}, []va.Rule{
		upon(va.VoteCall(), sendVote),
		upon(va.Quorum(wire.Disable, va.Bot, 1), sendFinalize),
		provided(upon(va.Quorum(wire.Vote, va.Valid, 2), forwardVotes, prepare, sendDisable), sentFinalize),
	}}, 3, 1, Totality)
	if err != nil || r.Proved() {
		t.Errorf("%+v, %v", r, err)
	}
}

// The count of votes falls from 3 to 2 without passing 1, which forgetting it and hearing it again does not imitate.
func TestRuleThatWatchesACountShrinkIsRefused(t *testing.T) {
	fellTo := func(count int) func(*va.Instance) bool {
		return func(in *va.Instance) bool {
			return sentFinalize(in) && !in.SentAny(wire.Disable) && in.Count(wire.Vote, validBlocks[0]) == count
		}
	}
	r, err := verdict(t, madeUp{va.Spec{IgnoreEquivocators: true}, []va.Rule{
		upon(va.VoteCall(), sendVote),
		upon(va.Quorum(wire.Vote, va.Valid, 3), commit, sendFinalize),
		provided(upon(va.Condition(), sendDisable), fellTo(1)),
		provided(upon(va.Condition(), disable), fellTo(2)),
	}}, 3, 1, Consistency)
	if err == nil || !strings.Contains(err.Error(), "equivocators are dropped") {
		t.Errorf("%+v, %v", r, err)
	}
}

// The lag bounds only the calls, so no wait outlasts a vote that is relayed. Dissent, likewise, is followed only from a call.
func TestRelayedVoteIsRefusedWhereItsMomentMatters(t *testing.T) {
	relay := []va.Rule{upon(va.VoteCall(), sendDisable), upon(va.Quorum(wire.Vote, va.Valid, 1), sendVote)}
	for _, c := range []struct {
		protocol madeUp
		refused  bool
	}{
		{madeUp{va.Spec{}, relay}, false},
		{madeUp{va.Spec{Lag: lag}, relay}, true},
		{madeUp{va.Spec{}, append(relay, upon(va.Dissent(wire.Disable, 2), disable))}, true},
	} {
		_, err := Run(t.Context(), Config{Protocol: c.protocol, N: 3, F: 1, Values: 1}, nil)
		if refused := err != nil && strings.Contains(err.Error(), "no call"); refused != c.refused {
			t.Errorf("%+v with %d rules: %v", c.protocol.spec, len(c.protocol.rules), err)
		}
	}
}

// A commit only gives an output, but it cannot be left to the end if a wait must follow its votes.
func TestShortestAttackMayCommitBeforeAWaitEnds(t *testing.T) {
	pr, _ := newProblem(Config{N: 2, Values: 1, Protocol: madeUp{va.Spec{Lag: lag}, []va.Rule{
		upon(va.VoteCall(), sendVote),
		upon(va.DisableRequest(), waitForVotes),
		upon(va.Quorum(wire.Vote, va.Valid, 2), commit),
		upon(va.TimerExpiry(), sendDisable),
		upon(va.Quorum(wire.Disable, va.Bot, 1), disable),
	}}}, nil)
	s, err := pr.space(t.Context(), anyCaller)
	if err != nil {
		t.Fatal(err)
	}
	checkLength(t, s, Consistency, 6) // two votes, a request, a commit, the timer and a disable
}
