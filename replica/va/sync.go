package va

import "simplexlab/wire"

// syncQuarter is the synchronous protocol: fig:va-sync-quarter with T = 2Δ, whose last two rules
// are the amplification. [WithLag] gives it a longer T.
type syncQuarter struct{}

func (syncQuarter) Spec() Spec {
	return Spec{
		Name:  "sync",
		About: "commits on votes alone, without signatures; safe only under synchrony",

		Resilience:         4,
		StronglyUnanimous:  true,
		IgnoreEquivocators: true,
		Lag:                Delay{Bounds: 2},

		Prepare: Hops(1), Commit: Hops(1), Fallback: Delay{Bounds: 3, Hops: 2}, Totality: Hops(2), SilentTotality: Hops(1),
		MaxBroadcasts: 4, // a vote, and ready for two values and ⊥
	}
}

func (s syncQuarter) Rules(n, f int) []Rule {
	// After T+Δ every correct vote has arrived, so a party that has sent no ready knows of no commit.
	wait := s.Spec().Lag.Plus(Delay{Bounds: 1})
	return append([]Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: VoteCall(),
			Do:   send(wire.Vote),
		},
		{
			Name: "request-disable", Means: "wait T+Δ for late votes",
			Upon: DisableRequest(),
			Do:   func(in *Instance, _ wire.Value) { in.SetTimer(wait) },
		},
		{
			Name: "vote-quorum", Means: "commit",
			Upon: Quorum(wire.Vote, Blocks, n-f),
			Do:   (*Instance).Commit,
		},
		{
			Name: "vote-support", Means: "send ready",
			Upon: Quorum(wire.Vote, Valid, n-2*f),
			Do:   send(wire.Ready),
		},
		{
			Name: "timer", Means: "send ready ⊥",
			Upon: TimerExpiry(), If: noReady.Allows,
			Do: sendBot(wire.Ready),
		},
	}, amplification(f)...)
}

var noReady = &Guard{
	Name: "no-ready", Means: "the party has sent no ready",
	Holds: func(in *Instance, _ wire.Value) bool { return !in.SentAny(wire.Ready) },
}
