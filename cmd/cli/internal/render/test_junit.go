package render

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"simplexlab/cluster/scenario"
)

// junitCounts sums up a suite, or all of them.
type junitCounts struct {
	Name     string  `xml:"name,attr"`
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     seconds `xml:"time,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Time    seconds    `xml:"time,attr"`
	Failure *junitText `xml:"failure"`
	Error   *junitText `xml:"error"`
	Skipped *junitText `xml:"skipped"`
	Output  string     `xml:"system-out,omitempty"`
}

type junitText struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

// JUnit returns the results as the XML that CI servers read, with a suite for each scenario.
func (t *TestResults) JUnit() []byte {
	report := junitReport{junitCounts: junitCounts{Name: "simplexlab"}}
	suites := map[string]*junitSuite{}
	add := func(c junitCase) {
		suite := suites[c.Class]
		if suite == nil {
			suite = &junitSuite{junitCounts: junitCounts{Name: c.Class}}
			suites[c.Class], report.Suites = suite, append(report.Suites, suite)
		}
		suite.Cases = append(suite.Cases, c)
		suite.count(c)
		report.count(c)
	}
	for _, run := range slices.Concat(t.Runs, t.Skipped) {
		add(run.junit())
	}
	if t.Interrupted { // without this, a server would take the runs that had ended for the whole suite
		message := "interrupted with " + Counted(t.notRun(), "run") + " to go"
		add(junitCase{Name: "interrupted", Class: "simplexlab", Error: &junitText{Message: message}})
	}
	encoded, err := xml.MarshalIndent(report, "", "  ")
	if err != nil {
		panic(err) // only a mistake in the types above can cause one
	}
	return fmt.Appendf(nil, "%s%s\n", xml.Header, encoded)
}

func (n *junitCounts) count(c junitCase) {
	n.Tests, n.Time = n.Tests+1, n.Time+c.Time
	switch {
	case c.Failure != nil:
		n.Failures++
	case c.Error != nil:
		n.Errors++
	case c.Skipped != nil:
		n.Skipped++
	}
}

// junit writes control characters as escapes such as \x1b, because XML has no way to hold them.
func (run *TestRun) junit() junitCase {
	name := strings.TrimSpace(run.Scenario + " " + run.Protocol)
	if run.planned {
		name += fmt.Sprintf(" seed %d", run.Seed)
	}
	if len(run.Tweaks) > 0 {
		name += " " + tweakMark(run.Tweaks)
	}
	c := junitCase{Name: scenario.Printable(name), Class: scenario.Printable(run.Scenario), Time: seconds(run.elapsed), Output: printableLines(run.Notes)}
	if run.skipped {
		c.Skipped = &junitText{Message: scenario.Printable(run.Problems[0])}
	} else if !run.OK {
		c.Failure = &junitText{scenario.Printable(run.Problems[0]), printableLines(run.Problems) + "To reproduce it:\n" + run.Reproduce + "\n"}
	}
	return c
}

func printableLines(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(scenario.Printable(line) + "\n")
	}
	return text.String()
}
