package va

import "simplexlab/wire"

// minimmit is the signed protocol of fig:va-minimmit.
type minimmit struct{}

func (minimmit) Spec() Spec {
	return Spec{
		Name:  "minimmit",
		About: "Minimmit: commits on signed votes alone, and forwards certificates",

		Resilience:        5,
		Signed:            true,
		StronglyUnanimous: true,

		Prepare: Hops(1), Commit: Hops(1), Fallback: Hops(2), Totality: Hops(1), SilentTotality: Hops(1),
		MaxBroadcasts: 7, // a vote, a nullify, N, and M(x) for four values
	}
}

func (minimmit) Rules(n, f int) []Rule {
	nullify := sendBot(wire.Nullify)
	return []Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: VoteCall(), If: All(oneVote, notNullified),
			Do: send(wire.Vote),
		},
		{
			Name: "request-disable", Means: "send nullify",
			Upon: DisableRequest(), If: All(notVoted, notCleared),
			Do: nullify,
		},
		{
			Name: "dissent", Means: "send nullify",
			Upon: Dissent(wire.Nullify, 2*f+1), If: notCleared.Allows,
			Do: nullify,
		},
		{ // M(x), valid
			Name: "m-notarization", Means: "forward, prepare",
			Upon: Quorum(wire.Vote, Valid, 2*f+1),
			Do:   forwardAndClear(wire.Vote),
		},
		{ // M(x), invalid
			Name: "invalid-notarization", Means: "forward, send nullify",
			Upon: Quorum(wire.Vote, Invalid, 2*f+1),
			Do: func(in *Instance, x wire.Value) {
				in.Forward(wire.Vote, x)
				nullify(in, x)
			},
		},
		{ // N
			Name: "nullification", Means: "forward, disable",
			Upon: Quorum(wire.Nullify, Bot, 2*f+1),
			Do:   forwardAndClear(wire.Nullify),
		},
		{ // L(x)
			Name: "l-notarization", Means: "commit",
			Upon: Quorum(wire.Vote, Blocks, n-f),
			Do:   (*Instance).Commit,
		},
	}
}

var (
	notNullified = &Guard{
		Name: "not-nullified", Means: "the party has not sent nullify",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.SentAny(wire.Nullify) },
	}
	notCleared = &Guard{
		Name: "not-cleared", Means: "the party has neither prepared a block nor disabled the view",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.Cleared() },
	}
)

// forwardAndClear is the body "broadcast the certificate; call clear(a)". Forwarding is what gives
// the signed protocols totality in one message delay.
func forwardAndClear(kind wire.Kind) func(*Instance, wire.Value) {
	return func(in *Instance, a wire.Value) {
		in.Forward(kind, a)
		in.Clear(a)
	}
}
