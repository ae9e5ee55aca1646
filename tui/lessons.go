package tui

import (
	"fmt"
	"strings"
	"sync"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

// lessons are read when they are first needed. Nothing here changes them.
var lessons = sync.OnceValue(scenario.Lessons)

func lessonNames() []string {
	var names []string
	for _, l := range lessons() {
		names = append(names, l.Name)
	}
	return names
}

// askLesson opens the menu at the lesson after the one that is open.
func (m *model) askLesson() {
	var items []item
	next := false
	for _, l := range lessons() {
		items = append(items, item{l.Name, l.Scenario.Title, l.Scenario.About, next, func() error { return m.openLesson(l.Name) }})
		next = l.Scenario.Title == m.run.Plan().Scenario.Title
	}
	m.offer("Lessons", append(items, item{"playground", "The default cluster, with no script", "", next, func() error { return m.open(scenario.Scenario{}) }})...)
}

func (m *model) openLesson(name string) error {
	if name == "" {
		m.askLesson()
		return nil
	}
	for _, l := range lessons() {
		if strings.EqualFold(l.Name, name) {
			return m.open(l.Scenario)
		}
	}
	return fmt.Errorf("there is no lesson %q: tab lists them", name)
}

// open starts another scenario, and asks first if that would lose the user's actions.
func (m *model) open(s scenario.Scenario) error {
	if m.unsaved() {
		m.offer("The actions that you have taken are not saved",
			item{name: "open", about: "drop them, and go on", choose: func() error { m.saved = m.scriptLines(); return m.open(s) }},
			item{name: "save", about: "write this run to a file instead", choose: func() error { m.askFile(); return nil }})
		return nil
	}
	plan, err := s.Resolve(m.protocols)
	if err != nil {
		return err
	}
	run, err := drive.Start(plan)
	if err != nil {
		return err
	}
	m.adopt(run)
	m.saved = m.scriptLines()
	m.selection, m.screen = pane.Selection{Party: 1}, pane.Overview
	return nil
}
