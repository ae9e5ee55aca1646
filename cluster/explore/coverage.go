package explore

import (
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Coverage says what the runs of one protocol have reached at correct parties.
type Coverage struct {
	Protocol string
	Seeds    Seeds
	Space    uint64 // how many Twins scenarios there are, if the seeds enumerate them
	Sampled  bool   // there are too many Twins scenarios for that, and each seed draws one

	Runs, Failed, Views uint64
	// Stalled counts the runs that broke nothing, but whose chain did not come back when the faults
	// ended. Their settings, or more than f faults, had left liveness without a guarantee.
	Stalled uint64
	check.Reached
	Rules []RuleCount // in the protocol's order
	// Recovery counts how often each of [replica.RecoveryRules] was taken, in that order.
	Recovery []RuleCount
}

// RuleCount says how often a rule fired with an effect.
type RuleCount struct {
	Rule  string
	Fired uint64
}

func newCoverage(from *source) Coverage {
	spec := from.protocol.Spec()
	c := Coverage{Protocol: spec.Name, Seeds: from.seeds, Space: from.space, Sampled: from.sampled}
	for _, rule := range from.protocol.Rules(spec.MinParties(1), 1) {
		c.Rules = addFirings(c.Rules, RuleCount{Rule: rule.Name})
	}
	for _, rule := range replica.RecoveryRules() {
		c.Recovery = append(c.Recovery, RuleCount{Rule: rule})
	}
	return c
}

func (c *Coverage) add(part *Coverage) {
	c.Runs += part.Runs
	c.Views += part.Views
	c.Stalled += part.Stalled
	c.DisabledViews += part.DisabledViews
	c.TwoPrepared += part.TwoPrepared
	c.PreparedAndDisabled += part.PreparedAndDisabled
	c.CatchUpVotes += part.CatchUpVotes
	c.Fetches += part.Fetches
	c.Syncs += part.Syncs
	for _, count := range part.Rules {
		c.Rules = addFirings(c.Rules, count)
	}
	for _, count := range part.Recovery {
		c.Recovery = addFirings(c.Recovery, count)
	}
}

func addFirings(counts []RuleCount, more RuleCount) []RuleCount {
	for i := range counts {
		if counts[i].Rule == more.Rule {
			counts[i].Fired += more.Fired
			return counts
		}
	}
	return append(counts, more)
}

// ruleCounter counts the firings of view agreement's rules in one run, and the paths of recovery.
type ruleCounter struct {
	counts   []RuleCount
	recovery []RuleCount
	views    uint64 // that some correct party has entered, which leaves out those that all have jumped over
	front    wire.View
	corrupt  wire.Set
	running  string // the rule behind the latest event: one firing can give several
}

func (r *ruleCounter) Notice(n *event.Notice) {
	if n.Kind == event.Acted && (n.Action.Verb == scenario.Corrupt || n.Action.Amnesia || n.Action.Forget > 0) {
		r.corrupt = r.corrupt.Union(n.Action.Parties)
	}
}

func (r *ruleCounter) Observe(e *replica.Event) {
	switch e.Kind {
	case replica.Received, replica.Voted, replica.TimedOut:
		r.running = ""
	case replica.Sent, replica.Waiting, replica.Prepared, replica.Disabled, replica.Committed:
		if e.Rule != "" && e.Rule != r.running && !r.corrupt.Has(e.Party) {
			r.counts, r.running = addFirings(r.counts, RuleCount{e.Rule, 1}), e.Rule
		}
	case replica.Entered:
		if e.View > r.front && !r.corrupt.Has(e.Party) {
			r.views, r.front = r.views+1, e.View
		}
	case replica.Recovering:
		if !r.corrupt.Has(e.Party) {
			r.recovery = addFirings(r.recovery, RuleCount{e.Rule, 1})
		}
	default:
	}
}
