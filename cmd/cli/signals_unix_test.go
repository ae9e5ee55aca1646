//go:build unix

package cli

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"simplexlab/cmd/cli/internal/render"
)

// process is the real program, with what it prints.
type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func newProcess(t *testing.T, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(t.Context(), "simplexlab", args...)}
	p.Dir, p.Stdout, p.Stderr = t.TempDir(), &p.stdout, &p.stderr
	p.Env = append(p.Environ(), "GOMAXPROCS=1") // so that runs end in the order in which they start
	return p
}

// start hands the program its end of a pipe or terminal, and returns once the other end shows a pattern.
func (p *process) start(t *testing.T, ours, theirs *os.File, pattern string) {
	t.Helper()
	t.Cleanup(func() { _ = ours.Close() })
	err := p.Start()
	_ = theirs.Close()
	if err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(pattern).MatchReader(bufio.NewReader(ours)) {
		t.Fatalf("it ended (%v) before showing %s", p.Wait(), pattern)
	}
}

// interrupt returns the results, which must come with status 130.
func (p *process) interrupt(t *testing.T, unread io.Reader) string {
	t.Helper()
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_, _ = io.Copy(io.Discard, unread) // a terminal ends with an error
	if status := exitStatus(p.Wait()); status != statusInterrupted {
		t.Fatalf("the exit status is %d:\n%s%s", status, &p.stdout, &p.stderr)
	}
	return p.stdout.String()
}

func pipe(t *testing.T) (r, w *os.File) {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	return r, w
}

func TestCtrlCPrintsWhatThereIs(t *testing.T) {
	for _, c := range []struct{ args, progress, want string }{
		{"explore --seeds 1..100000", `[1-9]\d* of 600,000 runs`, `(?s)^INTERRUPTED after [1-9].*\n +third `},
		{"explore --seeds 1..100000 --json", `[1-9]\d* of`, `"interrupted": true,\s+"runs": [1-9]`},
		{"compare --duration 30s", `([2-9]|1\d) of 12 runs`, `(?s)\n  third +30ms .*\nINTERRUPTED, with [1-5] protocols? measured\n$`},
		{"compare --duration 1000h", `0 of 12 runs`, `^INTERRUPTED, with 0 protocols measured\n$`},
		{"compare --duration 1000h --json", `0 of 12 runs`, `"interrupted": true,\s+"protocols": \[\]`},
		{"bench --net memory --duration 200ms", `run [2-8] of 8`, `(?s)blocks a second.*\nINTERRUPTED, with [1-8] runs? measured\n$`},
	} {
		t.Run(c.args, func(t *testing.T) {
			if testing.Short() && strings.Contains(c.args, "30s") {
				t.Skip("this waits for two long runs")
			}
			t.Parallel()
			screen, terminal, err := pty.Open()
			if err != nil {
				t.Fatal(err)
			}
			p := newProcess(t, strings.Fields(c.args)...)
			p.Stderr = terminal
			p.start(t, screen, terminal, c.progress)
			if page := p.interrupt(t, screen); !regexp.MustCompile(c.want).MatchString(page) {
				t.Errorf("%s is missing from:\n%s", c.want, page)
			}
		})
	}
}

// startEndlessRun returns the program and its trace, once that shows a block delivered by all.
func startEndlessRun(t *testing.T, flags ...string) (*process, *os.File) {
	t.Helper()
	r, w := pipe(t)
	p := newProcess(t, append([]string{"run", "--duration", "1000h", "--trace", "/dev/fd/3"}, flags...)...)
	p.ExtraFiles = []*os.File{w}
	p.start(t, r, w, `"height":9,`)
	return p, r
}

func TestCtrlCEndsARunWithItsSummary(t *testing.T) {
	p, trace := startEndlessRun(t)
	wantPhrases(t, p.interrupt(t, trace), "commit latency mean 30ms", "INTERRUPTED, with 0 violations so far")
	p, trace = startEndlessRun(t, "--json")
	if s := decode[render.Summary](t, p.interrupt(t, trace)); !s.Interrupted || s.Height == 0 {
		t.Errorf("got %+v", s)
	}
}

// silentInput is a terminal at which the user presses ctrl+c instead of typing a scenario.
type silentInput struct {
	interrupt context.CancelFunc
	closed    <-chan struct{}
}

func (s silentInput) Read([]byte) (int, error) {
	s.interrupt()
	<-s.closed
	return 0, io.EOF
}

func TestCtrlCEndsTheWaitForStandardInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	a := &app{stdin: silentInput{cancel, t.Context().Done()}, out: render.NewPage(io.Discard), stderr: io.Discard}
	if status := a.execute(ctx, []string{"run", "-"}); status != statusInterrupted {
		t.Errorf("the exit status is %d", status)
	}
}

func TestRunStopsWhenTheReaderOfItsTraceLeaves(t *testing.T) {
	p, trace := startEndlessRun(t)
	if err := trace.Close(); err != nil {
		t.Fatal(err)
	}
	if status := exitStatus(p.Wait()); status != statusBadInput || !strings.Contains(p.stderr.String(), "broken pipe") {
		t.Errorf("the exit status is %d: %s", status, &p.stderr)
	}
}

func TestClosedPipeOnStandardOutputEndsQuietly(t *testing.T) {
	r, w := pipe(t)
	defer func() { _ = w.Close() }()
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	p := newProcess(t, "run", "--duration", "100ms")
	p.Stdout = w
	err := p.Run()
	if p.ProcessState == nil || p.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE || p.stderr.Len() > 0 {
		t.Errorf("it ended with %v: %s", err, &p.stderr)
	}
}

func TestFullDiskOnStandardOutputIsAnError(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	_, stderr, status := shell(t, t.TempDir(), "simplexlab run --duration 100ms --json > /dev/full")
	if status != statusBadInput || !strings.HasPrefix(stderr, "simplexlab: cannot write the results: ") {
		t.Errorf("the exit status is %d: %s", status, stderr)
	}
}
