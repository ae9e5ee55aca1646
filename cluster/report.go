package cluster

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Report sums up a run as far as it has come.
type Report struct {
	Plan *scenario.Plan
	Time time.Duration

	OK         bool // every expectation is met, and nothing broke that was not expected to
	Guarantees check.Guarantees
	Violations []check.Violation
	Outcomes   []check.Outcome
	Skipped    []string // actions that could not be carried out, with the reason
	Stopped    string   // why the run ended early
	Stall      *Stall

	Parties      []check.Party
	Height       uint64
	Views        wire.View
	Transactions uint64
	Requests     RequestCounts

	CommitLatency, DeliveryLatency, BlockTime, TransactionLatency check.Summary

	Total    check.Traffic
	Traffic  [wire.NumKinds]check.Traffic
	Again    uint64
	Rejected uint64
	Reached  check.Reached
	Writes   uint64 // to sockets, on loopback
}

// Stall says what the parties are waiting for when no block has been delivered for a long time.
type Stall struct {
	Since time.Duration
	Waits []Wait
}

// Wait is what some parties in one view are waiting for.
type Wait struct {
	Parties wire.Set
	View    wire.View
	For     string
}

// Report sums up the run so far.
func (c *Cluster) Report() (r Report) {
	c.Read(func(s State) { r = s.Report() })
	return r
}

// ForgetLatencies leaves the latencies so far out of later reports, as after a warm-up.
func (c *Cluster) ForgetLatencies() {
	c.Read(func(State) { c.checker.ForgetLatencies() })
}

// Report sums up the run so far.
func (s State) Report() Report {
	c, k, m := s.c, s.c.checker, s.c.checker.Metrics()
	return Report{
		Plan: c.plan, Time: c.position.Time,
		OK: k.OK(), Guarantees: k.Guarantees(), Violations: k.Violations(), Outcomes: k.Outcomes(),
		Skipped: c.skipped, Stopped: k.Halted(), Stall: s.stall(),
		Parties: slices.Clone(k.Parties()), Height: k.Height(), Views: k.Views(), Transactions: k.Transactions(), Requests: s.RequestCounts(),
		CommitLatency: m.CommitLatency.Summary(), DeliveryLatency: m.DeliveryLatency.Summary(),
		BlockTime: m.BlockTime.Summary(), TransactionLatency: m.TransactionLatency.Summary(),
		Total: m.Total(), Traffic: m.Traffic, Again: m.Again, Rejected: m.Rejected, Reached: m.Reached, Writes: c.net.Writes(),
	}
}

func (s State) stall() *Stall {
	stalled, since := s.c.checker.Stalled(s.c.position.Time)
	if stalled.Empty() {
		return nil
	}
	stall := &Stall{Since: since}
	for p := range stalled.All() {
		wait := Wait{View: s.c.checker.Parties()[p-1].View, For: s.Waiting(p, 0)}
		if missing := s.Fetching(p); len(missing) > 0 {
			wait.For += fmt.Sprintf(" Also waits for the body of %s.", missing[0].Short())
		}
		i := slices.IndexFunc(stall.Waits, func(w Wait) bool { return w.View == wait.View && w.For == wait.For })
		if i < 0 {
			i, stall.Waits = len(stall.Waits), append(stall.Waits, wait)
		}
		stall.Waits[i].Parties.Add(p)
	}
	return stall
}
