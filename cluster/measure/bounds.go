package measure

import (
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Bounds are what the paper promises for a run, while liveness is guaranteed and once the parties
// have recovered from the last fault.
type Bounds struct {
	Timing va.Timing // δ is the slowest link at the end of the run, with its jitter and delay rules

	CommitLatency va.Delay
	BlockTime     va.Delay // on average, when nothing fails
	FaultyLeaders int      // the most in a row: the k of Gap
	Gap           time.Duration
	// MessagesPerView is 0 unless n is the smallest for f, the only size that the paper counts for.
	MessagesPerView int
}

func boundsOf(r *cluster.Report) Bounds {
	plan, spec := r.Plan, r.Plan.Spec
	b := Bounds{
		Timing:        va.Timing{Delay: max(plan.Timing().Delay, r.Guarantees.Delay), Bound: plan.Bound},
		CommitLatency: spec.SteadyState(), BlockTime: spec.BlockTime(), FaultyLeaders: faultyLeadersInARow(r),
	}
	b.Gap = spec.Gap(b.FaultyLeaders, b.Timing, plan.Timeout)
	for i := range r.Parties {
		if r.Parties[i].Corrupt() {
			b.CommitLatency = spec.WorstCase()
		}
	}
	if plan.F > 0 && plan.N == spec.MinParties(plan.F) && spec.MaxBroadcasts > 0 {
		b.MessagesPerView = (spec.MaxBroadcasts*plan.N + 1) * (plan.N - 1) // the one is the proposal
	}
	return b
}

// faultyLeadersInARow takes a party for faulty if the script ever makes it so.
func faultyLeadersInARow(r *cluster.Report) int {
	var faulty wire.Set
	for _, a := range r.Plan.Scenario.Script {
		if a.Verb == scenario.Crash || a.Verb == scenario.Restart || a.Verb == scenario.Corrupt {
			faulty = faulty.Union(a.Parties)
		}
	}
	most, streak := 0, 0
	for v := range r.Views {
		if streak++; !faulty.Has(r.Plan.Leaders.Of(v + 1)) {
			streak = 0
		}
		most = max(most, streak)
	}
	return most
}
