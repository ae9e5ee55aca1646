package tui

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
)

// This file has the keys and commands that move the run in time.

func move(do func(*drive.Run) error) func(*model) {
	return func(m *model) { m.report(do(m.run)) }
}

func (m *model) skip(forwards bool) { m.report(m.run.Skip(forwards)) }

func (m *model) until(milestone drive.Milestone) { m.report(m.run.Until(milestone)) }

// changeSpeed goes to the next of 1, 2, 4, 10, 20, 40 and so on.
func (m *model) changeSpeed(faster bool) {
	speed := m.run.Speed()
	decade := math.Pow(10, math.Floor(math.Log10(speed)+1e-9))
	next := speed
	for _, factor := range []float64{0.4, 1, 2, 4, 10} {
		if rung := factor * decade; faster && next == speed && rung > speed*1.01 || !faster && rung < speed*0.99 {
			next = rung
		}
	}
	m.report(m.run.SetSpeed(next))
}

func (m *model) toggleHurry() {
	if !m.canTravel() {
		return
	}
	if m.run.Hurry = !m.run.Hurry; m.run.Hurry {
		m.say(canvas.Accent, "The clock hurries while all parties only wait.")
	} else {
		m.say(canvas.Accent, "The clock keeps its pace while all parties only wait.")
	}
}

// canTravel says why not, before the user has typed or chosen anything.
func (m *model) canTravel() bool {
	if m.run.Plan().Net != scenario.Memory {
		m.report(drive.ErrWallClock)
		return false
	}
	return true
}

func (m *model) askMilestone() {
	if !m.canTravel() {
		return
	}
	until := func(milestone drive.Milestone, about string) item {
		return item{name: string(milestone), about: about, choose: func() error { return m.run.Until(milestone) }}
	}
	m.offer("Run until the next",
		until(drive.Commit, "a correct party is the first to commit in a view"),
		until(drive.Timeout, "a correct party is the first to time out in a view"),
		until(drive.Violation, "a property breaks"))
}

func (m *model) runUntil(word string) error {
	switch milestone := drive.Milestone(strings.ToLower(word)); milestone {
	case drive.Commit, drive.Timeout, drive.Violation:
		return m.run.Until(milestone)
	}
	return errors.New("run until what? use commit, timeout or violation")
}

func (m *model) askMoment() {
	switch {
	case !m.canTravel():
	case m.selection.Pinned != 0:
		m.ask(fmt.Sprintf("goto view %d", m.selection.Pinned))
	default:
		m.ask("goto ")
	}
}

// goTo reads a moment as the action language does after "at".
func (m *model) goTo(moment string) error {
	a, err := scenario.ParseAction("at " + moment + " heal")
	switch when := a.When; {
	case err != nil || a.Verb != scenario.Heal || when.Step != 0 || when.View != 0 && when.Time != 0:
		return errors.New("go where? give a time with its unit, such as 200ms, or a view, such as view 12")
	case when.View != 0:
		m.selection.Pinned = when.View // the selected party may not be the first to enter it
		return m.run.GoToView(when.View)
	default:
		return m.run.GoTo(when.Time)
	}
}
