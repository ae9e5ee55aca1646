package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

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
		if s.Repeats {
			s.Help += "; repeatable"
		}
		cmd.Flags().VarP(settingFlag{s.Name, settings}, s.Name, s.Short, fmt.Sprintf("%s (default: %s)", s.Help, s.Default))
		if s.Name == "protocol" {
			s.Choices = a.protocolNames()
		}
		if s.Name != "rtt" {
			offer(cmd, s.Name, s.Choices...)
		}
	}
}

// reword replaces the help of flags whose default is another under this command.
func reword(cmd *cobra.Command, usages map[string]string) {
	for name, usage := range usages {
		cmd.Flags().Lookup(name).Usage = usage
	}
}

// offer gives the shell the words that complete a flag.
func offer(cmd *cobra.Command, flag string, words ...string) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag's name is misspelled in this package
	}
}

// explainFlagError lets the errors of our own flags stand alone, and points to the help for the rest.
func explainFlagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		flag := invalid.GetFlag()
		switch _, builtIn := errors.AsType[*strconv.NumError](err); {
		case !builtIn:
			return invalid.Unwrap()
		case flag.Value.Type() == "bool":
			return fmt.Errorf("--%s takes no value: leave out %q", flag.Name, "="+invalid.GetValue())
		default:
			return fmt.Errorf("--%s: expected a whole number, but found %q", flag.Name, invalid.GetValue())
		}
	}
	return fmt.Errorf("%w: see '%s --help'", err, cmd.CommandPath())
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, not %q: see '%s --help'", cmd.Name(), args[0], cmd.CommandPath())
	}
	return nil
}

func (a *app) protocolNames() (names []string) {
	for _, p := range a.protocols {
		names = append(names, p.Spec().Name)
	}
	return names
}

// parseSeeds reads a range such as 1..20, or a single seed.
func parseSeeds(text string) (first, last uint64, err error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, 64)
	last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, 64)
	if firstErr != nil || lastErr != nil || first > last {
		return 0, 0, fmt.Errorf("--seeds %s is not a range of seeds: write it like 1..5000, the lower first", render.ShellWord(text))
	}
	return first, last, nil
}
