package cli

import (
	"cmp"
	"context"
	"os"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
)

type runFlags struct {
	asJSON         bool
	trace, diagram *string // nil unless given
	redis          redisFlag
}

var diagramOutput = output{"--diagram", "diagram", "causes.mmd"}

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run without a terminal, check every property and print a summary",
		Long: `Run a cluster without a terminal, check every property and print a summary.

SCENARIO is a file, - for standard input, or a lesson's name. Flags override it.
With --redis the run keeps the pace of the wall clock, and without a duration it
goes on until it is interrupted.
The exit status is 0 if all held, 1 if a property or an expectation failed,
2 for bad input, and 130 if interrupted.`,
		Example: `  simplexlab run
  simplexlab run --protocol fast -n 11 --load 1000 --json
  simplexlab run --do 'at 200ms crash p2' --do 'at 2s restart p2' --expect 'height >= 100'
  simplexlab run --net loopback --duration 1s --trace trace.jsonl
  simplexlab run too-many-corrupt --diagram fork.mmd`,
	}
	r := a.addRequest(cmd)
	var f runFlags
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the summary as JSON")
	cmd.Flags().Func("trace", "write every event to a `file` of JSON Lines", func(path string) error { f.trace = &path; return nil })
	cmd.Flags().Func("diagram", "write the causes of the first violation, or else of the last commit, to a `file` as a Mermaid diagram",
		func(path string) error { f.diagram = &path; return nil })
	f.redis.addTo(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := a.plan(r, args)
		if err != nil {
			return err
		}
		return a.run(cmd.Context(), plan, f, append(args, plan.Scenario.Settings.RTT))
	}
	return cmd
}

// run writes to none of the inputs, which are the files that the plan was read from.
func (a *app) run(ctx context.Context, plan *scenario.Plan, f runFlags, inputs []string) error {
	var diagram *os.File
	if f.diagram != nil {
		var err error
		if diagram, err = diagramOutput.create(*f.diagram, inputs); err != nil {
			return err
		}
		defer func() { _ = diagram.Close() }() // for the returns before it is filled
		inputs = append(inputs, *f.diagram)
	}
	port, err := a.listen(f.redis)
	if err != nil {
		return err
	} else if port != nil {
		defer port.Close()
		a.serveUntilInterrupted(plan)
	}
	job := &runJob{app: a, plan: plan, port: port, recordsCauses: diagram != nil || plan.Net != scenario.Memory || port != nil}
	if f.trace != nil {
		err = job.runTraced(ctx, *f.trace, inputs)
	} else {
		err = job.run(ctx)
	}
	report := job.report
	if report == nil {
		return err
	}
	for _, warning := range render.Warnings(report) {
		a.warn("%s", warning)
	}
	var unwritten error
	if f.asJSON {
		document := render.NewSummary(report).WithCauses(job.causes)
		document.Interrupted = err != nil
		unwritten = render.JSON(a.out, document)
	} else {
		render.Run(a.out, report, job.causes, err != nil)
	}
	if diagram != nil {
		unwritten = cmp.Or(unwritten, diagramOutput.fill(diagram, []byte(render.Diagram(report, job.causes, job.lastCommit))))
	}
	return cmp.Or(unwritten, verdict(report.OK, err))
}
