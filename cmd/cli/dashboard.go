package cli

import (
	"errors"

	"github.com/spf13/cobra"
)

func (a *app) dashboardCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "simplexlab [SCENARIO]"}
	r := a.addRequest(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if _, err := a.plan(r, args); err != nil {
			return err
		}
		if !isTerminal(a.stdout.to) {
			return errors.New("the dashboard needs a terminal: use 'simplexlab run' for a summary")
		}
		return errors.New("the dashboard is not built yet")
	}
	return cmd
}
