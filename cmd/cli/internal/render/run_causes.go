package render

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/cause"
	"simplexlab/wire"
)

// printCauses leaves out the steps that the stories of earlier violations have told.
func printCauses(o *Page, story cause.Story, earlier []cause.Story) {
	steps := slices.DeleteFunc(slices.Clone(story.Steps), func(step cause.Step) bool {
		return slices.ContainsFunc(earlier, func(told cause.Story) bool {
			return slices.ContainsFunc(told.Steps, func(s cause.Step) bool { return s.At == step.At && s.Text == step.Text })
		})
	})
	switch {
	case len(steps) == 0:
		return
	case len(steps) < len(story.Steps):
		o.Printf("  Beside the steps above, it took these:\n")
	default:
		o.Printf("  How it came about:\n")
	}
	timeWidth := 0
	for _, step := range steps {
		timeWidth = max(timeWidth, len([]rune(step.When())))
	}
	for i, step := range steps {
		margin := fmt.Sprintf("  %2d. %*s  ", i+1, timeWidth, step.When())
		o.Printf("%s", margin)
		o.Paragraph(strings.Repeat(" ", len([]rune(margin))), step.Text+".")
	}
}

type causeStep struct {
	At      time.Duration `json:"t"`
	View    wire.View     `json:"view,omitempty"`
	Parties []wire.Party  `json:"parties,omitempty"`
	Text    string        `json:"text"`
}

// WithCauses adds a story to each violation.
func (s Summary) WithCauses(stories []cause.Story) Summary {
	for i := range min(len(stories), len(s.Violations)) {
		for _, step := range stories[i].Steps {
			s.Violations[i].Causes = append(s.Violations[i].Causes, causeStep{step.At, step.View, slices.Collect(step.Parties.All()), step.Text})
		}
	}
	return s
}

// Diagram is the file of run --diagram: the causes of the first violation, or else of the last commit.
func Diagram(r *cluster.Report, causes []cause.Story, lastCommit *cause.Story) string {
	story := cause.Story{Outcome: "No correct party committed a block in " + Rounded(r.Time)}
	if len(causes) > 0 {
		story = causes[0]
	} else if lastCommit != nil {
		story = *lastCommit
	}
	title := fmt.Sprintf("%s, n=%d, f=%d", r.Plan.Spec.Name, r.Plan.N, r.Plan.F)
	if len(r.Plan.Tweaks) > 0 {
		title += ", " + tweakMark(r.Plan.Tweaks)
	}
	if r.Plan.Scenario.Title != "" {
		title = r.Plan.Scenario.Title + " (" + title + ")"
	}
	return story.Mermaid(title)
}
