package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/tui"
)

func (a *app) dashboardCommand() *cobra.Command {
	options := tui.Options{Protocols: a.protocols}
	cmd := &cobra.Command{
		Use:   "simplexlab [SCENARIO]",
		Short: "Watch, break and rewind a cluster of Byzantine fault-tolerant replicas",
		Long: `Watch, break and rewind a cluster of Byzantine fault-tolerant replicas.

With no command, simplexlab opens the dashboard. There, m lists the lessons and
? lists the keys. SCENARIO is a file, - for standard input, or a lesson's name.
Flags override it.`,
		Example: `  simplexlab
  simplexlab good-case
  simplexlab --protocol minimmit -n 11 --do 'at view 5 corrupt p2 equivocate'
  simplexlab --net loopback --load 1000`,
		ValidArgsFunction: completeLessons,
	}
	r := a.addRequest(cmd)
	cmd.Flags().StringVar(&options.Theme, "theme", "auto", "the `colours`: dark, light, or auto to suit either background")
	cmd.Flags().BoolVar(&options.ASCII, "ascii", false, "draw with ASCII characters only (default: where the locale or TERM calls for it)")
	cmd.Flags().BoolVar(&options.NoMouse, "no-mouse", false, "leave the mouse to the terminal, for selecting text")
	var redis redisFlag
	redis.addTo(cmd)
	offer(cmd, "theme", "auto", "dark", "light")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := a.plan(r, args)
		if err != nil {
			return err
		}
		if !isTerminal(a.out.Stream()) {
			return errors.New("the dashboard needs a terminal: use 'simplexlab run' for a summary")
		}
		if options.Port, err = a.listen(redis); err != nil {
			return err
		} else if options.Port != nil {
			defer options.Port.Close()
		}
		options.Unicode = cmd.Flags().Changed("ascii") && !options.ASCII
		return tui.Run(cmd.Context(), plan, options)
	}
	return cmd
}

// completeLessons offers the lessons that fit. Where none does, the shell offers files.
func completeLessons(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []cobra.Completion
	for _, l := range scenario.Lessons() {
		if strings.HasPrefix(l.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(l.Name, l.Scenario.Title))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
