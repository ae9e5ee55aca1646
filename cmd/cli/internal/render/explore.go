package render

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/explore"
)

// Explore is the result of explore, for people: the finding, and then what the search has reached.
// Paths says where each failure was saved. Without allRules, only rules that never fired are named.
func Explore(o *Page, result *explore.Result, paths []string, interrupted, allRules bool) {
	var runs, failed, stalled uint64
	for _, c := range result.Coverage {
		runs, failed, stalled = runs+c.Runs, failed+c.Failed, stalled+c.Stalled
	}
	switch {
	case interrupted:
		o.Printf("INTERRUPTED after %s, of which %s failed\n", Counted(runs, "run"), Grouped(failed))
	case failed > 0:
		o.Printf("FAILED: %s of %s\n", Grouped(failed), Counted(runs, "run"))
	case stalled > 0:
		o.Paragraph("  ", fmt.Sprintf("STALLED: no property was violated in %s, but %s ended with a stalled chain, while liveness was not guaranteed",
			Counted(runs, "run"), Grouped(stalled)))
	default:
		o.Printf("OK: no property was violated in %s\n", Counted(runs, "run"))
	}
	for i := range result.Failures {
		printFailure(o, &result.Failures[i], paths[i])
	}
	o.Printf("\n")
	printReached(o, result.Coverage)
	if allRules {
		o.Printf("\nRules that fired at correct parties:\n")
		for i := range result.Coverage {
			printRules(o, &result.Coverage[i])
		}
	} else {
		printUnfired(o, result.Coverage)
	}
}

func printFailure(o *Page, f *explore.Failure, path string) {
	o.Printf("\n%s violates %s in %s, first with seed %d:\n  ", f.Protocol, f.Violation.Property, Counted(f.Runs, "run"), f.Seed)
	o.Paragraph("  ", f.Violation.Detail+".")
	if !f.Safety.Holds {
		o.Printf("  ")
		o.Paragraph("  ", "Safety was not guaranteed: "+f.Safety.Reason+".")
	}
	if path != "" {
		o.Printf("  Shrunk from %s to %d. To watch it:\n    %s %s\n",
			Counted(uint64(f.Unshrunk), "action"), len(f.Scenario.Script), ProgramFor(f.Scenario), ShellPath(path))
	}
}

// printUnfired warns of the rules that the search says nothing about.
func printUnfired(o *Page, protocols []explore.Coverage) {
	heading := "\nRules that never fired, and so were not tested (--rules counts them all):\n"
	for _, c := range protocols {
		var unfired []string
		for _, count := range c.Rules {
			if count.Fired == 0 {
				unfired = append(unfired, count.Rule)
			}
		}
		if len(unfired) > 0 {
			o.Printf("%s  ", heading)
			o.Paragraph("    ", c.Protocol+": "+strings.Join(unfired, ", "))
			heading = ""
		}
	}
}

func printReached(o *Page, protocols []explore.Coverage) {
	rows := [][]string{
		{""}, {"runs"}, {"failed"}, {"stalled"}, {"views"}, {"  disabled"}, {"  two prepared"}, {"  prepared, disabled"},
		{"catch-up votes"}, {"fetches"}, {"syncs"},
	}
	for _, c := range protocols {
		rows[0] = append(rows[0], c.Protocol)
		for i, count := range []uint64{
			c.Runs, c.Failed, c.Stalled, c.Views, c.DisabledViews, c.TwoPrepared, c.PreparedAndDisabled, c.CatchUpVotes, c.Fetches, c.Syncs,
		} {
			rows[i+1] = append(rows[i+1], Grouped(count))
		}
	}
	rows = append(rows, recoveryRows(protocols)...)
	if c := protocols[0]; c.Sampled || c.Space > 0 {
		rows = slices.Insert(rows, 1, spaceRow(protocols))
	}
	o.Table(rows)
}

// recoveryRows counts the paths of recovery. The blank cells keep its heading within the table's columns.
func recoveryRows(protocols []explore.Coverage) [][]string {
	rows := [][]string{append([]string{"recovery"}, make([]string, len(protocols))...)}
	for i, path := range protocols[0].Recovery {
		row := []string{"  " + path.Rule}
		for _, c := range protocols {
			row = append(row, Grouped(c.Recovery[i].Fired))
		}
		rows = append(rows, row)
	}
	return rows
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
