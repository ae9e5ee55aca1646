package tui

import (
	"context"
	"fmt"
	"slices"

	"simplexlab/cluster/cause"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// openCauses tells the steps that led to each violation so far, or else to the last commit.
func (m *model) openCauses() {
	const title = "How it came about"
	find := m.run.Causes(m.protocols)
	m.run.Pause()
	m.begin(func(_ *pane.Scene, a canvas.Area) pane.Page {
		return paragraphs(a, title, canvas.Dim.Text("Going through the run again, to find the causes…"))
	}, func(ctx context.Context) func() {
		stories, err := find(ctx)
		return func() {
			if m.pager = nil; err != nil {
				m.report(err)
			} else if len(stories) == 0 {
				m.say(canvas.Plain, "The checker has reported no violation, and nothing is committed yet, so there are no steps to list.")
			} else {
				page(func(_ *pane.Scene, a canvas.Area) pane.Page { return pane.Page{Title: title, Lines: tell(a, stories)} })(m)
			}
		}
	})
}

func tell(a canvas.Area, stories []cause.Story) (lines []canvas.Line) {
	var forks, others []cause.Story // A fork is the gravest, and the run has stopped on the latest of the others.
	for _, story := range slices.Backward(stories) {
		if story.Property == check.Consistency {
			forks = append(forks, story)
		} else {
			others = append(others, story)
		}
	}
	for _, story := range slices.Concat(forks, others) {
		outcome := canvas.Good.Text("Nothing has broken. The last commit: ")
		if story.Property != "" {
			outcome = canvas.Bad.Text(fmt.Sprintf("✗ %s: ", story.Property))
		}
		lines = append(lines, a.Wrap(outcome.Add(canvas.Plain, scenario.Printable(story.Outcome)), 2)...)
		width := 0
		for _, step := range story.Steps {
			width = max(width, len(step.When()))
		}
		for i, step := range story.Steps {
			when := fmt.Sprintf("%3d. %*s  ", i+1, width, step.When())
			lines = append(lines, a.Wrap(canvas.Dim.Text(when).Add(canvas.Plain, scenario.Printable(step.Text)), len(when))...)
		}
		lines = append(lines, nil)
	}
	return lines[:len(lines)-1]
}
