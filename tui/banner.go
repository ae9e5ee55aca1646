package tui

import (
	"fmt"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

// drawBanner draws what the user should read before looking at the panes, and returns the room left.
func (f frame) drawBanner(a canvas.Area) canvas.Area {
	style, paragraphs := f.banner(a)
	if paragraphs == nil {
		return a
	}
	var lines []canvas.Line
	for _, p := range paragraphs {
		lines = append(lines, a.Sub(0, 0, a.W-4, 1).Wrap(p, 0)...)
	}
	// Two rows even for one line, so that the panes keep still from one caption to the next.
	top, rest := a.CutTop(min(max(len(lines), 2), a.H/2))
	top.Sub(1, 0, 1, top.H).Fill(style, "▌")
	top.Sub(3, 0, a.W-4, top.H).WriteAll(lines)
	if len(lines) > top.H {
		top.WriteRight(top.W-1, top.H-1, canvas.Accent.Text(" … v has the rest"))
	}
	return rest
}

// latestViolations returns those of the latest instant, in their order: one step can break several properties.
func latestViolations(all []check.Violation) []check.Violation {
	first := len(all) - 1
	for first > 0 && all[first-1].At == all[first].At {
		first--
	}
	return all[first:]
}

func (f frame) banner(a canvas.Area) (canvas.Style, []canvas.Line) {
	plan := f.run.Plan()
	switch f.run.Stopped().Cause {
	case drive.Violated:
		var lines []canvas.Line
		for _, v := range latestViolations(f.scene.Violations()) {
			lines = append(lines, pane.Violation(&v))
		}
		lines[len(lines)-1] = lines[len(lines)-1].Add(canvas.Plain, ". ").Add(canvas.Accent, "w").Add(canvas.Dim, " shows how it came about.")
		if about := plan.Scenario.About; about != "" && f.record.Said == 0 {
			lines = append(lines, canvas.Plain.Text(scenario.Printable(about)))
		}
		return canvas.Bad, append(lines, f.captions(true)...)
	case drive.Ended:
		end := canvas.Strong.Text("The end. ")
		if outcomes := f.scene.Outcomes(); len(outcomes) > 0 {
			end = end.Add(canvas.Dim, "Expected: ").Join(a.Join("  ", outcomes...))
		}
		return canvas.Accent, append(f.captions(false), end, // The last caption says what to take away, or what is stuck.
			canvas.Accent.Text("m").Add(canvas.Dim, " next lesson  ").Add(canvas.Accent, "0").Add(canvas.Dim, " again  ").
				Add(canvas.Accent, "space").Add(canvas.Dim, " run on"))
	default:
	}
	if f.dismissed == f.record.Said+1 {
		return canvas.Accent, nil
	}
	var paragraphs []canvas.Line
	if s := plan.Scenario; s.About != "" && (f.record.Said == 0 || f.position.Events == 0) && f.position.Time <= plan.Duration {
		about := canvas.Plain.Text(scenario.Printable(s.About))
		if s.Title != "" {
			about = canvas.Strong.Text(scenario.Printable(s.Title) + ". ").Join(about)
		}
		paragraphs = append(paragraphs, about)
	}
	if f.run.Playing() {
		return canvas.Faint, append(paragraphs, f.captions(false)...)
	}
	return canvas.Accent, append(paragraphs, f.captions(false)...)
}

// captions returns the latest caption, with any of the same instant. The run pauses on each, except
// on loopback, where those of the last seconds stay together.
func (f frame) captions(onlyFresh bool) []canvas.Line {
	plan, all, now := f.run.Plan(), f.record.Captions, f.position.Time
	if len(all) == 0 {
		return nil
	}
	since := all[len(all)-1].At
	if onlyFresh && since != now || since <= plan.Duration && now > plan.Duration && plan.Net == scenario.Memory {
		return nil
	}
	if plan.Net != scenario.Memory {
		since = min(since, now-2*flashTime)
	}
	var lines []canvas.Line
	for _, c := range all {
		if c.At < since {
			continue
		}
		stamp := fmt.Sprintf("%s  ", pane.Clock(c.At))
		if f.run.Changed() && f.run.Narrated() {
			stamp = fmt.Sprintf("%s, as written for the unchanged run: ", pane.Clock(c.At))
		}
		lines = append(lines, canvas.Dim.Text(stamp).Add(canvas.Plain, f.scene.Caption(c.Text)))
	}
	return lines
}
