package va

import "simplexlab/wire"

// simplex is the signed protocol of fig:va-simplex.
type simplex struct{}

func (simplex) Spec() Spec {
	return Spec{
		Name:  "simplex",
		About: "Simplex: signed votes, forwarded notarizations and a finalize round",

		Resilience: 3,
		Signed:     true,

		Prepare: Hops(1), Commit: Hops(2), Fallback: Hops(1), Totality: Hops(1), SilentTotality: Hops(1),
		MaxBroadcasts: 4, // a vote, a second vote, Q(x) and N
	}
}

func (simplex) Rules(n, _ int) []Rule {
	q := (2*n + 2) / 3 // ⌈2n/3⌉
	return []Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: VoteCall(),
			Do:   send(wire.Vote),
		},
		{
			Name: "request-disable", Means: "send vote ⊥",
			Upon: DisableRequest(), If: noSecondVote,
			Do: sendBot(wire.Vote),
		},
		{ // Q(x)
			Name: "notarization", Means: "forward, prepare",
			Upon: Quorum(wire.Vote, Blocks, q),
			Do:   forwardAndClear(wire.Vote),
		},
		{ // N
			Name: "dummy-notarization", Means: "forward, disable",
			Upon: Quorum(wire.Vote, Bot, q),
			Do:   forwardAndClear(wire.Vote),
		},
		{
			Name: "cleared", Means: "send finalize",
			Upon: Condition(),
			If:   func(in *Instance, a wire.Value) bool { return in.Cleared() && noSecondVote(in, a) },
			Do:   sendBot(wire.Finalize),
		},
		{ // F with Q(x). A valid x is prepared exactly when the party holds Q(x).
			Name: "finalization", Means: "commit the prepared block",
			Upon: Quorum(wire.Finalize, Bot, q),
			If:   func(in *Instance, _ wire.Value) bool { return len(in.Prepared()) > 0 },
			Do:   func(in *Instance, _ wire.Value) { in.Commit(in.Prepared()[0]) },
		},
	}
}

// noSecondVote is the guard "second_vote = none": a party sends a dummy vote or finalize, never both.
func noSecondVote(in *Instance, _ wire.Value) bool {
	return !in.Sent(wire.Vote, wire.Bot()) && !in.SentAny(wire.Finalize)
}
