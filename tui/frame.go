package tui

import (
	"strconv"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
	"simplexlab/tui/internal/record"
)

// Below this size the panes say nothing of use.
const minWidth, minHeight = 64, 18

// View reads the run once. On loopback the replicas wait meanwhile, so the text is made afterwards.
func (m *model) View() string {
	c := canvas.New(m.width, m.height, &m.theme)
	m.run.Read(func(state cluster.State, rec *record.Record) {
		f := frame{m, pane.NewScene(m.run.Plan(), state, rec, m.selection), state.Position(), rec}
		f.draw(c.Area())
	})
	return c.String()
}

// frame is the model, with its run standing still.
type frame struct {
	*model
	scene    *pane.Scene
	position cluster.Position
	record   *record.Record
}

func (f frame) draw(a canvas.Area) {
	if a.W < minWidth || a.H < minHeight {
		a.WriteAll(a.Wrap(canvas.Plain.Text("The terminal is too small: 80×24 shows everything. q quits."), 0))
		return
	}
	header, body := a.CutTop(2)
	f.scene.DrawHeader(header, f.screen, f.pace())
	body, footer := body.CutBottom(2)
	footer = footer.Sub(1, 0, a.W-2, 2)

	if f.pager != nil && a.W < 120 {
		f.pager.draw(body, f.scene) // it would hide the screen anyway
	} else {
		f.scene.Draw(f.drawBanner(body), f.screen)
		if f.pager != nil {
			f.pager.draw(body, f.scene)
		}
	}
	if f.menu != nil {
		f.menu.draw(body)
	}

	var status []canvas.Line
	if f.prompt != nil {
		status = f.promptAdvice(footer)
		f.prompt.draw(footer.Sub(0, 1, footer.W, 1))
	} else {
		status = f.status(footer)
		f.drawHints(footer)
	}
	// A long status covers the foot of the screen, rather than make the panes jump.
	rows := min(len(status), a.H/3)
	a.Sub(0, a.H-1-rows, a.W, rows).Fill(canvas.Plain, " ")
	a.Sub(1, a.H-1-rows, a.W-2, rows).WriteAll(status)
}

func (f frame) pace() canvas.Line {
	speed := strconv.FormatFloat(f.run.Speed(), 'g', 2, 64)
	if rounded, err := strconv.ParseFloat(speed, 64); err == nil {
		speed = strconv.FormatFloat(rounded, 'f', -1, 64) + "×"
	}
	switch {
	case f.run.Plan().Net != scenario.Memory:
		return canvas.Good.Text("▶ real time")
	case f.run.Goal() != "":
		return canvas.Warn.Text("▶▶ seeking")
	case f.run.Playing() && f.busy:
		return canvas.Good.Text("▶▶ flat out")
	case f.run.Playing():
		return canvas.Good.Text("▶ " + speed)
	}
	return canvas.Warn.Text("‖ paused").Add(canvas.Dim, " "+speed)
}

// status says the most pressing thing that there is to say.
func (f frame) status(a canvas.Area) []canvas.Line {
	switch stop, trouble := f.run.Stopped(), f.scene.Trouble(); {
	case f.run.Goal() != "":
		return []canvas.Line{canvas.Plain.Text(f.run.Goal()+"… ").Add(canvas.Accent, "esc").Add(canvas.Dim, " stops")}
	case f.flash != nil:
		return a.Wrap(f.flash, 2)
	case stop.Cause == drive.GaveUp:
		return a.Wrap(canvas.Warn.Text(stop.Text), 2)
	case stop.Cause == drive.Stepped || stop.Cause == drive.Violated:
		return a.Wrap(f.scene.LastInput(), 2)
	case trouble != nil && a.Width(trouble) > a.W:
		return []canvas.Line{canvas.Accent.Text("v ").Join(trouble)}
	case trouble != nil:
		return []canvas.Line{trouble}
	case f.run.Narrated() && !f.run.Moving():
		return []canvas.Line{canvas.Accent.Text("space").Add(canvas.Dim, " goes on. Until then, look around, or step through what led here.")}
	case f.run.Narrated() || f.pressed:
		return nil
	}
	return []canvas.Line{canvas.Dim.Text("New here? ").Add(canvas.Accent, "m").Add(canvas.Dim, " has lessons, and ").
		Add(canvas.Accent, "?").Add(canvas.Dim, " has the protocol in a minute.")}
}
