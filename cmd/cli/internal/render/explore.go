package render

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/explore"
)

// Explore is the result of explore, for people. Paths says where each failure was saved.
func Explore(o *Page, result *explore.Result, paths []string, interrupted bool) {
	printReached(o, result.Coverage)
	o.Printf("\nRules that fired at correct parties:\n")
	var runs, failed uint64
	for _, c := range result.Coverage {
		printRules(o, &c)
		runs, failed = runs+c.Runs, failed+c.Failed
	}
	for i, f := range result.Failures {
		o.Printf("\n%s violates %s in %s, first with seed %d:\n  %s.\n", f.Protocol, f.Violation.Property, Counted(f.Runs, "run"), f.Seed, f.Violation.Detail)
		if !f.Safety.Holds {
			o.Printf("  Safety was not guaranteed: %s.\n", f.Safety.Reason)
		}
		if command := ProgramFor(f.Scenario) + " " + ShellPath(paths[i]); paths[i] != "" {
			o.Printf("  Shrunk from %s to %d. To watch it:\n    %s\n", Counted(uint64(f.Unshrunk), "action"), len(f.Scenario.Script), command)
		}
	}
	switch o.Printf("\n"); {
	case interrupted:
		o.Printf("INTERRUPTED after %s, of which %s failed\n", Counted(runs, "run"), Grouped(failed))
	case failed > 0:
		o.Printf("FAILED: %s of %s\n", Grouped(failed), Counted(runs, "run"))
	default:
		o.Printf("OK: no property was violated in %s\n", Counted(runs, "run"))
	}
}

func printReached(o *Page, protocols []explore.Coverage) {
	rows := [][]string{
		{""}, {"runs"}, {"failed"}, {"views"}, {"  disabled"}, {"  two prepared"}, {"  prepared, disabled"},
		{"catch-up votes"}, {"fetches"}, {"syncs"},
	}
	for _, c := range protocols {
		rows[0] = append(rows[0], c.Protocol)
		for i, count := range []uint64{
			c.Runs, c.Failed, c.Views, c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs,
		} {
			rows[i+1] = append(rows[i+1], Grouped(count))
		}
	}
	if c := protocols[0]; c.Sampled || c.Space > 0 {
		rows = slices.Insert(rows, 1, spaceRow(protocols))
	}
	o.Table(rows)
}

// spaceRow shows whether the runs were all the Twins scenarios that there are.
func spaceRow(protocols []explore.Coverage) []string {
	row := []string{"Twins scenarios"}
	for _, c := range protocols {
		if c.Sampled {
			row = append(row, "sampled")
		} else {
			row = append(row, Grouped(c.Space))
		}
	}
	return row
}

func printRules(o *Page, c *explore.Coverage) {
	indent := max(11, len(c.Protocol)+2)
	line := fmt.Sprintf("  %-*s", indent-2, c.Protocol)
	for _, count := range c.Rules {
		entry := fmt.Sprintf(" %s %s,", count.Rule, Grouped(count.Fired))
		if count.Fired == 0 {
			entry = fmt.Sprintf(" %s NEVER,", count.Rule)
		}
		if len(line)+len(entry) > Width {
			o.Printf("%s\n", line)
			line = strings.Repeat(" ", indent)
		}
		line += entry
	}
	o.Printf("%s\n", strings.TrimSuffix(line, ","))
}
