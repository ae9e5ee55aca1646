package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"simplexlab/cluster/explore"
	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

type exploreFlags struct {
	search   explore.Search
	faults   int
	out      string
	asJSON   bool
	allRules bool
}

func (a *app) exploreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explore",
		Short: "Search fault schedules for bugs, and shrink what fails",
		Long: `Search fault schedules for bugs, and shrink what fails to a scenario file.

A seed picks the size, the delays and the faults of a run, within the paper's
assumptions unless --faults says otherwise. Settings that you give hold for every
run. Without --protocol, all protocols are searched.`,
		Example: `  simplexlab explore
  simplexlab explore --protocol fast --seeds 501..1000
  simplexlab explore --protocol third --faults 2 --seeds 1..30  # exit status 1
  simplexlab explore --protocol third --twins 1 --views 2`,
		Args: noArguments,
	}
	var f exploreFlags
	flags := cmd.Flags()
	flags.Func("seeds", "a `range` such as 1..5000, or one seed (default: 1..400, or all Twins scenarios)", func(text string) (err error) {
		seeds := &f.search.Seeds
		if seeds.First, seeds.Last, err = parseSeeds(text); err == nil && seeds.Last == 0 {
			return errors.New("--seeds 0 is not a range of seeds for a search: write it like 1..5000")
		}
		return err
	})
	flags.IntVar(&f.faults, "faults", 0, "the `number` of Byzantine parties, which may exceed f (default: f)")
	flags.IntVar(&f.search.Twins, "twins", 0, "enumerate Twins scenarios with this `number` of twinned parties")
	flags.IntVar(&f.search.Views, "views", 2, "with --twins: the `number` of views that are split")
	flags.StringVar(&f.out, "out", "simplexlab-failures", "the `folder` for shrunk scenarios, made only if something fails")
	flags.BoolVar(&f.allRules, "rules", false, "count the firings of every rule (default: name only those that never fired)")
	flags.BoolVar(&f.asJSON, "json", false, "print the results as JSON")
	a.addSettings(cmd, &f.search.Settings, "net", "seed", "duration", "speed")
	reword(cmd, map[string]string{
		"protocol": "the view agreement protocol (default: all)",
		"n":        "the number of parties (default: by the seed, from the fewest that tolerate f)",
		"f":        "the number of Byzantine parties to tolerate (default: by the seed, 1 or 2)",
		"delay":    "δ, the one-way delay of every link (default: by the seed)",
		"jitter":   "the most that a message takes on top of its link's delay (default: by the seed)",
		"bound":    "Δ, the delay that the protocol takes for the worst (default: by the seed)",
		"leaders":  "round-robin, random, or a repeating list such as p1,p3 (default: by the seed)",
		"load":     "transactions to generate each second (default: by the seed)",
	})
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := a.completeSearch(&f, flags.Changed); err != nil {
			return err
		}
		return a.explore(cmd.Context(), &f)
	}
	return cmd
}

func (a *app) completeSearch(f *exploreFlags, given func(flag string) bool) error {
	s := &f.search
	switch {
	case given("twins") && s.Twins < 1:
		return fmt.Errorf("--twins is %d: use 1 or more", s.Twins)
	case given("views") && !given("twins"):
		return errors.New("--views counts the views of Twins scenarios: add --twins 1")
	}
	if err := checkFolder("--out", f.out); err != nil {
		return err
	}
	if given("faults") {
		s.Faults = &f.faults
	}
	s.Protocols = a.protocols
	if s.Settings.Protocol != "" {
		plan, err := scenario.Scenario{Settings: s.Settings}.Resolve(a.protocols)
		if err != nil {
			return err
		}
		s.Protocols = []va.Protocol{plan.Protocol}
	}
	return nil
}

func (a *app) explore(ctx context.Context, f *exploreFlags) error {
	var progress explore.Progress
	started := time.Now()
	stop := a.showProgress(func() string {
		return fmt.Sprintf("%s of %s, %s failed", render.Grouped(progress.Done.Load()), render.Counted(progress.Total.Load(), "run"), render.Grouped(progress.Failed.Load()))
	})
	result, trouble := f.search.Run(ctx, &progress)
	stop()
	if result == nil {
		return trouble
	}
	interrupted := trouble != nil && ctx.Err() != nil
	paths := make([]string, len(result.Failures))
	var unsaved error
	for i, failure := range result.Failures {
		var err error
		if paths[i], err = saveScenario(f.out, fmt.Sprintf("%s-%s-%d", failure.Protocol, failure.Violation.Property, failure.Seed), failure.Scenario); err != nil {
			unsaved = fmt.Errorf("cannot save a failure: %w: give --out another folder", err)
		}
	}
	if f.asJSON {
		unsaved = cmp.Or(unsaved, render.JSON(a.out, render.NewFindings(result, paths, interrupted)))
	} else {
		render.Explore(a.out, result, paths, interrupted, f.allRules)
		a.note("%s in %s", render.Counted(progress.Done.Load(), "run"), time.Since(started).Round(time.Millisecond))
	}
	return verdict(len(result.Failures) == 0, cmp.Or(unsaved, trouble))
}
