package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

func (a *app) compareCommand() *cobra.Command {
	var asJSON, asCSV bool
	cmd := &cobra.Command{
		Use:   "compare [SCENARIO]",
		Short: "Run every protocol under the same conditions, beside the paper's bounds",
		Long: `Run every protocol with the same settings and script, and print what was
measured beside the paper's bounds. With no scenario, setting or action, also
measure the paper's latency tables, in units of δ and Δ.

Without -n, all protocols get the smallest cluster in which each tolerates f.
The exit status is 1 if a property or an expectation failed under any of them.`,
		Example: `  simplexlab compare
  simplexlab compare --regions us-east-1,eu-west-1,ap-northeast-1
  simplexlab compare --do 'at 1s crash p2' --duration 3s --csv
  simplexlab compare silent-leader --duration 2s --json`,
	}
	r := a.addRequest(cmd, "protocol", "speed")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the results as JSON")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print the results as CSV, a row for each protocol")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if asJSON && asCSV {
			return errors.New("--json and --csv both say how to print: give one of them")
		}
		s, err := a.scenario(r, args)
		if err != nil {
			return err
		}
		c, err := a.compare(cmd.Context(), s, len(args)+len(s.Settings.Given())+len(s.Script) == 0)
		if err != nil && !c.Interrupted {
			return err
		}
		switch {
		case asJSON:
			err = cmp.Or(render.JSON(a.out, render.NewCompareDocument(c)), err)
		case asCSV:
			err = cmp.Or(render.CompareCSV(a.out, render.NewCompareDocument(c)), err)
		default:
			render.Compare(a.out, c)
		}
		return verdict(c.OK(), err)
	}
	return cmd
}

func (a *app) compare(ctx context.Context, s scenario.Scenario, withTables bool) (c render.Comparison, err error) {
	var progress measure.Progress
	stop := a.showProgress(func() string {
		return fmt.Sprintf("%s of %s", render.Grouped(progress.Done.Load()), render.Counted(progress.Total.Load(), "run"))
	})
	if c.Rows, err = measure.Compare(ctx, s, a.protocols, &progress); err == nil && withTables {
		c.Latencies, err = measure.Latencies(ctx, a.protocols, &progress)
	}
	stop()
	c.SizeChosen, c.Interrupted = s.Settings.N == nil, errors.Is(err, context.Canceled)
	for _, row := range c.Ran() {
		for _, skipped := range row.Report.Skipped {
			a.warn("%s skipped %s", row.Spec.Name, skipped)
		}
	}
	return c, err
}
