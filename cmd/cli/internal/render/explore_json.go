package render

import (
	"simplexlab/cluster/check"
	"simplexlab/cluster/explore"
)

// Findings is the document of explore --json.
type Findings struct {
	Format      int        `json:"format"`
	OK          bool       `json:"ok"`
	Interrupted bool       `json:"interrupted"`
	Runs        uint64     `json:"runs"`
	Failures    []failure  `json:"failures"`
	Protocols   []coverage `json:"protocols"`
}

type failure struct {
	Property check.Property `json:"property"`
	Scenario string         `json:"scenario"`
	Protocol string         `json:"protocol"`
	Seed     uint64         `json:"seed"`
	Runs     uint64         `json:"runs"`
	Actions  int            `json:"actions"`
	Safety   bool           `json:"safety_guaranteed"`
	Detail   string         `json:"detail"`
}

type coverage struct {
	Protocol            string            `json:"protocol"`
	FirstSeed           uint64            `json:"first_seed"`
	LastSeed            uint64            `json:"last_seed"`
	Enumerable          uint64            `json:"twins_scenarios,omitempty"`
	Runs                uint64            `json:"runs"`
	Failed              uint64            `json:"failed"`
	Stalled             uint64            `json:"stalled"`
	Views               uint64            `json:"views"`
	DisabledViews       uint64            `json:"disabled_views"`
	TwoPrepared         uint64            `json:"two_prepared"`
	PreparedAndDisabled uint64            `json:"prepared_and_disabled"`
	CatchUpVotes        uint64            `json:"catch_up_votes"`
	Fetches             uint64            `json:"fetches"`
	Syncs               uint64            `json:"syncs"`
	Rules               map[string]uint64 `json:"rules"`
	Recovery            map[string]uint64 `json:"recovery"`
}

// NewFindings turns a search into the document of explore --json. Paths says where each failure was saved.
func NewFindings(result *explore.Result, paths []string, interrupted bool) Findings {
	document := Findings{Format: Format, OK: len(result.Failures) == 0, Interrupted: interrupted, Failures: []failure{}}
	for i, f := range result.Failures {
		document.Failures = append(document.Failures, failure{
			f.Violation.Property, paths[i], f.Protocol, f.Seed, f.Runs, len(f.Scenario.Script), f.Safety.Holds, f.Violation.Detail,
		})
	}
	for _, c := range result.Coverage {
		document.Runs += c.Runs
		document.Protocols = append(document.Protocols, coverage{
			c.Protocol, c.Seeds.First, c.Seeds.Last, c.Space, c.Runs, c.Failed, c.Stalled, c.Views,
			c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs, byRule(c.Rules), byRule(c.Recovery),
		})
	}
	return document
}

func byRule(counts []explore.RuleCount) map[string]uint64 {
	fired := map[string]uint64{}
	for _, count := range counts {
		fired[count.Rule] = count.Fired
	}
	return fired
}
