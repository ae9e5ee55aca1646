package tui

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// This file has the keys that take actions back, and that go between the futures of a run.

// branchNotice follows an action that was taken in the past.
var branchNotice = canvas.Plain.Text("  starts a new future. The old one is kept: ").
	Add(canvas.Accent, "b").Add(canvas.Plain, " goes to it, ").Add(canvas.Accent, "U").Add(canvas.Plain, " undoes this.")

func (m *model) undo() { m.changeCourse("undone", m.run.Undo) }
func (m *model) redo() { m.changeCourse("redone", m.run.Redo) }

// changeCourse says which actions a change has taken out of the run, and which it has put in.
func (m *model) changeCourse(done string, change func() error) {
	before := timedLines(m.run.Taken())
	if err := change(); err != nil {
		m.report(err)
		return
	}
	after, shared := timedLines(m.run.Taken()), 0
	for shared < min(len(before), len(after)) && before[shared] == after[shared] {
		shared++
	}
	var changes []string
	if gone := before[shared:]; len(gone) > 0 {
		changes = append(changes, "without "+abridge(gone))
	}
	if back := after[shared:]; len(back) > 0 {
		changes = append(changes, "with "+abridge(back))
	}
	m.say(canvas.Accent, "▸ "+done)
	m.flash = m.flash.Add(canvas.Plain, ": now "+scenario.Printable(strings.Join(changes, ", and ")))
}

func actionLines(actions []scenario.Action) (lines []string) {
	for _, a := range actions {
		lines = append(lines, a.String())
	}
	return lines
}

// timedLines leaves out the place of each action within its instant, which only a file needs.
func timedLines(actions []scenario.Action) []string {
	actions = slices.Clone(actions)
	for i := range actions {
		actions[i].When.Step = 0
	}
	return actionLines(actions)
}

func abridge(lines []string) string {
	if len(lines) > 1 {
		return fmt.Sprintf("%q and %d more", lines[0], len(lines)-1)
	}
	return fmt.Sprintf("%q", lines[0])
}

// askBranch offers the futures that were given up, the latest first.
func (m *model) askBranch() {
	if !m.canTravel() {
		return
	}
	var items []item
	for i, b := range slices.Backward(m.run.Branches()) {
		it := item{name: pane.Clock(b.Fork.Time) + " to " + pane.Clock(b.Reached.Time), about: "no further action"}
		if lines := timedLines(b.Actions); len(lines) > 0 {
			it.about, it.detail = abridge(lines), strings.Join(lines[:min(len(lines), 8)], "; ")
		}
		it.choose = func() error { m.changeCourse("switched", func() error { return m.run.Switch(i) }); return nil }
		items = append(items, it)
	}
	if items == nil {
		m.say(canvas.Plain, "There is no other branch. Go back in time and act: the future that you leave is then kept here.")
		return
	}
	m.offer("Go to another future. This one is kept as a branch", items...)
}
