package va

import "simplexlab/wire"

// strong is strongly unanimous 1/3-VA: fig:va-third-strong, followed by the amplification.
// It differs from third only in when a party sends candidate ⊥; those rules are starred.
type strong struct{}

func (strong) Spec() Spec {
	spec := third{}.Spec()
	spec.Name = "strong"
	spec.About = "1/3-VA in which a timeout after voting cannot spoil a commit"
	spec.StronglyUnanimous = true
	return spec
}

func (strong) Rules(n, f int) []Rule {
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
		{ // ⋆
			Name: "invalid-support", Means: "send candidate ⊥",
			Upon: Quorum(wire.Vote, Invalid, f+1),
			Do:   sendCandidateBot,
		},
		{ // ⋆ A commit may need this voter's commit message, which candidate ⊥ would rule out.
			Name: "request-disable", Means: "send candidate ⊥",
			Upon: DisableRequest(), If: notVoted.Allows,
			Do: sendCandidateBot,
		},
		{ // ⋆
			Name: "dissent", Means: "send candidate ⊥",
			Upon: Dissent(wire.Candidate, f+1),
			Do:   sendCandidateBot,
		},
		{
			Name: "candidate-quorum", Means: "send ready",
			Upon: Quorum(wire.Candidate, Any, 2*f+1),
			Do:   send(wire.Ready),
		},
	}, amplification(f)...)
}
