package render

import (
	"fmt"
	"strconv"
	"time"

	"simplexlab/cluster/measure"
	"simplexlab/replica/va"
)

// printLatencyTables prints the paper's latency tables as they were measured.
func printLatencyTables(o *Page, latencies []measure.Latency) {
	commits := [][]string{{"latency", "good case", "steady state", "under attack", "block time"}}
	gaps := [][]string{{"gap", "k=1, silent", "k=2, silent", "k=3, silent", "k=1, attacking"}}
	for _, l := range latencies {
		row := func(figures ...measure.Figure) []string {
			cells := []string{"  " + l.Spec.Name}
			for _, f := range figures {
				cells = append(cells, fmt.Sprintf("%s (%s)", inUnits(f.Measured, l.Timing), inUnits(f.Bound, l.Timing)))
			}
			return cells
		}
		commits = append(commits, row(l.GoodCase, l.SteadyState, l.WorstCase, l.BlockTime))
		gaps = append(gaps, row(append(l.SilentGaps[:], l.AttackedGap)...))
	}
	o.Printf("\nThe paper's latency tables from runs, with its bounds in brackets\n\n")
	for _, table := range [][][]string{commits, gaps} {
		o.Table(table)
		o.Printf("\n")
	}
	timing := latencies[0].Timing
	o.Paragraph("", fmt.Sprintf("Here δ is %s and Δ is %s, and each protocol has the fewest parties that it needs. "+
		"Commit latency is the longest seen: without faults, beside a silent party, and over every strategy and a set of timed attacks.",
		Rounded(timing.Delay), Rounded(timing.Bound)))
}

// inUnits writes a time as whole Δs and a rest in δ: 7Δ+4δ.
func inUnits(d time.Duration, timing va.Timing) string {
	whole, rest := va.Delay{Bounds: int(d / timing.Bound)}, d%timing.Bound
	switch {
	case d == 0:
		return noFigure
	case rest%timing.Delay == 0:
		return whole.Plus(va.Hops(int(rest / timing.Delay))).String()
	}
	hops := strconv.FormatFloat(float64(rest)/float64(timing.Delay), 'f', 2, 64) + "δ"
	if whole.Bounds == 0 {
		return hops
	}
	return whole.String() + "+" + hops
}
