package tui

import (
	"errors"
	"fmt"
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
)

func settingNames() []string {
	var names []string
	for _, s := range scenario.SettingList() {
		names = append(names, s.Name)
	}
	return names
}

// settingWords offers the names of the settings, and then the choices of one.
func (m *model) settingWords(words []string) []string {
	if len(words) == 0 {
		return settingNames()
	}
	if words[0] == "tweak" {
		return m.tweakWords(words[1:])
	}
	var choices []string
	for _, s := range scenario.SettingList() {
		if s.Name == words[0] && len(words) == 1 {
			choices = s.Choices
		}
	}
	if slices.Equal(words, []string{"protocol"}) {
		choices = nil
		for _, p := range m.protocols {
			choices = append(choices, p.Spec().Name)
		}
	}
	return choices
}

func (m *model) set(line string) error {
	name, text := cutWord(line)
	if text == "" {
		return errors.New("set what to what? try protocol fast, n 7 or jitter 5ms")
	}
	var change scenario.Settings
	if err := change.Set(name, text); err != nil {
		return err
	}
	if change.Speed != nil { // the one setting that changes nothing in the run
		return m.run.SetSpeed(*change.Speed)
	}
	return m.replay(change.Over(m.run.Plan().Scenario.Settings), name+" "+text)
}

func (m *model) unset(line string) error {
	name, _ := cutWord(line)
	if !slices.Contains(settingNames(), name) {
		return fmt.Errorf("there is no setting %q: tab lists them", name)
	}
	var settings scenario.Settings
	for _, given := range m.run.Plan().Scenario.Settings.Given() {
		if given.Name != name {
			if err := settings.Set(given.Name, given.Text); err != nil {
				return err
			}
		}
	}
	return m.replay(settings, "the default "+name)
}

// replay takes the same actions under other settings. If they do not fit, the run stays as it is.
func (m *model) replay(settings scenario.Settings, change string) error {
	s := m.run.Scenario()
	s.Settings, s.OpenAt = settings, scenario.Moment{}
	plan, err := s.Resolve(m.protocols)
	if err != nil {
		return err
	}
	run, err := m.run.Replay(plan)
	if err != nil {
		return err
	}
	m.adopt(run)
	m.selection.Pinned = 0
	if plan.Net == scenario.Loopback {
		m.say(canvas.Accent, "▸ the same actions, from the start, with "+change)
	} else {
		m.say(canvas.Accent, "▸ the same actions, replayed with "+change)
		m.busy = run.Work(drive.Frame)
	}
	return nil
}

func (m *model) askProtocol() {
	var items []item
	for _, p := range m.protocols {
		spec := p.Spec()
		items = append(items, item{
			name: spec.Name, about: fmt.Sprintf("n ≥ %df+1, commits in %v", spec.Resilience, spec.GoodCase()), detail: spec.About,
			first: spec.Name == m.run.Plan().Spec.Name, choose: func() error { return m.set("protocol " + spec.Name) },
		})
	}
	m.offer("Replay the same actions under", items...)
}
