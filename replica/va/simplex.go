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
			Upon: DisableRequest(), If: noFinalize.Allows,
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
			Upon: Condition(), If: All(isCleared, noDummyVote),
			Do: sendBot(wire.Finalize),
		},
		{ // F with Q(x). A valid x is prepared exactly when the party holds Q(x).
			Name: "finalization", Means: "commit the prepared block",
			Upon: Quorum(wire.Finalize, Bot, q), If: isPrepared.Allows,
			Do: commitPrepared,
		},
	}
}

func commitPrepared(in *Instance, _ wire.Value) {
	if prepared := in.Prepared(); len(prepared) > 0 {
		in.Commit(prepared[0])
	}
}

var (
	// The next two guards are "second_vote = none": a party sends a dummy vote or finalize, never both.
	noFinalize = &Guard{
		Name: "no-finalize", Means: "the party has not sent finalize",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.SentAny(wire.Finalize) },
	}
	noDummyVote = &Guard{
		Name: "no-dummy-vote", Means: "the party has not sent vote ⊥",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.Sent(wire.Vote, wire.Bot()) },
	}

	isCleared = &Guard{
		Name: "is-cleared", Means: "the party has prepared a block or disabled the view",
		Holds: func(in *Instance, _ wire.Value) bool { return in.Cleared() },
	}
	isPrepared = &Guard{
		Name: "is-prepared", Means: "the party has prepared a block",
		Holds: func(in *Instance, _ wire.Value) bool { return len(in.Prepared()) > 0 },
	}
)
