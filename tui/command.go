package tui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/pane"
)

// command is something that the prompt takes, other than an action.
type command struct {
	name, arguments, about string
	do                     func(m *model, arguments string) error
	// offers returns the words that may follow the given ones.
	offers func(m *model, words []string) []string
}

func commands() []command {
	return []command{
		{"set", "NAME VALUE", "replay the same actions under another setting", (*model).set, (*model).settingWords},
		{"unset", "NAME", "the same, with a setting back at its default", (*model).unset, first(settingNames()...)},
		{"goto", "200ms | view 12", "jump forwards or back", (*model).goTo, first("view")},
		{"until", "commit | timeout | violation", "run flat out to the next one", (*model).runUntil, first("commit", "timeout", "violation")},
		{
			"filter", "p2 vote view 3 held lost", "show only some messages; no words for all", (*model).setFilter,
			func(m *model, _ []string) []string { return pane.FilterWords(m.run.Plan().N) },
		},
		{"save", "FILE", "write a scenario that replays this run", (*model).save, first()},
		{"lesson", "NAME", "open a lesson", (*model).openLesson, func(m *model, words []string) []string { return first(lessonNames()...)(m, words) }},
		{"verify", "", "search every execution of one view, with the tweaks", func(m *model, _ string) error { m.verify(); return nil }, first()},
		{"mouse", "on | off", "with the mouse off, the terminal selects text", (*model).setMouse, first("on", "off")},
		{"help", "", "show the help", func(m *model, _ string) error { m.openHelp(); return nil }, first()},
		{"quit", "", "leave", func(m *model, _ string) error { m.next = tea.Quit; return nil }, first()},
	}
}

// first offers words for a command's only argument.
func first(offers ...string) func(*model, []string) []string {
	return func(_ *model, words []string) []string {
		if len(words) > 0 {
			return nil
		}
		return offers
	}
}

func findCommand(name string) (command, bool) {
	list := commands()
	if i := slices.IndexFunc(list, func(c command) bool { return c.name == name || name == "q" && c.name == "quit" }); i >= 0 {
		return list[i], true
	}
	return command{}, false
}

// cutWord splits off a line's first word, in lower case.
func cutWord(line string) (word, rest string) {
	word, rest, _ = strings.Cut(strings.TrimSpace(line), " ")
	return strings.ToLower(word), strings.TrimSpace(rest)
}

// execute takes a command, an action, or a setting without its "set".
func (m *model) execute(line string) error {
	word, rest := cutWord(line)
	if c, ok := findCommand(word); ok {
		return c.do(m, rest)
	}
	if slices.Contains(settingNames(), word) {
		// "delay" is both: as a setting it names no link.
		if word != string(scenario.Delay) || new(scenario.Settings).Set(word, rest) == nil {
			return m.set(line)
		}
	}
	err := m.act(line)
	if _, known := usageOf(word); err != nil && !known && word != "at" {
		return errors.Join(err, errors.New("tab lists the commands and settings too"))
	}
	return err
}

// completions returns the lines that finish the last word of a line.
func (m *model) completions(line string) []string {
	head := line[:strings.LastIndexAny(line, " ,")+1]
	words := strings.Fields(strings.ToLower(head))
	var offers []string
	if len(words) == 0 {
		for _, c := range commands() {
			offers = append(offers, c.name)
		}
		offers = append(offers, settingNames()...)
	} else if c, ok := findCommand(words[0]); ok {
		offers = c.offers(m, words[1:])
	} else {
		offers = m.settingWords(words)
	}
	lines := m.run.Plan().Complete(line)
	for _, offer := range offers {
		if strings.HasPrefix(offer, strings.ToLower(line[len(head):])) && !slices.Contains(lines, head+offer) {
			lines = append(lines, head+offer)
		}
	}
	return lines
}

// usageOf says how a line that starts with a word goes on.
func usageOf(word string) (usage string, known bool) {
	for _, v := range scenario.Verbs() {
		if string(v.Verb) == word {
			return v.Usage + ": " + v.About, true
		}
	}
	if c, ok := findCommand(word); ok {
		return strings.TrimSpace(c.name+" "+c.arguments) + ": " + c.about, true
	}
	for _, s := range scenario.SettingList() {
		if s.Name == word {
			return fmt.Sprintf("%s: %s (default: %s)", s.Name, s.Help, s.Default), true
		}
	}
	return "", false
}
