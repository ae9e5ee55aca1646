package cli

import (
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

// writeSuite makes a folder with a file of each kind: one that passes, one that fails, and one that cannot be read.
func writeSuite(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"suite/a-broken.yaml":     "n: [",
		"suite/b-low.yaml":        "{duration: 100ms, expect: [height >= 1000]}",
		"suite/deep/c-good.YML":   "{duration: 100ms, expect: [height >= 4]}",
		"suite/rtt.csv":           "not a scenario",
		"suite/.hidden/junk.yaml": "not a scenario",
	} {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		writeFile(t, name, text)
	}
}

func TestWithoutAPathTheLessonsRun(t *testing.T) {
	page, _ := call{}.run(t.Context(), t, statusOK, "test")
	for _, lesson := range scenario.Lessons() {
		wantPhrases(t, page, "ok "+lesson.Name+" ")
	}
	wantPhrases(t, page, fmt.Sprintf("OK: %d passed, 0 failed", len(scenario.Lessons())))
}

func TestFailuresComeLastAndSpareTheRest(t *testing.T) {
	writeSuite(t)
	page, _ := call{}.run(t.Context(), t, statusFailed, "test", "suite", "missing.yaml", "good-case", "suite/b-low.yaml")
	var verdicts []string
	for line := range strings.Lines(page) {
		if words := strings.Fields(line); len(words) > 1 && (words[0] == "ok" || words[0] == "FAIL") {
			verdicts = append(verdicts, words[0]+" "+words[1])
		}
	}
	want := []string{"ok suite/deep/c-good.YML", "ok good-case", "FAIL suite/a-broken.yaml", "FAIL suite/b-low.yaml", "FAIL missing.yaml"}
	if !slices.Equal(verdicts, want) {
		t.Errorf("got %q, want %q", verdicts, want)
	}
	wantPhrases(t, page, "suite/a-broken.yaml:1:", "not met: height >= 1000 (the height is 4) simplexlab run suite/b-low.yaml --protocol third --seed 1",
		"FAILED: 2 passed, 3 failed")
}

func TestSuiteAsJSON(t *testing.T) {
	writeSuite(t)
	text, _ := call{}.run(t.Context(), t, statusFailed, "test", "suite", "--protocol", "all", "--seeds", "0..1", "--json")
	d := decode[object](t, text)
	wantFields(t, d, map[string]string{"format": "1", "ok": "false", "interrupted": "false", "passed": "12", "failed": "13", "runs": list})
	runs := decode[[]object](t, d["runs"])
	wantFields(t, runs[4], map[string]string{
		"scenario": `"suite/b-low.yaml"`, "protocol": `"strong"`, "seed": "1", "ok": "false", "height": "4", "problems": list, "reproduce": words,
	})
	wantFields(t, runs[24], map[string]string{"scenario": `"suite/deep/c-good.YML"`, "protocol": `"simplex"`, "seed": "1", "ok": "true", "height": "4"})
}

func TestScenarioIsSkippedOnlyIfAnotherProtocolRunsIt(t *testing.T) {
	small := call{stdin: "{n: 4, f: 1, duration: 50ms}"}
	page, _ := small.run(t.Context(), t, statusOK, "test", "-", "--protocol", "third,fast")
	wantPhrases(t, page, "skip - fast", "needs n ≥ 6", "OK: 1 passed, 0 failed, 1 skipped")
	page, _ = small.run(t.Context(), t, statusFailed, "test", "-", "--protocol", "fast,minimmit")
	wantPhrases(t, page, "FAILED: 0 passed, 1 failed")
}

func TestSuiteThatTestsNothingFails(t *testing.T) {
	page, _ := call{}.run(t.Context(), t, statusFailed, "test", t.TempDir())
	wantPhrases(t, page, "holds no scenario file")
}

func TestPanicFailsOneRun(t *testing.T) {
	third := va.Find(va.Builtin(), "third")
	page, _ := call{protocols: []va.Protocol{panicky{third}, third}}.run(t.Context(), t, statusFailed, "test", "good-case", "--protocol", "all")
	wantPhrases(t, page, "panic: a bug in a rule", "FAILED: 1 passed, 1 failed")
}

// junit is the report as a CI server reads it.
type junit struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Cases    []struct {
		Class   string `xml:"classname,attr"`
		Failure string `xml:"failure"`
	} `xml:"testsuite>testcase"`
}

func readJUnit(t *testing.T, path string) (report junit) {
	t.Helper()
	if err := xml.Unmarshal([]byte(readFile(t, path)), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func TestInterruptedSuiteHasNotPassed(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	text, _ := call{}.run(ctx, t, statusInterrupted, "test", "--json", "--junit", "report.xml")
	if d := decode[render.TestResults](t, text); d.OK || !d.Interrupted || readJUnit(t, "report.xml").Errors != 1 {
		t.Errorf("got %s and %s", text, readFile(t, "report.xml"))
	}
}

// oddNames mean something to a shell, to printf, to XML or to a terminal.
var oddNames = []string{
	"it's \"a\" $HOME `id` *", "-n", "a\tb\nc", "\x1b[2J%s\\n!", "]]><a b='&amp;'>", "\xff\u202e\u200b", "=x", "δ สวัสดี",
}

func TestFailuresAreReproducedWhateverTheirNames(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, name := range oddNames {
		writeFile(t, name+".yaml", fmt.Sprintf("{duration: 30ms, expect: [height >= %d]}", 100+i))
	}
	text, _ := call{}.run(t.Context(), t, statusFailed, "test", ".", "--json", "--junit", "report.xml", "--do", "crash p4")
	runs, report := decode[render.TestResults](t, text).Runs, readJUnit(t, "report.xml")
	if len(runs) != len(oddNames) || report.Tests != len(runs) || report.Failures != len(runs) {
		t.Fatalf("got %s and %+v", text, report)
	}
	for i, name := range slices.Sorted(slices.Values(oddNames)) {
		if c := report.Cases[i]; c.Class != scenario.Printable(name+".yaml") || !strings.Contains(c.Failure, runs[i].Reproduce) {
			t.Errorf("%q became %+v", name, c)
		}
		page, stderr, status := shell(t, ".", runs[i].Reproduce)
		if want := fmt.Sprint("height >= ", 100+slices.Index(oddNames, name)); status != statusFailed || !strings.Contains(page, want) || !strings.Contains(page, "crashed") {
			t.Errorf("%s has status %d:\n%s%s", runs[i].Reproduce, status, page, stderr)
		}
	}
}

func TestShellWordGivesTheSameBytesBack(t *testing.T) {
	for _, text := range append(oddNames, "", "-\a", "line\n", "\x01"+"7") {
		word := render.ShellWord(text)
		if got, _, _ := shell(t, ".", "printf %s "+word); got != text || word != scenario.Printable(word) {
			t.Errorf("%q became %s, which a shell reads as %q", text, word, got)
		}
	}
}
