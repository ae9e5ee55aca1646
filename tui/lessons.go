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
	m.menu = &menu{title: "Lessons"}
	for i, l := range lessons() {
		m.menu.add(l.Name, l.Scenario.Title, func() error { return m.openLesson(l.Name) })
		if m.menu.items[i].detail = l.Scenario.About; l.Scenario.Title == m.run.Plan().Scenario.Title {
			m.menu.cursor = i + 1
		}
	}
	m.menu.add("playground", "The default cluster, with no script", func() error { return m.open(scenario.Scenario{}) })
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
	if m.unsaved {
		m.menu = &menu{title: "The actions that you have taken are not saved"}
		m.menu.add("open", "drop them, and go on", func() error { m.unsaved = false; return m.open(s) })
		m.menu.add("save", "write this run to a file instead", func() error { m.askFile(); return nil })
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
	m.selection, m.screen = pane.Selection{Party: 1}, pane.Overview
	return nil
}
