package tui

import (
	"fmt"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// This file has the keys that act on the cluster. Each writes a line of the action language and
// shows it, so that the keys teach the prompt.

// act carries out a line of the action language.
func (m *model) act(line string) error {
	a, err := scenario.ParseAction(line)
	if err != nil {
		return err
	}
	dropped, err := m.run.Do(a)
	if err != nil {
		return err
	}
	m.unsaved = true
	m.say(canvas.Accent, "▸ "+a.String())
	if dropped > 0 {
		m.flash = m.flash.Add(canvas.Plain, fmt.Sprintf("  starts a new future; later actions dropped: %d", dropped))
	} else if !m.run.Moving() {
		m.flash = m.flash.Add(canvas.Dim, "  paused: space plays")
	}
	return nil
}

func (m *model) crash() {
	verb := scenario.Crash
	m.look(func(s *pane.Scene) {
		if s.Crashed(s.Party) {
			verb = scenario.Restart
		}
	})
	m.report(m.act(fmt.Sprintf("%s %v", verb, m.selection.Party)))
}

func (m *model) reach() (reach pane.Reach) {
	m.look(func(s *pane.Scene) { reach = s.Reach(s.Party) })
	return reach
}

// delay goes through a delay within Δ, one beyond it, one beyond the paper's timeouts, and none.
func (m *model) delay() {
	plan, now, next := m.run.Plan(), m.reach().Delay, time.Duration(0)
	for _, d := range []time.Duration{10 * plan.Bound, 2 * plan.Bound, 2 * plan.Timing().Delay} {
		if d > now {
			next = d
		}
	}
	m.report(m.act(fmt.Sprintf("delay %v %s", m.selection.Party, scenario.FormatDuration(next))))
}

func (m *model) isolate() {
	verb := scenario.Hold
	if m.reach().Hears == 1 {
		verb = scenario.Heal
	}
	m.report(m.act(fmt.Sprintf("%s %v", verb, m.selection.Party)))
}

func (m *model) heal() { m.report(m.act("heal")) }

func (m *model) transact() {
	m.puts++
	m.report(m.act(fmt.Sprintf("put key%d value%[1]d", m.puts)))
}

func (m *model) askStrategy() {
	m.menu = &menu{title: fmt.Sprintf("Corrupt %v: it counts against f from now on", m.selection.Party)}
	for _, strategy := range scenario.Strategies() {
		line := fmt.Sprintf("corrupt %v %s", m.selection.Party, strategy)
		m.menu.add(string(strategy), strategy.About(), func() error { return m.act(line) })
		if strategy == scenario.Silent { // the first that does anything by itself
			m.menu.cursor = len(m.menu.items) - 1
		}
	}
}
