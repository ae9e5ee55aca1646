package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/measure"
)

// contest is one thing that a protocol can be best at. The lowest score wins, and 0 is no score.
type contest struct {
	title string
	score func(measure.Row) float64
	shown func(score float64) string
}

func contests() []contest {
	duration := func(score float64) string { return Rounded(time.Duration(score)) }
	negated := func(score float64) string { return wholeNumber(-score) }
	return []contest{
		{"Fastest commit", func(r measure.Row) float64 { return float64(r.Report.CommitLatency.Mean) }, duration},
		{"Most blocks", func(r measure.Row) float64 { return -float64(r.Report.Height) }, negated},
		{"Shortest wait for a block, at worst", func(r measure.Row) float64 { return float64(r.Report.BlockTime.Max) }, duration},
		{"Fewest bytes a view", func(r measure.Row) float64 { return r.BytesPerView }, ByteSize},
		{"Most faults tolerated", func(r measure.Row) float64 { return -float64(r.Report.Plan.F) }, func(score float64) string { return "f=" + negated(score) }},
	}
}

// printBest opens a comparison with its answer. A protocol that broke or stalled wins nothing, since its
// figures are those of the time in which it still worked.
func printBest(o *Page, c Comparison) {
	var entrants []measure.Row
	var out []string
	for i, row := range c.Rows {
		if r := row.Report; r != nil && c.okAt(i) && len(r.Violations) == 0 && r.Stall == nil && r.Height > 0 {
			entrants = append(entrants, row)
		} else {
			out = append(out, row.Spec.Name)
		}
	}
	if len(entrants) == 0 {
		o.Printf("No protocol did best: none kept a chain growing to the end.\n\n")
		return
	}
	for _, contest := range contests() {
		if result := contest.result(entrants); result != "" {
			o.Paragraph("  ", contest.title+": "+result+".")
		}
	}
	if len(out) > 0 {
		o.Paragraph("  ", "Left out, for not running, breaking or making no progress: "+strings.Join(out, ", ")+".")
	}
	o.Printf("\n")
}

// result names the winners and the worst score. Scores that print alike are a tie.
func (c contest) result(rows []measure.Row) string {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r measure.Row) bool { return c.score(r) == 0 })
	if len(rows) == 0 {
		return ""
	}
	byScore := func(a, b measure.Row) int { return cmp.Compare(c.score(a), c.score(b)) }
	best, worst := c.shown(c.score(slices.MinFunc(rows, byScore))), c.shown(c.score(slices.MaxFunc(rows, byScore)))
	var winners []string
	for _, row := range rows {
		if c.shown(c.score(row)) == best {
			winners = append(winners, row.Spec.Name)
		}
	}
	switch {
	case len(rows) == 1:
		return fmt.Sprintf("%s (%s)", winners[0], best)
	case best == worst:
		return fmt.Sprintf("all alike (%s)", best)
	}
	return fmt.Sprintf("%s (%s; the worst has %s)", strings.Join(winners, ", "), best, worst)
}
