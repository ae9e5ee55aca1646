package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

func (a *app) runCommand() *cobra.Command {
	var asJSON bool
	var tracePath string
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run without a terminal, check every property and print a summary",
		Long: `Run a cluster without a terminal, check every property and print a summary.

SCENARIO is a file, - for standard input, or a lesson's name. Flags override it.
The exit status is 0 if all held, 1 if a property or an expectation failed,
2 for bad input, and 130 if interrupted.`,
		Example: `  simplexlab run
  simplexlab run --protocol fast -n 11 --load 1000 --json
  simplexlab run --do 'at 200ms crash p2' --do 'at 2s restart p2' --expect 'height >= 100'
  simplexlab run --net loopback --duration 1s --trace trace.jsonl`,
	}
	r := a.addRequest(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the summary as JSON")
	cmd.Flags().StringVar(&tracePath, "trace", "", "write every event to a `file` of JSON Lines")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := a.plan(r, args)
		if err != nil {
			return err
		}
		var report *cluster.Report
		if cmd.Flags().Changed("trace") {
			report, err = runTraced(cmd.Context(), plan, tracePath, append(args, plan.Scenario.Settings.RTT))
		} else {
			report, err = runPlan(cmd.Context(), plan, cluster.Options{})
		}
		if report == nil {
			return err
		}
		for _, warning := range render.Warnings(report) {
			a.warn("%s", warning)
		}
		if asJSON {
			document := render.NewSummary(report)
			document.Interrupted = err != nil
			return cmp.Or(render.JSON(a.out, document), verdict(report.OK, err))
		}
		render.Run(a.out, report, err != nil)
		return verdict(report.OK, err)
	}
	return cmd
}

// runPlan returns both a report and an error if the run is interrupted.
func runPlan(ctx context.Context, plan *scenario.Plan, options cluster.Options) (*cluster.Report, error) {
	c, err := cluster.New(plan, options)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	err = c.Run(ctx, plan.Duration)
	report := c.Report()
	return &report, err
}
