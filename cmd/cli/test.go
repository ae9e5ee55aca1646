package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/cmd/cli/internal/suite"
)

var junitOutput = output{"--junit", "JUnit report", "report.xml"}

func (a *app) testCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test [PATH...]",
		Short: "Run scenario files, folders of them and lessons as a test suite",
		Long: `Run scenario files, folders of them and lessons as a test suite, on all cores.

A run passes if 'simplexlab run' would exit with 0. Failures come last, each with
a command that reproduces it. With no PATH, the lessons run, as a check of the
installation. Other flags override every scenario.`,
		Example: `  simplexlab test
  simplexlab test good-case partition --seeds 1..3 --junit report.xml
  simplexlab test too-many-corrupt --protocol third,strong --json`,
	}
	wanted := suite.Request{Known: a.protocols}
	flags := cmd.Flags()
	flags.Func("protocol", "`all`, or a list such as third,fast (default: each scenario's own)", func(text string) (err error) {
		wanted.Protocols, err = a.parseProtocols(text, wanted.Protocols)
		return err
	})
	flags.Func("seeds", "a `range` such as 1..20, or one seed (default: each scenario's own)", func(text string) error {
		first, last, err := parseSeeds(text)
		wanted.Seeds = &suite.Seeds{First: first, Last: last}
		return err
	})
	junitPath := flags.String("junit", "", "write the results to a `file` of JUnit XML")
	asJSON := flags.Bool("json", false, "print the results as JSON")
	offer(cmd, "protocol", append(a.protocolNames(), "all")...)
	r := a.addRequest(cmd, "protocol", "speed")
	cmd.Args = cobra.ArbitraryArgs
	cmd.ValidArgsFunction = func(cmd *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		return completeLessons(cmd, nil, typed)
	}
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		overrides, err := r.overrides()
		if err != nil {
			return err
		}
		wanted.Sources = a.findScenarios(paths, overrides)
		cases, err := wanted.Cases()
		if err != nil {
			return err
		}
		var junit *os.File
		if flags.Changed("junit") {
			if junit, err = junitOutput.create(*junitPath, filesOf(wanted.Sources)); err != nil {
				return err
			}
		}
		results := render.NewTestResults(cases, overrides)
		err = a.test(cmd.Context(), cases, results, *asJSON)
		if junit != nil {
			err = cmp.Or(junitOutput.fill(junit, results.JUnit()), err)
		}
		return verdict(results.OK, err)
	}
	return cmd
}

func (a *app) test(ctx context.Context, cases []suite.Case, results *render.TestResults, asJSON bool) error {
	var done atomic.Uint64
	stop := a.showProgress(func() string {
		return fmt.Sprintf("%s of %s", render.Grouped(done.Load()), render.Counted(uint64(len(cases)), "run"))
	})
	err := suite.Run(ctx, cases, func(o suite.Outcome) {
		done.Add(1)
		if run := results.Add(o); !asJSON {
			a.aboveProgress(func() { results.PrintUnlessFailed(a.out, run) })
		}
	})
	stop()
	results.Finish(errors.Is(err, context.Canceled))
	if asJSON {
		return cmp.Or(render.JSON(a.out, results), err)
	}
	results.PrintEnd(a.out)
	return err
}

// findScenarios reads each scenario once, however often it is named, and lays the flags over it.
func (a *app) findScenarios(paths []string, overrides scenario.Scenario) []suite.Source {
	var found, sources []suite.Source
	if len(paths) == 0 {
		found = suite.Lessons()
	}
	for _, path := range paths {
		info, missing := os.Stat(path)
		if missing == nil && info.IsDir() && path != "-" {
			found = append(found, suite.Folder(path)...)
			continue
		}
		s, err := a.open(path)
		readOnce := path == "-" || missing == nil && !info.Mode().IsRegular()
		found = append(found, suite.Source{Name: path, Scenario: s, Err: err, Nameless: readOnce})
	}
	seen := map[string]bool{}
	for _, source := range found {
		if !seen[source.Name] {
			seen[source.Name], source.Scenario = true, overridden(source.Scenario, overrides)
			sources = append(sources, source)
		}
	}
	return sources
}

func filesOf(sources []suite.Source) (files []string) {
	for _, source := range sources {
		files = append(files, source.Name, source.Scenario.Settings.RTT)
	}
	return files
}

// parseProtocols adds the protocols of a list with commas to the earlier ones.
func (a *app) parseProtocols(text string, names []string) ([]string, error) {
	for word := range strings.SplitSeq(text, ",") {
		if strings.EqualFold(strings.TrimSpace(word), "all") {
			names = a.protocolNames()
			continue
		}
		var s scenario.Scenario
		if err := s.Settings.Set("protocol", word); err != nil {
			return nil, err
		}
		if !slices.Contains(a.protocolNames(), s.Settings.Protocol) {
			_, err := s.Resolve(a.protocols) // for its advice
			return nil, err
		}
		if !slices.Contains(names, s.Settings.Protocol) {
			names = append(names, s.Settings.Protocol)
		}
	}
	return names, nil
}
