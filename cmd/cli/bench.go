package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/wire"
)

func (a *app) benchCommand() *cobra.Command {
	var settings scenario.Settings
	var saturate, asJSON bool
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure speed and cost on the wall clock",
		Long: `Measure blocks and transactions a second, latency, and CPU and bytes per block,
on the wall clock and with every check on. On loopback, unless saturated, also
measure the floor: how fast bare TCP makes as many writes in the same rounds.

Without --protocol, third runs beside simplex with each signature scheme.
Without --load or --saturate, each runs twice: with empty blocks, and saturated.`,
		Example: `  simplexlab bench
  simplexlab bench --protocol third -n 16 --load 0
  simplexlab bench --protocol simplex --signature mldsa44 --saturate --payload 256 --json
  simplexlab bench --protocol third --net memory --load 0`,
		Args: noArguments,
	}
	a.addSettings(cmd, &settings, "speed")
	reword(cmd, map[string]string{
		"protocol": "the view agreement protocol (default: third and simplex)",
		"net":      "loopback (TCP) or memory (default: loopback)",
		"delay":    "δ, the one-way delay of every link (default: 0, or 10ms on memory)",
		"duration": "the wall time of each measurement, after its warm-up (default: 1s)",
		"load":     "transactions to generate each second (default: none, then saturated)",
	})
	cmd.Flags().BoolVar(&saturate, "saturate", false, "offer more transactions than the cluster can commit")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the results as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if saturate && settings.Load != nil {
			return errors.New("--saturate and --load both set the load: give one of them")
		} else if saturate {
			settings.Load = new(measure.SaturatingLoad)
		}
		plans, err := a.benchPlans(settings)
		if err != nil {
			return err
		}
		speeds, err := a.bench(cmd.Context(), plans)
		return a.finishBench(speeds, err, asJSON)
	}
	return cmd
}

// benchPlans resolves every run first, so that bad input costs no wait.
func (a *app) benchPlans(given scenario.Settings) ([]*scenario.Plan, error) {
	defaults := scenario.Settings{Net: scenario.Loopback, Duration: new(time.Second)}
	if given.Net != scenario.Memory {
		defaults.Delay = new(time.Duration(0))
	}
	loads := []int{0, measure.SaturatingLoad}
	if given.Load != nil {
		loads = []int{*given.Load}
	}
	var plans []*scenario.Plan
	for _, load := range loads {
		for _, contender := range benchContenders(given) {
			contender.Load = &load
			plan, err := scenario.Scenario{Settings: contender.Over(given).Over(defaults)}.Resolve(a.protocols)
			if err != nil {
				return nil, err
			}
			plans = append(plans, plan)
		}
	}
	return plans, nil
}

// benchContenders are the two protocols with n ≥ 3f+1 and a commit in 3δ, unless one is named.
func benchContenders(given scenario.Settings) []scenario.Settings {
	if given.Protocol != "" {
		return []scenario.Settings{{}}
	}
	contenders := []scenario.Settings{{Protocol: "third"}}
	for _, scheme := range wire.Schemes() {
		if given.Signature == "" || given.Signature == scheme {
			contenders = append(contenders, scenario.Settings{Protocol: "simplex", Signature: scheme})
		}
	}
	return contenders
}

// bench returns what it has measured, also beside an error.
func (a *app) bench(ctx context.Context, plans []*scenario.Plan) (speeds []measure.Speed, err error) {
	for i, plan := range plans {
		line := fmt.Sprintf("run %d of %d: %s, %s", i+1, len(plans), render.BenchName(plan), render.BenchLoad(plan))
		stop := a.showProgress(func() string { return line })
		speed, err := measure.Bench(ctx, plan)
		stop()
		if speed.Report != nil && (err == nil || speed.Blocks > 0 || !speed.Report.OK) {
			speeds = append(speeds, speed)
		}
		if err != nil {
			return speeds, err
		}
	}
	return speeds, nil
}

func (a *app) finishBench(speeds []measure.Speed, err error, asJSON bool) error {
	ok := !slices.ContainsFunc(speeds, func(s measure.Speed) bool { return !s.Report.OK })
	interrupted := errors.Is(err, context.Canceled)
	switch {
	case err != nil && !interrupted && len(speeds) == 0:
	case asJSON:
		err = cmp.Or(render.JSON(a.out, render.NewBenchDocument(speeds, ok, interrupted)), err)
	default:
		render.Bench(a.out, speeds, ok, interrupted)
	}
	return verdict(ok, err)
}
