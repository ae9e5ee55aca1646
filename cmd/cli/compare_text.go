package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

const (
	pageWidth = 80
	barWidth  = 20
	noFigure  = "-"
)

// paragraph prints text within the page, with its later lines indented. It breaks only at spaces, so
// that a flag stays whole.
func (o *output) paragraph(indent, text string) {
	var line string
	for i, word := range strings.Split(scenario.Printable(text), " ") {
		switch {
		case i == 0:
			line = word
		case ansi.StringWidth(indent+line+" "+word) > pageWidth:
			o.printf("%s\n%s", line, indent)
			line = word
		default:
			line += " " + word
		}
	}
	o.printf("%s\n", line)
}

// printComparison is the result of compare, for people.
func printComparison(o *output, c comparison) {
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
	printCompareTrouble(o, c)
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

// chart is one metric, with a line for each protocol.
type chart struct {
	heading [4]string // the metric, two figures and the bound
	line    func(measure.Row) chartLine
}

type chartLine struct {
	figures [2]string
	bound   string
	above   bool    // the figure that the paper bounds is above that bound
	length  float64 // of the bar: the first figure
}

func compareCharts(ran []measure.Row) []chart {
	return []chart{
		{[4]string{"commit latency", "mean", "max", "paper's bound"}, func(r measure.Row) chartLine {
			return boundedLine(r.Report.CommitLatency, r.Report.CommitLatency.Max, r.Bounds.CommitLatency, r.Bounds.Timing)
		}},
		{[4]string{"block time", "mean", "min", "without faults"}, func(r measure.Row) chartLine {
			line := boundedLine(r.Report.BlockTime, 0, r.Bounds.BlockTime, r.Bounds.Timing)
			line.figures[1] = sampled(r.Report.BlockTime, r.Report.BlockTime.Min)
			return line
		}},
		{[4]string{"longest gap", "max", "k", "paper's bound"}, func(r measure.Row) chartLine {
			gaps := r.Report.BlockTime
			figures := [2]string{sampled(gaps, gaps.Max), strconv.Itoa(r.Bounds.FaultyLeaders)}
			return chartLine{figures, rounded(r.Bounds.Gap), gaps.Max > r.Bounds.Gap, float64(gaps.Max)}
		}},
		{[4]string{"transaction latency", "mean", "p99", ""}, func(r measure.Row) chartLine {
			s := r.Loaded.TransactionLatency
			return chartLine{figures: [2]string{sampled(s, s.Mean), sampled(s, s.P99)}, length: float64(s.Mean)}
		}},
		trafficChart(ran),
	}
}

func boundedLine(s check.Summary, bounded time.Duration, bound va.Delay, timing va.Timing) chartLine {
	return chartLine{
		figures: [2]string{sampled(s, s.Mean), sampled(s, s.Max)}, length: float64(s.Mean),
		bound: fmt.Sprintf("%v = %s", bound, rounded(bound.At(timing))), above: bounded > bound.At(timing),
	}
}

func trafficChart(ran []measure.Row) chart {
	heading := [4]string{"per view", "messages", "bytes", ""}
	if slices.ContainsFunc(ran, func(r measure.Row) bool { return r.Bounds.MessagesPerView > 0 }) {
		heading[3] = "paper's bound"
	}
	return chart{heading, func(r measure.Row) chartLine {
		line := chartLine{figures: [2]string{wholeNumber(r.MessagesPerView), byteSize(r.BytesPerView)}, length: r.MessagesPerView}
		if most := r.Bounds.MessagesPerView; most > 0 {
			line.bound = counted(uint64(most), "message")
		}
		return line
	}}
}

func sampled(s check.Summary, figure time.Duration) string {
	if s.Samples == 0 {
		return noFigure
	}
	return rounded(figure)
}

func wholeNumber(x float64) string { return grouped(uint64(math.Round(x))) }

// chartRows stacks the charts in one table, so that their columns line up.
func chartRows(ran []measure.Row, charts []chart) (table [][]string) {
	for _, c := range charts {
		table = append(table, append(c.heading[:], ""))
		longest := 0.0
		for _, row := range ran {
			longest = max(longest, c.line(row).length)
		}
		for _, row := range ran {
			line := c.line(row)
			if line.above {
				line.bound += " *"
			}
			table = append(table, []string{"  " + row.Spec.Name, line.figures[0], line.figures[1], line.bound, textBar(line.length, longest)})
		}
		table = append(table, make([]string, len(c.heading)+1))
	}
	return table
}

// textBar draws in eighths of a column, and never draws something as nothing.
func textBar(length, longest float64) string {
	if length <= 0 {
		return ""
	}
	eighths := max(int(math.Round(8*barWidth*length/longest)), 1)
	return strings.Repeat("█", eighths/8) + [...]string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}

func schemeRows(ran []measure.Row) [][]string {
	table, sizes := [][]string{{"bytes per view", "signature", "", ""}}, []float64{}
	add := func(row measure.Row, scheme wire.Scheme, bytes float64) {
		table, sizes = append(table, []string{"  " + row.Spec.Name, string(scheme), byteSize(bytes)}), append(sizes, bytes)
	}
	for _, row := range ran {
		if !row.Spec.Signed {
			add(row, "none", row.BytesPerView)
			continue
		}
		for _, scheme := range wire.Schemes() {
			add(row, scheme, row.BytesByScheme[scheme])
		}
	}
	for i, size := range sizes {
		table[i+1] = append(table[i+1], textBar(size, slices.Max(sizes)))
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
	var failed []string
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
		if !c.okAt(i) {
			failed = append(failed, row.Spec.Name)
		}
	}
	if len(failed) > 0 {
		o.printf("\nFAILED: %s\n", strings.Join(failed, ", "))
	} else {
		o.printf("\nOK: no protocol failed\n")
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
