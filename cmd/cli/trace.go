package cli

import (
	"cmp"
	"context"
	"fmt"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
)

var traceOutput = output{"--trace", "trace", "trace.jsonl"}

// runTraced stops as soon as the trace cannot be written.
func runTraced(ctx context.Context, plan *scenario.Plan, path string, inputs []string) (*cluster.Report, error) {
	file, err := traceOutput.create(path, inputs)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	w := trace.NewWriter(file, plan, func(error) { cancel() })
	var options cluster.Options
	options.Observers = append(options.Observers, w)
	report, err := runPlan(ctx, plan, options)
	if failure := cmp.Or(w.Flush(), file.Close()); failure != nil {
		return nil, fmt.Errorf("the trace is incomplete: %w: give --trace another file, or shorten the run", failure)
	}
	return report, err
}
