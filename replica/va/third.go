package va

import "simplexlab/wire"

// third is 1/3-VA: fig:va-third, followed by the amplification.
type third struct{}

func (third) Spec() Spec {
	return Spec{
		Name:  "third",
		About: "1/3-VA: optimal resilience without signatures",

		Resilience:         3,
		IgnoreEquivocators: true,

		Prepare: Hops(1), Commit: Hops(2), Fallback: Hops(3), Totality: Hops(3), SilentTotality: Hops(1),
		MaxBroadcasts: 13, // the paper counts each of four ready messages twice, so 9 are sent at most
	}
}

func (third) Rules(n, f int) []Rule {
	return append([]Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: VoteCall(),
			Do:   send(wire.Vote),
		},
		{
			Name: "vote-quorum", Means: "prepare, send commit",
			Upon: Quorum(wire.Vote, Valid, n-f),
			Do:   prepareAndSendCommit,
		},
		{
			Name: "commit-quorum", Means: "commit",
			Upon: Quorum(wire.Commit, Blocks, n-f),
			Do:   (*Instance).Commit,
		},
		{
			Name: "vote-support", Means: "send candidate",
			Upon: Quorum(wire.Vote, Valid, f+1),
			Do:   sendCandidate,
		},
		{
			Name: "request-disable", Means: "send candidate ⊥",
			Upon: DisableRequest(),
			Do:   sendCandidateBot,
		},
		{
			Name: "candidate-quorum", Means: "send ready",
			Upon: Quorum(wire.Candidate, Any, 2*f+1),
			Do:   send(wire.Ready),
		},
	}, amplification(f)...)
}

func prepareAndSendCommit(in *Instance, x wire.Value) {
	in.Clear(x)
	if oneCommit.Allows(in, x) && noOtherCandidate.Allows(in, x) {
		in.Broadcast(wire.Commit, x)
	}
}

func sendCandidate(in *Instance, a wire.Value) {
	if noOtherCommit.Allows(in, a) {
		in.Broadcast(wire.Candidate, a)
	}
}

func sendCandidateBot(in *Instance, _ wire.Value) { sendCandidate(in, wire.Bot()) }

var (
	oneCommit = &Guard{
		Name: "one-commit", Means: "the party has sent no commit",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.SentAny(wire.Commit) },
	}

	// The next two guards are the halves of the exclusion that makes a commit final.
	noOtherCandidate = &Guard{
		Name: "exclusion", Means: "no party sends commit for one value and candidate for another, ⊥ included",
		Holds: func(in *Instance, x wire.Value) bool { return !in.SentOther(wire.Candidate, x) },
	}
	noOtherCommit = &Guard{
		Name: noOtherCandidate.Name, Means: noOtherCandidate.Means,
		Holds: func(in *Instance, a wire.Value) bool { return !in.SentOther(wire.Commit, a) },
	}
)
