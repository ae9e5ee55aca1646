package render

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/measure"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

const barWidth = 20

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
			return chartLine{figures, Rounded(r.Bounds.Gap), gaps.Max > r.Bounds.Gap, float64(gaps.Max)}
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
		bound: fmt.Sprintf("%v = %s", bound, Rounded(bound.At(timing))), above: bounded > bound.At(timing),
	}
}

func trafficChart(ran []measure.Row) chart {
	heading := [4]string{"per view", "messages", "bytes", ""}
	if slices.ContainsFunc(ran, func(r measure.Row) bool { return r.Bounds.MessagesPerView > 0 }) {
		heading[3] = "paper's bound"
	}
	return chart{heading, func(r measure.Row) chartLine {
		line := chartLine{figures: [2]string{wholeNumber(r.MessagesPerView), ByteSize(r.BytesPerView)}, length: r.MessagesPerView}
		if most := r.Bounds.MessagesPerView; most > 0 {
			line.bound = Counted(uint64(most), "message")
		}
		return line
	}}
}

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
		table, sizes = append(table, []string{"  " + row.Spec.Name, string(scheme), ByteSize(bytes)}), append(sizes, bytes)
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
