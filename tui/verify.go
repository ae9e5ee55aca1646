package tui

import (
	"context"
	"fmt"
	"strings"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/cluster/verify"
	"simplexlab/replica/va/search"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// searchMemory is what a search may take beside the run that it was started from.
const searchMemory = 2_000_000_000

// verify searches every execution of one view of the protocol as it is tweaked now.
func (m *model) verify() {
	plan, progress, start := m.run.Plan(), new(verify.Progress), time.Now()
	job := verify.Job{Settings: plan.Scenario.Settings, Protocols: m.protocols, Memory: searchMemory}
	title := scenario.Printable(fmt.Sprintf("Verify %s, at n=%d f=%d", verify.Title(plan), plan.N, plan.F))
	m.run.Pause()
	m.begin(func(_ *pane.Scene, a canvas.Area) pane.Page {
		return paragraphs(a, title, searchProgress(a, progress, time.Since(start))...)
	}, func(ctx context.Context) func() {
		report, err := job.Run(ctx, progress)
		return func() {
			switch m.pager = nil; {
			case err != nil:
				m.report(err)
			case len(report.Failures) == 0:
				page(func(_ *pane.Scene, a canvas.Area) pane.Page { return paragraphs(a, title, searchVerdict(report)...) })(m)
			default:
				m.offerFailures(report)
			}
		}
	})
}

func paragraphs(a canvas.Area, title string, texts ...canvas.Line) pane.Page {
	page := pane.Page{Title: title}
	for _, text := range texts {
		page.Lines = append(page.Lines, a.Wrap(text, 0)...)
	}
	return page
}

func searchProgress(a canvas.Area, progress *verify.Progress, elapsed time.Duration) []canvas.Line {
	stage := "Trying every execution of one view: every order of delivery, and all that the Byzantine parties can send."
	if progress.Shortening.Load() {
		stage = "A property breaks. Looking for the shortest way to show it."
	}
	bytes := float64(progress.Bytes.Load())
	return []canvas.Line{
		canvas.Plain.Text(stage), nil,
		canvas.Strong.Text(fmt.Sprint(progress.States.Load())).Add(canvas.Dim, " states in "+elapsed.Round(100*time.Millisecond).String()),
		canvas.Pending.Bar(bytes/searchMemory, a.W/2).Add(canvas.Dim, fmt.Sprintf(" %.0f of the %d MB that it may take", bytes/1e6, searchMemory/1_000_000)),
		nil, canvas.Dim.Text("Nobody knows beforehand how many states there are. ").Add(canvas.Accent, "esc").Add(canvas.Dim, " gives up."),
	}
}

// searchVerdict tells of a search that has found no counterexample.
func searchVerdict(r *verify.Report) []canvas.Line {
	if !r.Proved() {
		reason := "it could neither prove nor break them"
		if r.Stopped != "" {
			reason = fmt.Sprintf("it stopped at its limit (%s) after %d states", r.Stopped, r.States)
		}
		return []canvas.Line{
			canvas.Warn.Text("! This is no proof. ").Add(canvas.Plain, fmt.Sprintf("The search has no verdict on %s: %s.", joinProperties(r.Open()), reason)),
			nil, canvas.Dim.Text("Try a smaller n, or simplexlab verify, which can be given more memory."),
		}
	}
	lines := []canvas.Line{canvas.Good.Text("✓ Every property holds").Add(canvas.Plain, fmt.Sprintf(" at this size, in all %d states.", r.States)), nil}
	for _, p := range r.Checked {
		lines = append(lines, canvas.Good.Text("✓ "+string(p)+": ").Add(canvas.Dim, p.Promise()))
	}
	lines = append(lines, nil, canvas.Strong.Text("Covered: ").Add(canvas.Plain, r.Covered()+"."))
	if assumed := r.Assumption(); assumed != "" {
		lines = append(lines, canvas.Strong.Text("Assumed: ").Add(canvas.Plain, assumed+"."))
	}
	return append(lines, canvas.Strong.Text("Not covered: ").Add(canvas.Plain, verify.NotCovered+"."))
}

func joinProperties(properties []search.Property) string {
	names := make([]string, len(properties))
	for i, p := range properties {
		names[i] = string(p)
	}
	return strings.Join(names, ", ")
}

// offerFailures opens the counterexample, or lets the user choose among several.
func (m *model) offerFailures(r *verify.Report) {
	var items []item
	for _, f := range r.Failures {
		items = append(items, item{
			name: string(f.Property), about: fmt.Sprintf("breaks in %d steps", len(f.Steps)),
			detail: strings.TrimSpace(f.Property.Promise() + " " + f.Ending + " " + f.Caveat()),
			choose: func() error {
				s := f.Scenario
				s.About = strings.TrimSpace(s.About + " " + f.Caveat())
				return m.open(s)
			},
		})
	}
	switch open := r.Open(); {
	case len(open) > 0:
		m.offer("Watch one. No verdict on "+joinProperties(open), items...)
	case len(items) > 1:
		m.offer(fmt.Sprintf("%d properties break. Watch which?", len(items)), items...)
	default:
		m.report(items[0].choose())
	}
}
