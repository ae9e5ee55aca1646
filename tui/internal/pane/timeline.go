package pane

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
)

// The marks on the timeline.
const (
	presentMark, actionMark, captionMark, violationMark = "●", "▲", "◇", "✗"
)

// DrawTimeline draws the clock, and beside it the whole run from its start. A second row gets a scale.
func (s *Scene) DrawTimeline(a area, pace line, c drive.Outline) {
	clock := dim.Text("t ").Add(strong, Clock(s.now)).Add(plain, " ").Join(pace)
	a.Write(0, 0, clock)
	end, waiting := s.horizon(&c)
	notes := dim.Text(length(end))
	if waiting > 0 {
		notes = notes.Add(dim, fmt.Sprintf(" +%d%s", waiting, actionMark))
	}
	if c.Branches > 0 {
		notes = notes.Add(accent, "  b").Add(dim, fmt.Sprintf(" +%d", c.Branches))
	}
	a.WriteRight(a.W, 0, notes)

	// The bar keeps still while the clock's text changes.
	left := max(a.Width(clock)+1, len("t 999ms | paused 0.04x "), len("t  | paused 0.04x ")+len(Clock(end)))
	bar := a.Sub(left, 0, a.W-left-max(a.Width(notes), len("500ms"))-1, a.H)
	if bar.W < 2 {
		return
	}
	column := func(t time.Duration) int { return int(float64(t)/float64(end)*float64(bar.W-1) + 0.5) }
	bar.Put(0, 0, faint, strings.Repeat("┄", bar.W))
	bar.Put(0, 0, dim, strings.Repeat("─", column(c.Seen)))
	bar.Put(0, 0, pending, strings.Repeat("━", column(s.now)))

	grain := scaleStep(end / time.Duration(10*bar.W))
	moments := make([]time.Duration, bar.W)
	for x := range moments {
		moments[x] = time.Duration(float64(end) * float64(x) / float64(bar.W-1)).Round(grain)
	}
	present := accent
	for _, m := range s.timelineMarks(&c) {
		x := column(m.at)
		bar.Put(x, 0, m.style, m.glyph)
		if moments[x] = m.at; x == column(s.now) && m.glyph == violationMark {
			present = bad
		}
	}
	bar.Put(column(s.now), 0, present, presentMark)
	for x, t := range moments {
		s.Mark(bar.Sub(x, 0, 1, bar.H), Target{Kind: OnMoment, Time: t})
	}
	if a.H < 2 {
		return
	}
	step := scaleStep(end / time.Duration(max(bar.W/12, 1)))
	for t := time.Duration(0); t < end && column(t)+len(length(t)) < bar.W; t += step {
		bar.Put(column(t), 1, faint, "╵"+length(t))
	}
	a.Write(0, 1, a.Fit(left-1, "  ", legend(accent, actionMark, "action"), legend(plain, captionMark, "caption")))
}

type timelineMark struct {
	at    time.Duration
	style canvas.Style
	glyph string
}

// timelineMarks lists the marks so that the weightier come later, and cover the others.
func (s *Scene) timelineMarks(c *drive.Outline) []timelineMark {
	var captions, others []timelineMark
	for _, a := range c.Cues {
		switch {
		case a.When.View != 0:
		case a.Caption:
			captions = append(captions, timelineMark{a.When.Time, plain, captionMark})
		default:
			others = append(others, timelineMark{a.When.Time, accent, actionMark})
		}
	}
	for _, done := range s.record.Actions {
		if done.Caption {
			captions = append(captions, timelineMark{done.At, plain, captionMark})
		} else {
			others = append(others, timelineMark{done.At, accent, actionMark})
		}
	}
	for _, t := range c.Violations {
		others = append(others, timelineMark{t, bad, violationMark})
	}
	for _, v := range s.Violations() {
		others = append(others, timelineMark{v.At, bad, violationMark})
	}
	return slices.Concat(captions, others)
}

// horizon returns where the timeline ends, and how many actions have no place on it yet, since they
// wait for a view.
func (s *Scene) horizon(c *drive.Outline) (end time.Duration, waiting int) {
	end = max(s.now, c.Seen, 20*s.plan.Timing().Delay, time.Millisecond)
	if s.plan.Scenario.Settings.Duration != nil && slices.ContainsFunc(c.Cues, func(cue drive.Cue) bool { return cue.Caption }) {
		end = max(s.now, c.Seen, s.plan.Duration) // A lesson has an end.
	}
	for _, cue := range c.Cues {
		if when := cue.When; when.View == 0 {
			end = max(end, when.Time)
		} else if when.View > s.checker.Views() {
			waiting++
		}
	}
	return max(scaleStep(end), end), waiting
}

// scaleStep rounds a duration up to 1, 2 or 5 times a power of ten.
func scaleStep(least time.Duration) time.Duration {
	step := time.Duration(1)
	for i := 0; step < least && step < 1<<58; i++ {
		step = step * [...]time.Duration{4, 5, 4}[i%3] / 2
	}
	return step
}
