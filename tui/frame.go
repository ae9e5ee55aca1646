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

const (
	// Below this size the panes say nothing of use.
	minWidth, minHeight = 64, 18
	// From this height on, the timeline has a scale, and the hints may have a second row.
	tall = 32
)

// View reads the run once. On loopback the replicas wait meanwhile, so the text is made afterwards.
func (m *model) View() string {
	c, pace := canvas.New(m.width, m.height, &m.theme), m.run.Pace()
	m.run.Read(func(state cluster.State, rec *record.Record) {
		f := frame{m, m.sceneOf(state, rec), state.Position(), rec, pace}
		f.scene.Targets = m.targets[:0]
		if m.port != nil {
			f.scene.Port = pane.Port{Address: m.port.Addr(), Connections: m.port.Connections()}
		}
		f.draw(c.Area())
		m.targets = f.scene.Targets
	})
	return c.String()
}

// frame is the model, with its run standing still.
type frame struct {
	*model
	scene    *pane.Scene
	position cluster.Position
	record   *record.Record
	pace     float64
}

func (f frame) draw(a canvas.Area) {
	if a.W < minWidth || a.H < minHeight {
		a.WriteAll(a.Wrap(canvas.Plain.Text("The terminal is too small: 80×24 shows everything. q quits."), 0))
		return
	}
	header, body := a.CutTop(2)
	f.scene.DrawHeader(header, f.screen)
	body, status, said := f.drawFooter(body)

	if f.pager == nil || a.W >= 120 { // or the pager would hide the screen anyway
		f.scene.Draw(f.drawBanner(body), f.screen)
	}
	switch {
	case f.pager != nil:
		f.pager.draw(body, f.scene)
	case f.menu == nil:
		f.words.screen = a.Sub(0, 0, a.W, header.H+body.H)
	}
	if f.menu != nil {
		f.menu.draw(body, f.scene)
	}
	if said || f.mode() != onScreen {
		f.words.spent = 0
	} else if explanation := f.words.next(); explanation != nil {
		status.Write(0, 0, status.Fit(status.W, "  ", explanation, canvas.Accent.Text("y").Add(canvas.Dim, " more")))
	}
}

// drawFooter draws the timeline, the status and the keys. A long status takes its rows from the panes.
func (f frame) drawFooter(a canvas.Area) (body, status canvas.Area, said bool) {
	timelineRows, hintRows := 1, 1
	if f.height >= tall {
		timelineRows, hintRows = 2, 2
	}
	inset := func(a canvas.Area) canvas.Area { return a.Sub(1, 0, a.W-2, a.H) }
	body, hints := a.CutBottom(hintRows)
	var lines []canvas.Line
	if hints = inset(hints); f.prompt != nil {
		lines = f.promptAdvice(hints)
		f.prompt.draw(hints.Sub(0, 0, hints.W, 1))
	} else {
		lines = f.status(hints)
		f.drawHints(hints)
	}
	body, status = body.CutBottom(min(max(len(lines), 1), a.H/3))
	inset(status).WriteAll(lines)
	body, timeline := body.CutBottom(timelineRows)
	f.scene.DrawTimeline(inset(timeline), f.paceLine(), f.run.Outline())
	return body, inset(status), len(lines) > 0
}

func times(speed float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(speed, 'g', 2, 64), 64) // It has just been written.
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "×"
}

func (f frame) paceLine() canvas.Line {
	switch {
	case f.run.Plan().Net != scenario.Memory:
		return canvas.Good.Text("▶ real time")
	case f.run.Goal() != "":
		return canvas.Warn.Text("▶▶ seeking")
	case f.run.Playing() && f.busy:
		return canvas.Good.Text("▶▶ flat out")
	case f.run.Playing() && f.pace > f.run.Speed():
		return canvas.Warn.Text("▶▶ idle " + times(f.pace))
	case f.run.Playing():
		return canvas.Good.Text("▶ " + times(f.run.Speed()))
	}
	return canvas.Warn.Text("‖ paused").Add(canvas.Dim, " "+times(f.run.Speed()))
}

// status says the most pressing thing that there is to say.
func (f frame) status(a canvas.Area) []canvas.Line {
	switch stop, trouble, recovery := f.run.Stopped(), f.scene.Trouble(), f.scene.CatchingUp(); {
	case f.run.Goal() != "":
		return []canvas.Line{canvas.Plain.Text(f.run.Goal()+"… ").Add(canvas.Accent, "esc").Add(canvas.Dim, " stops")}
	case f.flash != nil:
		return a.Wrap(f.flash, 2)
	case f.mode() == inPartition:
		return []canvas.Line{canvas.Dim.Text("Not yet applied: ").Add(canvas.Accent, f.partitionLine())}
	case stop.Cause == drive.GaveUp:
		return a.Wrap(canvas.Warn.Text(stop.Text), 2)
	case stop.Cause == drive.Stepped || stop.Cause == drive.Violated:
		return a.Wrap(f.scene.LastInput(), 2)
	case recovery != nil && len(f.scene.Violations()) == 0:
		return []canvas.Line{recovery}
	case trouble != nil && a.Width(trouble) > a.W:
		return []canvas.Line{canvas.Accent.Text("v ").Join(trouble)}
	case trouble != nil:
		return []canvas.Line{trouble}
	case f.run.Playing() && f.pace > f.run.Speed():
		return []canvas.Line{canvas.Dim.Text("All parties only wait, so the clock hurries. ").Add(canvas.Accent, "H").Add(canvas.Dim, " keeps its pace.")}
	case f.run.Narrated() && !f.run.Moving():
		return []canvas.Line{canvas.Accent.Text("space").Add(canvas.Dim, " goes on. Until then, look around: ").Add(canvas.Accent, "y").Add(canvas.Dim, " explains the words on the screen.")}
	case f.run.Narrated() || f.pressed || f.watched > readingTime:
		return nil
	case f.run.Plan().Scenario.About != "":
		return []canvas.Line{canvas.Accent.Text("u").Add(canvas.Dim, " runs ahead to the next commit, timeout or violation.")}
	}
	return []canvas.Line{canvas.Dim.Text("New here? ").Add(canvas.Accent, "m").Add(canvas.Dim, " has lessons, ").Add(canvas.Accent, "y").
		Add(canvas.Dim, " explains these words, and ").Add(canvas.Accent, "5").Add(canvas.Dim, " shows the network.")}
}
