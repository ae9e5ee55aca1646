package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
)

// Comparison is what compare has measured.
type Comparison struct {
	Rows      []measure.Row
	Latencies []measure.Latency // for the same protocols, or none

	SizeChosen  bool // the scenario gave no n
	Interrupted bool // Rows then has only the protocols whose runs had all ended
}

// Ran returns the rows of the protocols that could run.
func (c Comparison) Ran() []measure.Row {
	return slices.DeleteFunc(slices.Clone(c.Rows), func(row measure.Row) bool { return row.Refusal != nil })
}

func (c Comparison) okAt(i int) bool {
	return c.Rows[i].OK() && (c.Latencies == nil || len(c.Latencies[i].Broken) == 0)
}

// OK reports whether no protocol failed.
func (c Comparison) OK() bool {
	for i := range c.Rows {
		if !c.okAt(i) {
			return false
		}
	}
	return true
}

// Compare is the result of compare, for people.
func Compare(o *Page, c Comparison) {
	if len(c.Ran()) > 0 {
		printMeasured(o, c)
		printCompareTrouble(o, c)
		o.Printf("\n")
	}
	var failed, stalled []string
	for i, row := range c.Rows {
		if !c.okAt(i) {
			failed = append(failed, row.Spec.Name)
		} else if row.Report != nil && row.Report.Stall != nil {
			stalled = append(stalled, row.Spec.Name)
		}
	}
	switch {
	case c.Interrupted:
		o.Printf("INTERRUPTED, with %s measured\n", Counted(uint64(len(c.Ran())), "protocol"))
	case len(failed) > 0:
		o.Printf("FAILED: %s\n", strings.Join(failed, ", "))
	case len(stalled) > 0:
		o.Paragraph("  ", "STALLED: no protocol failed, but the chain is stalled under "+strings.Join(stalled, ", "))
	default:
		o.Printf("OK: no protocol failed\n")
	}
}

func printMeasured(o *Page, c Comparison) {
	ran := c.Ran()
	plan := ran[0].Report.Plan
	if plan.Scenario.Title != "" {
		o.Paragraph("", plan.Scenario.Title)
	}
	o.Paragraph("", sharedConditions(plan))
	printRTTNotes(o, plan)
	printTweaks(o, plan.Tweaks)
	o.Printf("\n")
	printBest(o, c)
	o.Table(outcomeRows(c.Rows))
	o.Printf("\n")
	o.Table(chartRows(ran, compareCharts(ran)))
	o.Table(schemeRows(ran))
	o.Printf("\n")
	for _, note := range compareNotes(ran) {
		o.Paragraph("", note)
	}
	if c.Latencies != nil {
		printLatencyTables(o, c.Latencies)
	}
}

// sharedConditions leaves out f, which may differ between protocols.
func sharedConditions(plan *scenario.Plan) string {
	delay := Rounded(plan.Timing().Delay)
	if plan.Estimated {
		delay += " (estimated from coordinates)"
	}
	return fmt.Sprintf("n=%d  %s  δ %s  Δ %s  %s  seed %d, for %s",
		plan.N, plan.Net, delay, Rounded(plan.Bound), plan.Signature, plan.Seed, Rounded(plan.Duration))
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
		switch {
		case !row.OK():
			result = "FAILED"
		case len(r.Violations) > 0:
			result = "broke, as expected"
		case r.Stall != nil:
			result = "STALLED"
		}
		table = append(table, []string{
			row.Spec.Name, strconv.Itoa(r.Plan.F), Rounded(r.Plan.Timeout), Grouped(r.Height), Grouped(r.Reached.DisabledViews), guaranteed, result,
		})
	}
	return table
}

func compareNotes(ran []measure.Row) []string {
	notes := []string{"Bars show the first figure. A gap runs from one correct leader's proposal to the next, with up to k faulty leaders between."}
	if row := ran[0]; row.Loaded != row.Report {
		notes = append(notes, fmt.Sprintf("Transaction latency is from a second run, with %s a second. All other figures are for runs with no generated load.",
			Counted(uint64(row.Loaded.Plan.Load), "transaction")))
	}
	for _, c := range compareCharts(ran) {
		if slices.ContainsFunc(ran, func(row measure.Row) bool { return c.line(row).above }) {
			return append(notes, "* The maximum is above the bound. The bounds leave out the time during a fault and the recovery from it, "+
				"and any time spent on bandwidth or on a real machine.")
		}
	}
	return notes
}

func printCompareTrouble(o *Page, c Comparison) {
	for i, row := range c.Rows {
		lines, broken := troubleLines(row), row.Broken
		if c.Latencies != nil {
			broken = slices.Concat(broken, c.Latencies[i].Broken)
		}
		if len(lines)+len(broken) > 0 {
			o.Printf("\n%s\n", row.Spec.Name)
		}
		for _, line := range lines {
			o.Printf("  ")
			o.Paragraph("    ", line)
		}
		if r := row.Report; r != nil && len(r.Violations) > 0 {
			printFirstViolation(o, r)
		} else if len(broken) > 0 {
			printFirstViolation(o, broken[0])
		}
	}
	if plan := c.Ran()[0].Report.Plan; c.SizeChosen && !c.OK() && len(plan.Scenario.Expect) > 0 {
		o.Printf("\n")
		o.Paragraph("", fmt.Sprintf("No n was given, so all ran with %d parties. If the expectations are for another number, add -n: most lessons are for 4.", plan.N))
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
		lines = append(lines, fmt.Sprintf("Stalled: nothing delivered since %s.", Rounded(r.Stall.Since)))
	}
	if r.Stopped != "" {
		lines = append(lines, fmt.Sprintf("Stopped early at %s: %s.", Rounded(r.Time), r.Stopped))
	}
	for _, outcome := range r.Outcomes {
		if !outcome.Met {
			lines = append(lines, fmt.Sprintf("NOT met: %v (%s).", outcome.Expectation, outcome.Found))
		}
	}
	return lines
}

// printFirstViolation leaves the command on one line, so that it can be copied.
func printFirstViolation(o *Page, r *cluster.Report) {
	v := r.Violations[0]
	o.Printf("  ")
	o.Paragraph("    ", fmt.Sprintf("Violation of %s at %v: %s.", v.Property, v.At, v.Detail))
	o.Printf("  To see it in full:\n    %s\n", scenario.Printable(Reproduce(r.Plan.Scenario)))
}
