package render

import (
	"fmt"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/suite"
)

// TestResults gathers what the test command prints. It is also the document of test --json.
type TestResults struct {
	Format      int        `json:"format"`
	OK          bool       `json:"ok"`
	Interrupted bool       `json:"interrupted"`
	Passed      uint64     `json:"passed"`
	Failed      uint64     `json:"failed"`
	Runs        []*TestRun `json:"runs"`
	Skipped     []*TestRun `json:"skipped,omitempty"`

	cases                    uint64
	overrides                scenario.Scenario
	nameWidth, protocolWidth int
}

// TestRun is one scenario under one protocol and seed.
type TestRun struct {
	Scenario  string   `json:"scenario"`
	Protocol  string   `json:"protocol"`
	Seed      uint64   `json:"seed"`
	Tweaks    []string `json:"tweaks,omitempty"`
	OK        bool     `json:"ok"`
	Height    uint64   `json:"height"`
	Problems  []string `json:"problems,omitempty"`
	Notes     []string `json:"notes,omitempty"`
	Reproduce string   `json:"reproduce,omitempty"`

	planned, ran, skipped bool
	elapsed               time.Duration
}

// NewTestResults prepares for the outcomes of the cases. Overrides holds the flags that changed every scenario.
func NewTestResults(cases []suite.Case, overrides scenario.Scenario) *TestResults {
	const widestColumn = 36 // a longer name pushes only its own line out
	t := &TestResults{Format: Format, Runs: []*TestRun{}, cases: uint64(len(cases)), overrides: overrides}
	for i := range cases {
		t.nameWidth = max(t.nameWidth, min(ansi.StringWidth(scenario.Printable(cases[i].Source.Name)), widestColumn))
		t.protocolWidth = max(t.protocolWidth, len(cases[i].Protocol))
	}
	return t
}

// Add keeps what is worth printing of an outcome.
func (t *TestResults) Add(o suite.Outcome) *TestRun {
	c := o.Case
	run := &TestRun{
		Scenario: c.Source.Name, Protocol: c.Protocol, Seed: c.Seed,
		planned: c.Runnable(), ran: o.Report != nil, skipped: o.Skipped, elapsed: o.Elapsed,
	}
	if r := o.Report; r == nil {
		run.Problems = []string{o.Err.Error()}
	} else {
		run.OK, run.Height, run.Tweaks, run.Notes = r.OK, r.Height, r.Plan.Tweaks, append(caveats(r), Warnings(r)...)
		if !r.OK {
			run.Problems = problems(r)
		}
	}
	switch {
	case run.skipped:
		t.Skipped = append(t.Skipped, run)
		return run
	case run.OK:
		t.Passed++
	default:
		t.Failed++
		run.Reproduce = t.reproduce(c)
	}
	t.Runs = append(t.Runs, run)
	return run
}

// reproduce names the scenario where it can, because that is shorter than spelling it out.
func (t *TestResults) reproduce(c *suite.Case) string {
	s := c.Scenario()
	if c.Source.Nameless && c.Source.Err == nil {
		return runCommand(ProgramFor(s), "", s)
	}
	flags := t.overrides
	if flags.Settings.Protocol = c.Protocol; c.Runnable() {
		flags.Settings.Seed = &c.Seed
	}
	return runCommand(ProgramFor(s), ShellPath(c.Source.Name), flags)
}

// Finish gives the verdict. A suite that was interrupted has not passed.
func (t *TestResults) Finish(interrupted bool) {
	t.OK, t.Interrupted = t.Failed == 0 && !interrupted, interrupted
}

// PrintUnlessFailed prints a run as soon as it is known. Failures wait for [TestResults.PrintEnd].
func (t *TestResults) PrintUnlessFailed(o *Page, run *TestRun) {
	if run.OK {
		t.print(o, "ok", run)
	} else if run.skipped {
		t.print(o, "skip", run)
	}
}

// PrintEnd prints the failures and the verdict.
func (t *TestResults) PrintEnd(o *Page) {
	for _, run := range t.Runs {
		if !run.OK {
			o.Printf("\n")
			t.print(o, "FAIL", run)
		}
	}
	counts := fmt.Sprintf("%s passed, %s failed", Grouped(t.Passed), Grouped(t.Failed))
	if len(t.Skipped) > 0 {
		counts += fmt.Sprintf(", %s skipped", Grouped(uint64(len(t.Skipped))))
	}
	switch {
	case t.Interrupted:
		o.Printf("\nINTERRUPTED: %s, %s not run\n", counts, Grouped(t.notRun()))
	case t.OK:
		o.Printf("\nOK: %s\n", counts)
	default:
		o.Printf("\nFAILED: %s\n", counts)
	}
}

func (t *TestResults) notRun() uint64 { return t.cases - uint64(len(t.Runs)+len(t.Skipped)) }

func (t *TestResults) print(o *Page, verdict string, run *TestRun) {
	const indent = "      "
	name := scenario.Printable(run.Scenario)
	name += strings.Repeat(" ", max(0, t.nameWidth-ansi.StringWidth(name)))
	line := fmt.Sprintf("%-4s  %s  %-*s", verdict, name, t.protocolWidth, scenario.Printable(run.Protocol))
	if run.planned {
		line += fmt.Sprintf("  seed %d", run.Seed)
	}
	if run.ran {
		line += "  height " + Grouped(run.Height)
	}
	if len(run.Tweaks) > 0 {
		line += "  " + tweakMark(run.Tweaks)
	}
	if len(run.Notes) > 0 {
		line += "  (" + scenario.Printable(strings.Join(run.Notes, "; ")) + ")"
	}
	if run.skipped {
		o.Printf("%s  %s\n", line, scenario.Printable(run.Problems[0]))
		return
	}
	o.Printf("%s\n", strings.TrimRight(line, " "))
	for _, problem := range run.Problems {
		o.Printf(indent)
		o.Paragraph(indent+"  ", problem)
	}
	if run.Reproduce != "" {
		o.Printf("%s%s\n", indent, run.Reproduce)
	}
}
