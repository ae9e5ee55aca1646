package pane

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// series is one measurement of each view, with the paper's bound on it.
type series struct {
	title, about string
	summary      check.Summary
	value        func(*record.View) time.Duration // 0 for none
	bound        func(*record.View) time.Duration
	delivery     *check.Summary // beside commit latency: until the parties also have the body, and apply it
	formula      va.Delay       // the bound where no leader is faulty
	proviso      string
}

// timing has the δ that the bounds are held to now: the slowest link, with its delay rules.
func (s *Scene) timing() va.Timing {
	return va.Timing{Delay: s.checker.Guarantees().Delay, Bound: s.plan.Bound}
}

func (s *Scene) commitLatency() series {
	formula := s.plan.Spec.SteadyState()
	for _, p := range s.checker.Parties() {
		if p.Corrupt() {
			formula = s.plan.Spec.WorstCase()
		}
	}
	return series{
		title: "Commit latency", about: "proposal to latest commit", summary: s.checker.Metrics().CommitLatency.Summary(), formula: formula,
		value:    func(v *record.View) time.Duration { return v.Latency },
		delivery: new(s.checker.Metrics().DeliveryLatency.Summary()),
		bound:    func(*record.View) time.Duration { return formula.At(s.timing()) },
	}
}

func (s *Scene) blockTime() series {
	spec := s.plan.Spec
	return series{
		title: "Block time", about: "proposal to proposal", summary: s.checker.Metrics().BlockTime.Summary(),
		formula: spec.Totality.Plus(spec.Prepare), proviso: "+" + length(spec.ViewDuration(s.timing(), s.plan.Timeout)) + " a bad leader",
		value: func(v *record.View) time.Duration { return v.Gap },
		bound: func(v *record.View) time.Duration { return spec.Gap(v.Faulty, s.timing(), s.plan.Timeout) },
	}
}

// inDelays writes a duration in units of the header's δ, if there is one.
func (s *Scene) inDelays(d time.Duration) string {
	if s.plan.Timing().Delay == 0 {
		return ""
	}
	return decimal(float64(d)/float64(s.plan.Timing().Delay)) + "δ"
}

// drawChart draws a bar for each view.
func (s *Scene) drawChart(a area, data series) {
	inside := box(a, data.title, s.boundNotes(&data)...)
	aside(a, data.title, dim.Text(data.about))
	head, rest := inside.CutTop(1)
	if data.delivery != nil && rest.H > 3 {
		var second area
		second, rest = rest.CutTop(1)
		second.Write(0, 0, s.deliveryFigures(second, data.delivery))
	}
	scale, rest := rest.CutLeft(13)
	plot, axis := rest.CutBottom(1)
	step := 2 + a.W/120
	count := plot.W / step
	first := s.firstView(count, 1)

	top, shown := data.formula.At(s.timing()), (*record.View)(nil)
	for view := first; view < first+wire.View(count); view++ {
		if v := s.record.View(view); v != nil && data.value(v) > 0 {
			if top = max(top, data.value(v), data.bound(v), data.delivered(v)); s.Pinned == 0 || view == s.Pinned {
				shown = v
			}
		}
	}
	head.Write(0, 0, s.figures(head, &data, shown))
	if top == 0 || plot.H < 2 {
		return
	}
	// The top value ends in the middle of its row, where a line that is drawn there runs.
	height := func(d time.Duration) float64 { return float64(d) / float64(top) * (float64(plot.H) - 0.5) }
	rowOf := func(d time.Duration) int { return plot.H - 1 - int(max(height(d)-0.001, 0)) }
	labelled := []time.Duration{data.summary.P50, data.formula.At(s.timing()), top}
	for _, d := range slices.DeleteFunc(labelled, func(d time.Duration) bool { return d == 0 || d > top }) {
		scale.Sub(0, rowOf(d), scale.W, 1).Fill(plain, " ")
		scale.WriteRight(scale.W-1, rowOf(d), plain.Text(length(d)).Add(dim, fmt.Sprintf("%6s", s.inDelays(d))))
	}
	for column := range count {
		view, x := first+wire.View(column), column*step
		v := s.record.View(view)
		if v == nil {
			v = &record.View{}
		}
		if data.bound(v) > 0 {
			plot.Put(x, rowOf(data.bound(v)), warn, strings.Repeat("┄", step))
		}
		if rows := plot.H - rowOf(data.delivered(v)); data.delivered(v) > data.value(v) {
			plot.Sub(x, plot.H-rows, step-1, rows).Fill(byzantine, "░")
		}
		s.Mark(rest.Sub(x, 0, step, rest.H), Target{Kind: OnView, View: view})
		drawBar(plot.Sub(x, 0, step-1, plot.H), v, height(data.value(v)), data.value(v) > data.bound(v))
		if view%5 == 0 && digits(view) < 4*step && x+digits(view) < axis.W {
			axis.Put(x, 0, dim, fmt.Sprint(view))
		}
	}
	scale.WriteRight(scale.W-1, plot.H, dim.Text("view"))
	if s.Pinned != 0 {
		axis.Put((int(s.Pinned)-int(first))*step-1, 0, accent, fmt.Sprintf("[%d] ", s.Pinned))
	}
}

func (data *series) delivered(v *record.View) time.Duration {
	if data.delivery == nil {
		return 0
	}
	return v.Delivery
}

func (s *Scene) deliveryFigures(a area, sum *check.Summary) line {
	if sum.Samples == 0 {
		return nil
	}
	return a.Fit(a.W, "  ", legend(byzantine, "░", "delivery"), figure("mean", sum.Mean), figure("max", sum.Max), dim.Text("(it waits for the body)"))
}

func figure(name string, d time.Duration) line { return dim.Text(name+" ").Add(plain, length(d)) }

var eighths = strings.Split("▁▂▃▄▅▆▇█", "")

func drawBar(a area, v *record.View, height float64, over bool) {
	style := pending
	if over {
		style = warn
	}
	if height == 0 && v.Skippable {
		a.Put(0, a.H-1, warn, "×")
	} else if height == 0 && len(v.Blocks) > 0 {
		a.Put(0, a.H-1, dim, "·")
	}
	for y := a.H - 1; height > 0.001; y, height = y-1, height-1 {
		a.Sub(0, y, a.W, 1).Fill(style, eighths[min(int(height*8), 7)])
	}
}

func (s *Scene) figures(a area, data *series, shown *record.View) line {
	if data.summary.Samples == 0 {
		return dim.Text("Nothing to measure yet.")
	}
	var selected line
	if shown != nil {
		selected = dim.Text(fmt.Sprintf("v%d ", shown.Number)).Add(strong, length(data.value(shown)))
		if delays := s.inDelays(data.value(shown)); delays != "" {
			selected = selected.Add(strong, " = "+delays)
		}
	}
	sum := data.summary
	return a.Fit(a.W, "  ", selected, figure("mean", sum.Mean), figure("max", sum.Max), figure("min", sum.Min), figure("p50", sum.P50), figure("p99", sum.P99))
}

func (s *Scene) boundNotes(data *series) []line {
	if s.timing().Delay == 0 {
		return []line{dim.Text("no bound: δ is 0")}
	}
	bound := legend(warn, "┄", fmt.Sprintf("bound %v = %s", data.formula, length(data.formula.At(s.timing()))))
	marks := []line{legend(warn, "×", "disabled"), legend(dim, "·", "no sample")}
	switch {
	case !s.checker.Guarantees().Liveness.Holds:
		return []line{bound, warn.Text("void: liveness is off")}
	case s.timing().Delay != s.plan.Timing().Delay:
		return []line{bound, dim.Text("for a δ of " + length(s.timing().Delay) + " now")}
	case s.plan.Net == scenario.Loopback || s.plan.Bandwidth > 0:
		return []line{bound, dim.Text("on an ideal network")}
	case data.proviso != "":
		return append([]line{bound, dim.Text(data.proviso)}, marks...)
	}
	return append([]line{bound}, marks...)
}
