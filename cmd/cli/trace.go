package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
)

// runTraced stops as soon as the trace cannot be written.
func runTraced(ctx context.Context, plan *scenario.Plan, path string, inputs []string) (*cluster.Report, error) {
	file, err := createTrace(path, inputs)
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

func createTrace(path string, inputs []string) (io.WriteCloser, error) {
	if path == "-" || path == "" {
		return nil, errors.New("--trace needs a file, since standard output has the summary: try --trace trace.jsonl")
	}
	if target, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return nil, fmt.Errorf("the trace would overwrite %s, which this run reads: give --trace another file", input)
			}
		}
	}
	// Not os.Create, which also opens for reading: a pipe would then never learn that its reader has left.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write the trace: %w: give --trace another file", err)
	}
	return file, nil
}
