package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
)

// printComparison is the result of compare, for people.
func printComparison(o *output, c comparison) {
	if len(c.ran()) > 0 {
		printMeasured(o, c)
		printCompareTrouble(o, c)
		o.printf("\n")
	}
	var failed []string
	for i, row := range c.rows {
		if !c.okAt(i) {
			failed = append(failed, row.Spec.Name)
		}
	}
	switch {
	case c.interrupted:
		o.printf("INTERRUPTED, with %s measured\n", counted(uint64(len(c.ran())), "protocol"))
	case len(failed) > 0:
		o.printf("FAILED: %s\n", strings.Join(failed, ", "))
	default:
		o.printf("OK: no protocol failed\n")
	}
}

func printMeasured(o *output, c comparison) {
	ran := c.ran()
	plan := ran[0].Report.Plan
	if plan.Scenario.Title != "" {
		o.paragraph("", plan.Scenario.Title)
	}
	o.paragraph("", sharedConditions(plan))
	o.printf("\n")
	o.table(outcomeRows(c.rows))
	o.printf("\n")
	o.table(chartRows(ran, compareCharts(ran)))
	o.table(schemeRows(ran))
	o.printf("\n")
	for _, note := range compareNotes(ran) {
		o.paragraph("", note)
	}
	if c.latencies != nil {
		printLatencyTables(o, c.latencies)
	}
}

// sharedConditions leaves out f, which may differ between protocols.
func sharedConditions(plan *scenario.Plan) string {
	delay := rounded(plan.Timing().Delay)
	if plan.Estimated {
		delay += " (estimated from coordinates)"
	}
	return fmt.Sprintf("n=%d  %s  δ %s  Δ %s  %s  seed %d, for %s",
		plan.N, plan.Net, delay, rounded(plan.Bound), plan.Signature, plan.Seed, rounded(plan.Duration))
}

func outcomeRows(rows []measure.Row) [][]string {
	table := [][]string{{"protocol", "f", "timeout", "height", "disabled", "guaranteed", "result"}}
	for _, row := range rows {
		r := row.Report
		if r == nil {
			table = append(table, []string{row.Spec.Name, noFigure, noFigure, noFigure, noFigure, noFigure, "cannot run"})
			continue
		}
		guaranteed, result := "safety, liveness", "ok"
		if !r.Guarantees.Safety.Holds {
			guaranteed = "NOTHING"
		} else if !r.Guarantees.Liveness.Holds {
			guaranteed = "safety ONLY"
		}
		if !row.OK() {
			result = "FAILED"
		} else if len(r.Violations) > 0 {
			result = "broke, as expected"
		}
		table = append(table, []string{
			row.Spec.Name, strconv.Itoa(r.Plan.F), rounded(r.Plan.Timeout), grouped(r.Height), grouped(r.Reached.DisabledViews), guaranteed, result,
		})
	}
	return table
}

func compareNotes(ran []measure.Row) []string {
	notes := []string{"Bars show the first figure. A gap runs from one correct leader's proposal to the next, with up to k faulty leaders between."}
	if row := ran[0]; row.Loaded != row.Report {
		notes = append(notes, fmt.Sprintf("Transaction latency is from a second run, with %s a second. All other figures are for runs with no generated load.",
			counted(uint64(row.Loaded.Plan.Load), "transaction")))
	}
	for _, c := range compareCharts(ran) {
		if slices.ContainsFunc(ran, func(row measure.Row) bool { return c.line(row).above }) {
			return append(notes, "* The maximum is above the bound. The bounds leave out the time during a fault and the recovery from it, "+
				"and any time spent on bandwidth or on a real machine.")
		}
	}
	return notes
}

func printCompareTrouble(o *output, c comparison) {
	for i, row := range c.rows {
		lines, broken := troubleLines(row), row.Broken
		if c.latencies != nil {
			broken = slices.Concat(broken, c.latencies[i].Broken)
		}
		if len(lines)+len(broken) > 0 {
			o.printf("\n%s\n", row.Spec.Name)
		}
		for _, line := range lines {
			o.printf("  ")
			o.paragraph("    ", line)
		}
		if r := row.Report; r != nil && len(r.Violations) > 0 {
			printFirstViolation(o, r)
		} else if len(broken) > 0 {
			printFirstViolation(o, broken[0])
		}
	}
	if plan := c.ran()[0].Report.Plan; c.sizeChosen && !c.ok() && len(plan.Scenario.Expect) > 0 {
		o.printf("\n")
		o.paragraph("", fmt.Sprintf("No n was given, so all ran with %d parties. If the expectations are for another number, add -n: most lessons are for 4.", plan.N))
	}
}

func troubleLines(row measure.Row) (lines []string) {
	r := row.Report
	if r == nil {
		return []string{fmt.Sprintf("Cannot run: %v.", row.Refusal)}
	}
	if g := r.Guarantees; !g.Safety.Holds {
		lines = append(lines, fmt.Sprintf("Safety is NOT guaranteed: %s.", g.Safety.Reason))
	} else if !g.Liveness.Holds {
		lines = append(lines, fmt.Sprintf("Liveness is NOT guaranteed: %s.", g.Liveness.Reason))
	}
	if r.Stall != nil {
		lines = append(lines, fmt.Sprintf("Stalled: nothing delivered since %s.", rounded(r.Stall.Since)))
	}
	if r.Stopped != "" {
		lines = append(lines, fmt.Sprintf("Stopped early at %s: %s.", rounded(r.Time), r.Stopped))
	}
	for _, outcome := range r.Outcomes {
		if !outcome.Met {
			lines = append(lines, fmt.Sprintf("NOT met: %v (%s).", outcome.Expectation, outcome.Found))
		}
	}
	return lines
}

// printFirstViolation leaves the command on one line, so that it can be copied.
func printFirstViolation(o *output, r *cluster.Report) {
	v := r.Violations[0]
	o.printf("  ")
	o.paragraph("    ", fmt.Sprintf("Violation of %s at %v: %s.", v.Property, v.At, v.Detail))
	o.printf("  To see it in full:\n    %s\n", scenario.Printable(reproduce(r.Plan.Scenario)))
}
