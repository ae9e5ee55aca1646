package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

// request is the part of a command line that describes a run.
type request struct {
	settings scenario.Settings
	actions  []string
	expects  []string
}

// addRequest gives a command the settings, --do and --expect, and an optional SCENARIO.
func (a *app) addRequest(cmd *cobra.Command, except ...string) *request {
	r := &request{}
	a.addSettings(cmd, &r.settings, except...)
	cmd.Flags().StringArrayVar(&r.actions, "do", nil, "an `action`, such as 'at 200ms crash p2'; repeatable")
	cmd.Flags().StringArrayVar(&r.expects, "expect", nil, "an `expectation`, such as 'height >= 100'; repeatable")
	offer(cmd, "do")
	offer(cmd, "expect")
	cmd.ValidArgsFunction = completeLessons
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 {
			return fmt.Errorf("one scenario at a time, but %q follows %q: if it belongs to a flag's value, put that value in quotes", args[1], args[0])
		}
		return nil
	}
	return r
}

func (a *app) plan(r *request, args []string) (*scenario.Plan, error) {
	s, err := a.scenario(r, args)
	if err != nil {
		return nil, err
	}
	return s.Resolve(a.protocols)
}

// scenario reads SCENARIO, if there is one, and lays the flags over it. The flags are read first,
// because in --do crash p2 without quotes it is p2 that looks like a scenario.
func (a *app) scenario(r *request, args []string) (s scenario.Scenario, err error) {
	overrides, err := r.overrides()
	if err == nil && len(args) > 0 {
		s, err = a.open(args[0])
	}
	return overridden(s, overrides), err
}

// overrides returns what the flags say, as a scenario.
func (r *request) overrides() (s scenario.Scenario, err error) {
	s.Settings = r.settings
	if s.Script, err = parseEach("--do", r.actions, scenario.ParseAction); err == nil {
		s.Expect, err = parseEach("--expect", r.expects, scenario.ParseExpectation)
	}
	return s, err
}

// overridden replaces the settings that were given again, and adds to the lists.
func overridden(s, by scenario.Scenario) scenario.Scenario {
	s.Settings, s.Script, s.Expect = by.Settings.Over(s.Settings), slices.Concat(s.Script, by.Script), slices.Concat(s.Expect, by.Expect)
	return s
}

// open reads a file, standard input or a lesson.
func (a *app) open(name string) (scenario.Scenario, error) {
	if name == "-" {
		return a.readStandardInput()
	}
	return a.openFileOrLesson(name)
}

func parseEach[T any](flag string, lines []string, parse func(string) (T, error)) (list []T, err error) {
	for _, line := range lines {
		item, err := parse(line)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", flag, render.ShellWord(line), err)
		}
		list = append(list, item)
	}
	return list, nil
}

// readStandardInput gives up on ctrl+c. A read cannot be interrupted, so it is left behind.
func (a *app) readStandardInput() (scenario.Scenario, error) {
	var s scenario.Scenario
	read := make(chan error, 1)
	go func() {
		var err error
		s, err = scenario.Read("standard input", a.stdin)
		read <- err
	}()
	select {
	case err := <-read:
		return s, err
	case <-a.interrupted:
		return scenario.Scenario{}, context.Canceled
	}
}

// openFileOrLesson lets a file hide the lesson of the same name. A directory does not.
func (a *app) openFileOrLesson(name string) (scenario.Scenario, error) {
	info, err := os.Stat(name)
	if s, ok := lessonNamed(name); ok && (err != nil || info.IsDir()) {
		return s, nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return scenario.Load(name)
	}
	var commands []string // a misspelled one ends up here, as the dashboard's SCENARIO
	for _, cmd := range a.rootCommand().Commands() {
		if cmd.Name() != name {
			commands = append(commands, cmd.Name())
		}
	}
	return scenario.Scenario{}, fmt.Errorf("%q is neither a file nor a lesson: %s", name, lessonAdvice(name, commands...))
}
