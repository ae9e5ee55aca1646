package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"simplexlab/cluster/scenario"
)

// request is the part of a command line that describes a run.
type request struct {
	settings scenario.Settings
	actions  []string
	expects  []string
}

// settingFlag reads a flag as a scenario file's key of the same name is read.
type settingFlag struct {
	name     string
	settings *scenario.Settings
}

func (f settingFlag) Set(text string) error { return f.settings.Set(f.name, text) }
func (settingFlag) String() string          { return "" }
func (settingFlag) Type() string            { return "value" }

// addSettings gives a command a flag for each setting but the given ones.
func (a *app) addSettings(cmd *cobra.Command, settings *scenario.Settings, except ...string) {
	cmd.Flags().SortFlags = false
	for _, s := range scenario.SettingList() {
		if slices.Contains(except, s.Name) {
			continue
		}
		cmd.Flags().VarP(settingFlag{s.Name, settings}, s.Name, s.Short, fmt.Sprintf("%s (default: %s)", s.Help, s.Default))
		if s.Name == "protocol" {
			s.Choices = nil
			for _, p := range a.protocols {
				s.Choices = append(s.Choices, p.Spec().Name)
			}
		}
		if s.Name != "rtt" {
			offer(cmd, s.Name, s.Choices...)
		}
	}
}

// offer gives the shell the words that complete a flag.
func offer(cmd *cobra.Command, flag string, words ...string) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag's name is misspelled in this package
	}
}

// addRequest gives a command the settings, --do and --expect, and an optional SCENARIO.
func (a *app) addRequest(cmd *cobra.Command, except ...string) *request {
	r := &request{}
	a.addSettings(cmd, &r.settings, except...)
	cmd.Flags().StringArrayVar(&r.actions, "do", nil, "an `action`, such as 'at 200ms crash p2'; repeatable")
	cmd.Flags().StringArrayVar(&r.expects, "expect", nil, "an `expectation`, such as 'height >= 100'; repeatable")
	offer(cmd, "do")
	offer(cmd, "expect")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 {
			return fmt.Errorf("one scenario at a time, but %q follows %q: if it belongs to a flag's value, put that value in quotes", args[1], args[0])
		}
		return nil
	}
	return r
}

// scenario reads SCENARIO, if there is one, and lays the flags over it.
func (a *app) scenario(r *request, args []string) (s scenario.Scenario, err error) {
	if len(args) > 0 {
		if s, err = a.open(args[0]); err != nil {
			return s, err
		}
	}
	s.Settings = r.settings.Over(s.Settings)
	for _, line := range r.actions {
		action, err := scenario.ParseAction(line)
		if err != nil {
			return s, fmt.Errorf("--do %s: %w", shellWord(line), err)
		}
		s.Script = append(s.Script, action)
	}
	for _, line := range r.expects {
		expectation, err := scenario.ParseExpectation(line)
		if err != nil {
			return s, fmt.Errorf("--expect %s: %w", shellWord(line), err)
		}
		s.Expect = append(s.Expect, expectation)
	}
	return s, nil
}

func (a *app) open(name string) (scenario.Scenario, error) {
	if name == "-" {
		return scenario.Read("standard input", a.stdin)
	}
	return a.openFileOrLesson(name)
}

func (a *app) plan(r *request, args []string) (*scenario.Plan, error) {
	s, err := a.scenario(r, args)
	if err != nil {
		return nil, err
	}
	return s.Resolve(a.protocols)
}

// explainFlagError lets a setting's own error stand alone, and points to the help for the rest.
func explainFlagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		if _, ours := invalid.GetFlag().Value.(settingFlag); ours {
			return invalid.Unwrap()
		}
	}
	return fmt.Errorf("%w: see '%s --help'", err, cmd.CommandPath())
}

// shellWord quotes text for a POSIX shell, if it needs it.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,/="
	if text != "" && strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
