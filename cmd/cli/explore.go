package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"simplexlab/cluster/explore"
	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

type exploreFlags struct {
	search explore.Search
	faults int
	out    string
	asJSON bool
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
	flags.Func("seeds", "a `range` such as 1..5000, or one seed (default: 1..500, or all Twins scenarios)", func(text string) (err error) {
		f.search.Seeds, err = parseSeeds(text)
		return err
	})
	flags.IntVar(&f.faults, "faults", 0, "the `number` of Byzantine parties, which may exceed f (default: f)")
	flags.IntVar(&f.search.Twins, "twins", 0, "enumerate Twins scenarios with this `number` of twinned parties")
	flags.IntVar(&f.search.Views, "views", 2, "with --twins: the `number` of views that are split")
	flags.StringVar(&f.out, "out", "simplexlab-failures", "the `folder` for shrunk scenarios, made only if something fails")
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
	switch info, err := os.Stat(f.out); {
	case given("twins") && s.Twins < 1:
		return fmt.Errorf("--twins is %d: use 1 or more", s.Twins)
	case given("views") && !given("twins"):
		return errors.New("--views counts the views of Twins scenarios: add --twins 1")
	case err == nil && !info.IsDir():
		return fmt.Errorf("--out %s is a file: name a folder", f.out)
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

func parseSeeds(text string) (explore.Seeds, error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, 64)
	last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, 64)
	if firstErr != nil || lastErr != nil || first > last || last == 0 {
		return explore.Seeds{}, fmt.Errorf("--seeds %s is not a range of seeds: write it like 1..5000, the lower first", render.ShellWord(text))
	}
	return explore.Seeds{First: first, Last: last}, nil
}

func (a *app) explore(ctx context.Context, f *exploreFlags) error {
	var progress explore.Progress
	started := time.Now()
	stop := a.showProgress(func() string {
		return fmt.Sprintf("%s of %s, %s failed", render.Grouped(progress.Done.Load()), render.Counted(progress.Total.Load(), "run"), render.Grouped(progress.Failed.Load()))
	})
	result, interruption := f.search.Run(ctx, &progress)
	stop()
	if result == nil {
		return interruption
	}
	paths := make([]string, len(result.Failures))
	var unsaved error
	for i, failure := range result.Failures {
		var err error
		if paths[i], err = saveFailure(f.out, &failure); err != nil {
			unsaved = fmt.Errorf("cannot save a failure: %w: give --out another folder", err)
		}
	}
	if f.asJSON {
		unsaved = cmp.Or(unsaved, render.JSON(a.out, render.NewFindings(result, paths, interruption != nil)))
	} else {
		render.Explore(a.out, result, paths, interruption != nil)
		a.note("%s in %s", render.Counted(progress.Done.Load(), "run"), time.Since(started).Round(time.Millisecond))
	}
	return verdict(len(result.Failures) == 0, cmp.Or(unsaved, interruption))
}

// saveFailure never replaces a file that holds something else.
func saveFailure(dir string, f *explore.Failure) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	content := f.Scenario.SavedIn(dir).Marshal()
	stem := filepath.Join(dir, fmt.Sprintf("%s-%s-%d", f.Protocol, f.Violation.Property, f.Seed))
	for path, copies := stem+".yaml", 2; ; path, copies = fmt.Sprintf("%s-%d.yaml", stem, copies), copies+1 {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			_, err = file.Write(content)
			return path, errors.Join(err, file.Close())
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		if old, err := os.ReadFile(path); err == nil && string(old) == string(content) {
			return path, nil
		}
	}
}
