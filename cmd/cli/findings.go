package cli

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/check"
	"simplexlab/cluster/explore"
	"simplexlab/cluster/scenario"
)

// findings is the document of explore --json.
type findings struct {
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
	Views               uint64            `json:"views"`
	DisabledViews       uint64            `json:"disabled_views"`
	TwoPrepared         uint64            `json:"two_prepared"`
	PreparedAndDisabled uint64            `json:"prepared_and_disabled"`
	CatchUpVotes        uint64            `json:"catch_up_votes"`
	Fetches             uint64            `json:"fetches"`
	Syncs               uint64            `json:"syncs"`
	Rules               map[string]uint64 `json:"rules"`
}

func newFindings(result *explore.Result, paths []string, interrupted bool) findings {
	document := findings{Format: jsonFormat, OK: len(result.Failures) == 0, Interrupted: interrupted, Failures: []failure{}}
	for i, f := range result.Failures {
		document.Failures = append(document.Failures, failure{
			f.Violation.Property, paths[i], f.Protocol, f.Seed, f.Runs, len(f.Scenario.Script), f.Safety.Holds, f.Violation.Detail,
		})
	}
	for _, c := range result.Coverage {
		rules := map[string]uint64{}
		for _, count := range c.Rules {
			rules[count.Rule] = count.Fired
		}
		document.Runs += c.Runs
		document.Protocols = append(document.Protocols, coverage{
			c.Protocol, c.Seeds.First, c.Seeds.Last, c.Space, c.Runs, c.Failed, c.Views,
			c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs, rules,
		})
	}
	return document
}

func printFindings(o *output, result *explore.Result, paths []string, interrupted bool) {
	printReached(o, result.Coverage)
	o.printf("\nRules that fired at correct parties:\n")
	var runs, failed uint64
	for _, c := range result.Coverage {
		printRules(o, &c)
		runs, failed = runs+c.Runs, failed+c.Failed
	}
	for i, f := range result.Failures {
		o.printf("\n%s violates %s in %s, first with seed %d:\n  %s.\n", f.Protocol, f.Violation.Property, counted(f.Runs, "run"), f.Seed, f.Violation.Detail)
		if !f.Safety.Holds {
			o.printf("  Safety was not guaranteed: %s.\n", f.Safety.Reason)
		}
		if command := scenario.Printable(programFor(f.Scenario) + " " + shellWord(paths[i])); paths[i] != "" {
			o.printf("  Shrunk from %s to %d. To watch it:\n    %s\n", counted(uint64(f.Unshrunk), "action"), len(f.Scenario.Script), command)
		}
	}
	switch o.printf("\n"); {
	case interrupted:
		o.printf("INTERRUPTED after %s, of which %s failed\n", counted(runs, "run"), grouped(failed))
	case failed > 0:
		o.printf("FAILED: %s of %s\n", grouped(failed), counted(runs, "run"))
	default:
		o.printf("OK: no property was violated in %s\n", counted(runs, "run"))
	}
}

func printReached(o *output, protocols []explore.Coverage) {
	rows := [][]string{
		{""}, {"runs"}, {"failed"}, {"views"}, {"  disabled"}, {"  two prepared"}, {"  prepared, disabled"},
		{"catch-up votes"}, {"fetches"}, {"syncs"},
	}
	for _, c := range protocols {
		rows[0] = append(rows[0], c.Protocol)
		for i, count := range []uint64{
			c.Runs, c.Failed, c.Views, c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs,
		} {
			rows[i+1] = append(rows[i+1], grouped(count))
		}
	}
	if c := protocols[0]; c.Sampled || c.Space > 0 {
		rows = slices.Insert(rows, 1, spaceRow(protocols))
	}
	o.table(rows)
}

// spaceRow shows whether the runs were all the Twins scenarios that there are.
func spaceRow(protocols []explore.Coverage) []string {
	row := []string{"Twins scenarios"}
	for _, c := range protocols {
		if c.Sampled {
			row = append(row, "sampled")
		} else {
			row = append(row, grouped(c.Space))
		}
	}
	return row
}

func printRules(o *output, c *explore.Coverage) {
	indent := max(11, len(c.Protocol)+2)
	line := fmt.Sprintf("  %-*s", indent-2, c.Protocol)
	for _, count := range c.Rules {
		entry := fmt.Sprintf(" %s %s,", count.Rule, grouped(count.Fired))
		if count.Fired == 0 {
			entry = fmt.Sprintf(" %s NEVER,", count.Rule)
		}
		if len(line)+len(entry) > pageWidth {
			o.printf("%s\n", line)
			line = strings.Repeat(" ", indent)
		}
		line += entry
	}
	o.printf("%s\n", strings.TrimSuffix(line, ","))
}
