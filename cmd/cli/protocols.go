package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

func (a *app) protocolsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "protocols [NAME]",
		Short: "List the protocols, or print the rules, thresholds and guards of one",
		Long: `List the protocols, with their limits and the paper's bounds. With a NAME, print
that protocol's rules, thresholds and guards, under the names that --tweak takes.`,
		Example: `  simplexlab protocols
  simplexlab protocols third
  simplexlab protocols fast -f 2 --tweak 'vote-quorum at n-f-1'`,
		ValidArgs: a.protocolNames(),
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("one protocol at a time, but %q follows %q: if it belongs to a tweak, put that in quotes", args[1], args[0])
			}
			return nil
		},
	}
	var settings scenario.Settings
	a.addSettings(cmd, &settings, settingsOtherThan("n", "f", "tweak")...)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > 0:
			return a.printRules(args[0], settings)
		case len(settings.Given()) > 0:
			return errors.New("-n, -f and --tweak are about one protocol: name it, as in 'simplexlab protocols third -n 7'")
		}
		render.Protocols(a.out, a.protocols)
		return nil
	}
	return cmd
}

func (a *app) printRules(name string, settings scenario.Settings) error {
	if err := settings.Set("protocol", name); err != nil {
		return err
	}
	plan, err := scenario.Scenario{Settings: settings}.Resolve(a.protocols)
	if err == nil {
		render.Rules(a.out, plan)
	}
	return err
}
