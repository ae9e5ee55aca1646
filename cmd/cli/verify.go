package cli

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cluster/verify"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va/search"
)

// verification is one call of verify: its flags, and what it has found so far.
type verification struct {
	job            verify.Job
	out            string
	weaken, asJSON bool

	results  render.Verification
	progress verify.Progress
	subject  atomic.Value // the string that begins the line of progress
	unsaved  error
}

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Search every execution of one view, for a proof or an attack",
		Long: `Search every execution of one view: every vote and request of the correct
parties, every order of delivery, and all that f Byzantine parties can send.
Each broken property is told step by step, and saved as a scenario to watch.

Without --protocol, every protocol that fits the other flags is searched. The
exit status is 1 if a property is broken, or if the search did not finish. With
--weaken, properties are meant to break, so only an unfinished table gives 1.`,
		Example: `  simplexlab verify
  simplexlab verify --protocol simplex -f 2
  simplexlab verify --protocol third --tweak 'without exclusion' # exit status 1
  simplexlab verify --protocol simplex --weaken`,
		Args: noArguments,
	}
	v := &verification{job: verify.Job{Protocols: a.protocols, Memory: search.DefaultMemory}}
	a.addSettings(cmd, &v.job.Settings, settingsOtherThan("protocol", "n", "f", "tweak")...)
	reword(cmd, map[string]string{"protocol": "the view agreement protocol (default: all)", "n": "the number of parties (default: the fewest that tolerate f)"})
	flags := cmd.Flags()
	flags.BoolVar(&v.weaken, "weaken", false, "try each rule and guard removed, and each threshold one lower")
	flags.IntVar(&v.job.Values, "values", search.DefaultValues, fmt.Sprintf("the `number` of valid blocks in play, 1 to %d", search.MaxValues))
	flags.Func("memory", "stop when the states take this `size` (default: "+render.ByteSize(search.DefaultMemory)+")", func(text string) (err error) {
		v.job.Memory, err = parseMemory(text)
		return err
	})
	flags.StringVar(&v.out, "out", "simplexlab-failures", "the `folder` for counterexamples, made only if there is one")
	flags.BoolVar(&v.asJSON, "json", false, "print the results as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if v.job.Values < 1 || v.job.Values > search.MaxValues {
			return fmt.Errorf("--values is %d: use 1 to %d", v.job.Values, search.MaxValues)
		}
		if err := checkFolder("--out", v.out); err != nil {
			return err
		}
		return a.verify(cmd.Context(), v)
	}
	return cmd
}

// settingsOtherThan lists the settings that a command with only these few must leave out.
func settingsOtherThan(kept ...string) (names []string) {
	for _, s := range scenario.SettingList() {
		if !slices.Contains(kept, s.Name) {
			names = append(names, s.Name)
		}
	}
	return names
}

var memorySize = regexp.MustCompile(`^([0-9]{1,6}(?:\.[0-9]+)?) *([mg]i?)b?$`)

func parseMemory(text string) (int64, error) {
	if m := memorySize.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text))); m != nil {
		amount, _ := strconv.ParseFloat(m[1], 64) // the pattern admits only numbers
		if bytes := amount * map[string]float64{"m": 1e6, "g": 1e9, "mi": 1 << 20, "gi": 1 << 30}[m[2]]; bytes >= 1e6 {
			return int64(bytes), nil
		}
	}
	return 0, fmt.Errorf("--memory %s is not a size of 1MB or more: write it like 500MB or 8GB", render.ShellWord(text))
}

func (a *app) verify(ctx context.Context, v *verification) error {
	jobs, skipped, err := v.job.ForEachProtocol()
	if err != nil {
		return err
	}
	v.results.Skipped, v.results.Weakened = skipped, v.weaken
	v.subject.Store("")
	started := time.Now()
	stop := a.showProgress(func() string { return v.progressLine(time.Since(started)) })
	for _, job := range jobs {
		if err = a.verifyProtocol(ctx, v, job); err != nil || ctx.Err() != nil {
			break
		}
	}
	if stop(); err != nil {
		return err
	}
	if v.results.Interrupted = ctx.Err() != nil; v.asJSON {
		err = render.JSON(a.out, render.NewVerifyDocument(&v.results))
	} else {
		render.VerifyVerdict(a.out, &v.results)
		a.note("%s in all", time.Since(started).Round(time.Millisecond))
	}
	return verdict(v.results.OK(), cmp.Or(v.unsaved, err, ctx.Err()))
}

func (a *app) verifyProtocol(ctx context.Context, v *verification, job verify.Job) error {
	show := func(write func()) {
		if !v.asJSON {
			a.aboveProgress(write)
		}
	}
	v.subject.Store(job.Settings.Protocol)
	report, err := job.Run(ctx, &v.progress)
	if err != nil {
		return err
	}
	whole := v.keep(render.Search{Report: report})
	show(func() { render.Searched(a.out, whole) })
	if !v.weaken || !report.Proved() {
		return nil // nothing is learned by weakening what is broken already
	}
	tweaks, done := report.Weakenings(), 0
	v.subject.Store(fmt.Sprintf("%s, 0 of %d tweaks", report.Plan.Spec.Name, len(tweaks)))
	job.Weaken(ctx, tweaks, &v.progress, func(w verify.Weakening) {
		done++
		v.subject.Store(fmt.Sprintf("%s, %d of %d tweaks", report.Plan.Spec.Name, done, len(tweaks)))
		row := v.keep(render.Search{Weakening: w.Tweak, Report: w.Report, Err: w.Err})
		show(func() { render.Weakened(a.out, row) })
	})
	show(func() { a.out.Printf("\n") })
	return nil
}

// keep saves the counterexamples of a search, and adds it to the results.
func (v *verification) keep(s render.Search) render.Search {
	if s.Err == nil {
		for _, f := range s.Report.Failures {
			path, err := saveScenario(v.out, f.FileName(), f.Scenario)
			if s.Paths = append(s.Paths, path); err != nil {
				v.unsaved = fmt.Errorf("cannot save a counterexample: %w: give --out another folder", err)
			}
		}
	}
	v.results.Searches = append(v.results.Searches, s)
	return s
}

func (v *verification) progressLine(elapsed time.Duration) string {
	line := fmt.Sprintf("%s: %s, %s of %s, %s", v.subject.Load(), render.Counted(v.progress.States.Load(), "state"),
		render.ByteSize(float64(v.progress.Bytes.Load())), render.ByteSize(float64(v.job.Memory)), elapsed.Round(time.Second))
	if v.progress.Shortening.Load() && !v.weaken {
		line += ", shortening an attack"
	}
	return line
}
