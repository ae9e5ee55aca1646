package va

import "simplexlab/wire"

// fast is Fast VA: fig:va-fifth, whose last two rules are the amplification.
type fast struct{}

func (fast) Spec() Spec {
	return Spec{
		Name:  "fast",
		About: "Fast VA: commits on votes alone, without signatures",

		Resilience:        5,
		StronglyUnanimous: true,

		Prepare: Hops(1), Commit: Hops(1), Fallback: Hops(3), Totality: Hops(2), SilentTotality: Hops(1),
		MaxBroadcasts: 7, // a vote, a disable, and ready for four values and ⊥
	}
}

func (fast) Rules(n, f int) []Rule {
	return append([]Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: VoteCall(), If: oneVote.Allows,
			Do: send(wire.Vote),
		},
		{ // A voter stays quiet: its vote may already be part of a commit.
			Name: "request-disable", Means: "send disable",
			Upon: DisableRequest(), If: notVoted.Allows,
			Do: sendBot(wire.Disable),
		},
		{
			Name: "vote-quorum", Means: "commit",
			Upon: Quorum(wire.Vote, Blocks, n-f),
			Do:   (*Instance).Commit,
		},
		{
			Name: "vote-support", Means: "send ready",
			Upon: Quorum(wire.Vote, Valid, 2*f+1),
			Do:   send(wire.Ready),
		},
		{
			Name: "invalid-support", Means: "send disable",
			Upon: Quorum(wire.Vote, Invalid, 2*f+1),
			Do:   sendBot(wire.Disable),
		},
		{
			Name: "dissent", Means: "send disable",
			Upon: Dissent(wire.Disable, 2*f+1),
			Do:   sendBot(wire.Disable),
		},
		{
			Name: "disable-quorum", Means: "send ready ⊥",
			Upon: Quorum(wire.Disable, Bot, 2*f+1),
			Do:   sendBot(wire.Ready),
		},
	}, amplification(f)...)
}
