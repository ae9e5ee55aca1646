package va

import (
	"testing"

	"simplexlab/wire"
)

func TestCommitAndCandidateExcludeEachOther(t *testing.T) {
	playAll(t, []script{
		{"third strong", "no commit after candidate ⊥", []step{
			{request, "candidate ⊥"},
			{hear(wire.Vote, x, 2, 3, 4), "candidate x, prepared x"},
		}},
		{"third strong", "no candidate ⊥ after commit", []step{
			{hear(wire.Vote, x, 2, 3, 4), "candidate x, prepared x, commit x"},
			{request, ""},
		}},
		{"strong", "no dissent after commit", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, x, 1, 2, 3), "candidate x, prepared x, commit x"},
			{hear(wire.Candidate, bot, 3, 4), ""},
		}},
		// A party that equivocates across a restart is not seen to, and so supports two values.
		{"third strong", "no commit after another candidate", []step{
			{hear(wire.Vote, y, 3, 4), "candidate y"},
			{restart, ""},
			{hear(wire.Vote, x, 1, 2, 4), "candidate x, prepared x"},
		}},
		{"third strong", "no other candidate or commit after commit", []step{
			{hear(wire.Vote, x, 1, 2, 4), "candidate x, prepared x, commit x"},
			{restart, ""},
			{hear(wire.Vote, y, 2, 3, 4), "prepared y"},
		}},
	})
}

func TestGuardsOnCalls(t *testing.T) {
	playAll(t, []script{
		{"third", "a voter may request", []step{{vote(x), "vote x"}, {request, "candidate ⊥"}}},
		{"simplex", "a voter may request", []step{{vote(x), "vote x"}, {request, "vote ⊥"}}},
		{"strong fast minimmit", "a voter's request does nothing", []step{{vote(x), "vote x"}, {request, ""}}},
		{"fast minimmit", "one vote", []step{{vote(x), "vote x"}, {vote(y), ""}}},
		{"minimmit", "no vote after nullify", []step{
			{hear(wire.Vote, bad, 2, 3, 4), "cert(vote bad), nullify"},
			{vote(x), ""},
		}},
		{"minimmit", "no nullify once prepared", []step{
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x"},
			{request, ""},
		}},
		{"minimmit", "no nullify once disabled", []step{
			{hear(wire.Nullify, bot, 2, 3, 4), "cert(nullify), disabled"},
			{request, ""},
		}},
		{"sync", "the timer is set once", []step{{request, "timer 150ms"}, {request, ""}}},
		{"sync", "the timer does nothing after ready", []step{
			{request, "timer 150ms"},
			{hear(wire.Vote, x, 2, 3, 4), "ready x"},
			{expire, ""},
		}},
		{"sync", "a late quorum still counts", []step{
			{request, "timer 150ms"},
			{expire, "ready ⊥"},
			{hear(wire.Vote, x, 2, 3, 4), "ready x"},
		}},
	})
}

func TestDissent(t *testing.T) {
	playAll(t, []script{
		{"strong", "votes and candidates add up, once per party", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, y, 2), ""},
			{hear(wire.Candidate, bot, 2), ""},
			{hear(wire.Vote, z, 3), "candidate ⊥"},
		}},
		{"fast", "votes and disables add up, once per party", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, y, 2), ""},
			{hear(wire.Vote, z, 2), ""},
			{hear(wire.Disable, bot, 2, 3), ""},
			{hear(wire.Vote, bad, 4), "disable"},
		}},
		{"minimmit", "votes and nullifies add up, once per party", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, y, 2), ""},
			{hear(wire.Nullify, bot, 2, 3), ""},
			{hear(wire.Vote, bad, 4), "nullify"},
		}},
		{"strong", "heard before the vote", []step{
			{hear(wire.Candidate, bot, 2, 3), ""},
			{vote(x), "vote x, candidate ⊥"},
		}},
		{"fast", "heard before the vote", []step{
			{hear(wire.Vote, y, 2, 3, 4), "ready y"},
			{vote(x), "vote x, disable"},
		}},
		{"minimmit", "not once cleared", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, x, 1, 2, 3), "cert(vote x), prepared x"},
			{hear(wire.Nullify, bot, 4, 5, 6), "cert(nullify), disabled"},
		}},
	})
}

func TestSimplexSecondVote(t *testing.T) {
	playAll(t, []script{
		{"simplex", "no finalize after a dummy vote", []step{
			{request, "vote ⊥"},
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x"},
		}},
		{"simplex", "no dummy vote after finalize", []step{
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x, finalize"},
			{request, ""},
		}},
		{"simplex", "a finalization waits for the notarization", []step{
			{hear(wire.Finalize, bot, 2, 3, 4), ""},
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x, finalize, committed x"},
		}},
	})
}

func TestEachMessageAndOutputComesOnce(t *testing.T) {
	playAll(t, []script{
		{"third strong", "two rules call for ready", []step{
			{hear(wire.Candidate, x, 2, 3, 4), "ready x"},
			{hear(wire.Ready, x, 2, 3), ""},
		}},
		{"fast", "two rules prepare", []step{
			{hear(wire.Ready, x, 2, 3, 4), "ready x, prepared x"},
			{hear(wire.Vote, x, 2, 3, 4, 5, 6), "committed x"},
		}},
		{"third", "the first commit stands", []step{
			{hear(wire.Commit, x, 2, 3, 4), "prepared x, committed x"},
			{hear(wire.Commit, y, 2, 3, 4), "prepared y"},
		}},
	})
}
