package tui

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/pane"
)

func (m *model) parts() []pane.Part { return m.memo.Parts(m.run.Plan()) }

// askTweak offers what can be done to the selected rule or guard. Each choice replays the run.
func (m *model) askTweak() {
	plan := m.run.Plan()
	parts := m.parts()
	part := &parts[min(m.selection.Rule, len(parts)-1)]
	others := slices.DeleteFunc(slices.Clone(plan.Tweaks), func(tweak string) bool { return slices.Contains(strings.Fields(tweak), part.Name) })
	var items []item
	add := func(name, about string, tweaks []string) {
		items = append(items, item{name: name, about: about, choose: func() error { return m.retweak(tweaks, name) }})
	}
	change := func(about, tweak string) { add(tweak, about, append(slices.Clip(others), tweak)) }
	if part.Tweaked() {
		add(part.Name+" restored", "as the protocol has it", others)
	}
	if part.Threshold > 1 && !part.Removed {
		change("one party fewer", fmt.Sprintf("%s at %d", part.Name, part.Threshold-1))
	}
	if !part.Removed {
		change("remove it", "without "+part.Name)
	}
	if part.Threshold > 0 && part.Threshold < plan.N && !part.Removed {
		change("one party more", fmt.Sprintf("%s at %d", part.Name, part.Threshold+1))
	}
	if part.Threshold > 0 {
		items = append(items, item{name: part.Name + " at …", about: "type a number, or a sum in n and f", choose: func() error {
			m.ask("tweak " + part.Name + " at ")
			return nil
		}})
	}
	if len(others) > 0 {
		add("no tweaks", "restore every rule", nil)
	}
	m.offer("Tweak "+part.Name+", and replay the run", items...)
}

func (m *model) retweak(tweaks []string, change string) error {
	settings := m.run.Plan().Scenario.Settings
	settings.Tweaks = tweaks
	return m.replay(settings, change)
}

// tweakWords offers the next word of a tweak.
func (m *model) tweakWords(words []string) []string {
	var names, counted []string
	for _, part := range m.parts() {
		if names = append(names, part.Name); part.Threshold > 0 {
			counted = append(counted, part.Name)
		}
	}
	switch {
	case len(words) == 0:
		return append([]string{"without", scenario.NoTweaks}, counted...)
	case len(words) == 1 && words[0] == "without":
		return names
	case len(words) == 1 && slices.Contains(counted, words[0]):
		return []string{"at"}
	}
	return nil
}
