package cli

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"

	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// TestMain puts two real programs on the PATH: simplexlab, and a user's own with a bug in it.
func TestMain(m *testing.M) {
	// Under the race detector, a program would otherwise sleep for a second before it exits.
	if err := os.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0"); err != nil {
		panic(err)
	}
	testscript.Main(m, map[string]func(){
		"simplexlab": func() { Main() },
		"panicky":    func() { Main(panicky{va.Find(va.Builtin(), "third")}) },
	})
}

// TestScripts runs testdata/*.txtar. There, "exits N COMMAND" is exec with an exact exit status.
func TestScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("this starts dozens of programs")
	}
	exits := func(ts *testscript.TestScript, _ bool, args []string) {
		if got := strconv.Itoa(exitStatus(ts.Exec(args[1], args[2:]...))); got != args[0] {
			ts.Fatalf("the exit status is %s", got)
		}
	}
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits}})
}

// exitStatus is -1 for a program that did not start, or did not exit by itself.
func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return statusOK
}

// shell runs a line as a user would type it, and returns its exit status.
func shell(t *testing.T, dir, line string) (stdout, stderr string, status int) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("this test needs bash")
	}
	var out, errs strings.Builder
	cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", line)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &out, &errs
	status = exitStatus(cmd.Run())
	return out.String(), errs.String(), status
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// call runs a command in this process, with the given protocols or else the built-in ones.
type call struct {
	protocols []va.Protocol
	stdin     string
}

func (c call) run(ctx context.Context, t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	if c.protocols == nil {
		c.protocols = va.Builtin()
	}
	var out, errs strings.Builder
	a := &app{protocols: c.protocols, stdin: strings.NewReader(c.stdin), out: render.NewPage(&out), stderr: &errs}
	if got := a.execute(ctx, args); got != status {
		t.Fatalf("%q has status %d, want %d:\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

// wantOnPage also checks the width. Only a command to copy may be longer.
func wantOnPage(t *testing.T, page string, phrases ...string) {
	t.Helper()
	for line := range strings.SplitSeq(page, "\n") {
		if utf8.RuneCountInString(line) > render.Width && !strings.Contains(line, " run --") {
			t.Errorf("this line is too wide: %s", line)
		}
	}
	wantPhrases(t, page, phrases...)
}

// wantPhrases takes any run of spaces and line breaks for one space.
func wantPhrases(t *testing.T, page string, phrases ...string) {
	t.Helper()
	text := strings.Join(strings.Fields(page), " ")
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, page)
		}
	}
}

// boastfulThird claims to commit a round sooner than it does, which breaks the latency property.
type boastfulThird struct{ va.Protocol }

func (b boastfulThird) Spec() va.Spec {
	spec := b.Protocol.Spec()
	spec.Name, spec.Commit = "boastful", va.Hops(1)
	return spec
}

func withBoastfulThird() call {
	third := va.Find(va.Builtin(), "third")
	return call{protocols: []va.Protocol{third, boastfulThird{third}}}
}

// panicky has a rule that panics.
type panicky struct{ va.Protocol }

func (p panicky) Spec() va.Spec {
	spec := p.Protocol.Spec()
	spec.Name = "panicky"
	return spec
}

func (p panicky) Rules(n, f int) []va.Rule {
	rules := p.Protocol.Rules(n, f)
	rules[0].Do = func(*va.Instance, wire.Value) { panic("a bug in a rule") }
	return rules
}
