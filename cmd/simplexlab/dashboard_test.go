//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

func TestAKeyCrashesAPartyAndItsViewsAreDisabled(t *testing.T) {
	for net, speed := range map[string]string{"memory": "+++", "loopback": ""} {
		t.Run(net, func(t *testing.T) {
			t.Parallel()
			s := launch(t, "--net", net).shows("third n=4 f=1 "+net, "p4 correct", "● ●").press(speed)
			s.press("jc").shows("crashed", "faults 1/1", "● × ●", "safe ✓")
			s.press("c").shows("faults 0/1", "● ● ● ● ●")
			s.press("jd").shows("+20ms").press("jx").shows("Corrupt p4").press("j\r").shows("equivocate", "faults 1/1")
			s.press("?").shows("Help").press("q").shows("Parties").press("q").ends(0).isRestored()
		})
	}
}

func TestRunReplaysASavedRunToTheChainOnTheScreen(t *testing.T) {
	t.Parallel()
	s := launch(t, "--jitter", "3ms").shows("Parties")
	s.press(":goto 60ms\r....jct:goto 2s\r,,,jd:goto 3s\rs\r").shows("saved: simplexlab run run.yaml")
	run := exec.Command(binary, "run", "run.yaml", "--json")
	run.Dir = s.cmd.Dir
	output, err := run.Output()
	must(t, err)
	var summary struct {
		Height  json.Number
		Parties []struct{ Status, Head, State string }
	}
	must(t, json.Unmarshal(output, &summary))
	if s.shows(summary.Parties[0].Head[:4], summary.Parties[0].State[:4], "one chain, to height "+summary.Height.String()); summary.Parties[1].Status != "crashed" {
		t.Errorf("the crash was not saved: %s", output)
	}
}

func TestTheTerminalIsRestoredOnEveryWayOut(t *testing.T) {
	for name, keys := range map[string]string{"screen": "", "prompt": ":cr", "menu": "m", "help": "?", "jump": ":goto 10h\r"} {
		t.Run("ctrl+c in "+name, func(t *testing.T) {
			t.Parallel()
			launch(t).shows("Parties").press(keys + "\x03").ends(130).isRestored()
		})
	}
	for _, signal := range []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			s := launch(t, "--net", "loopback").shows("Parties")
			must(t, s.cmd.Process.Signal(signal))
			s.ends(130).isRestored()
		})
	}
	for _, net := range []string{"memory", "loopback"} {
		t.Run("a panic on "+net, func(t *testing.T) {
			t.Parallel()
			self, err := os.Executable()
			must(t, err)
			cmd := exec.Command(self, "--protocol", "panicky", "--net", net, "--speed", "10")
			cmd.Env = []string{panicVariable + "=1"}
			s := start(t, cmd, 80, 24).shows("Parties").press("c").ends(2).isRestored()
			s.await("the cause", func() bool { return strings.Contains(s.output.String(), "a bug in a user's protocol") })
		})
	}
}

// panicVariable makes the test binary a user's program, whose protocol panics when a view times out.
const panicVariable = "SIMPLEXLAB_TEST_PANIC"

type panicky struct{}

func (panicky) Spec() va.Spec {
	spec := va.Builtin()[0].Spec()
	spec.Name = "panicky"
	return spec
}

func (panicky) Rules(n, f int) []va.Rule {
	return append(va.Builtin()[0].Rules(n, f), va.Rule{
		Name: "bug", Upon: va.Quorum(wire.Candidate, va.Bot, n-f), Do: func(*va.Instance, wire.Value) { panic("a bug in a user's protocol") },
	})
}

func TestCtrlZGivesTheTerminalBackToTheShell(t *testing.T) {
	t.Parallel()
	s := start(t, exec.Command("sh", "-mc", `"$0"; echo suspended; read line; fg`, binary), 80, 24)
	s.shows("Parties").press(":cra\x1a").shows("suspended").isRestored()
	s.press("\n").shows("Parties", ":cra").press("sh p2\r").shows("crashed").press("q").ends(0)

	launch(t).shows("Parties").press("\x1a").shows("no shell to go back to").press("q").ends(0)
}

// A terminal that does not answer would keep the asker waiting for five seconds.
func TestNoCommandAsksTheTerminalAnything(t *testing.T) {
	t.Parallel()
	for _, s := range []*terminal{launch(t, "protocols").shows("minimmit"), launch(t).shows("Parties").press("q").ends(0).isRestored()} {
		if output := s.written(); strings.Contains(output, "\x1b]11;?") || strings.Contains(output, "\x1b[6n") {
			t.Errorf("%v has asked: %q", s.cmd.Args, output[:min(len(output), 80)])
		}
	}
}

func TestAPasteOutsideThePromptDoesNothing(t *testing.T) {
	t.Parallel()
	launch(t).shows("Parties").press("\x1b[200~cq\x1b[201~jd").shows("▸ delay p2 20ms", "faults 0/1")
}

func TestAnUnsizedTerminalAndAResize(t *testing.T) {
	t.Parallel()
	s := start(t, exec.Command(binary), 0, 0).shows("Parties", "q quit")
	must(t, pty.Setsize(s.keyboard, &pty.Winsize{Cols: 30, Rows: 3}))
	s.shows("too small")
	must(t, pty.Setsize(s.keyboard, &pty.Winsize{Cols: 80, Rows: 24}))
	s.shows("Parties", "q quit")
}

func TestNoColorAndASCII(t *testing.T) {
	t.Parallel()
	cmd := exec.Command(binary, "--ascii")
	cmd.Env = []string{"NO_COLOR=1"}
	output := start(t, cmd, 80, 24).shows("> p1", "* *").written()
	if strings.Contains(output, "38;5") || strings.ContainsFunc(output, func(r rune) bool { return r > '~' }) {
		t.Errorf("%q", output)
	}
	if output := launch(t, "--theme", "light").shows("q quit").written(); !strings.Contains(output, "38;5;28") {
		t.Errorf("the light theme has no dark green: %q", output)
	}
}

func TestAScenarioOnStandardInputLeavesTheKeysWorking(t *testing.T) {
	t.Parallel()
	cmd := exec.Command(binary, "-")
	cmd.Stdin = strings.NewReader("protocol: fast\n")
	start(t, cmd, 80, 24).shows("fast n=6").press("c").shows("crashed").press("q").ends(0).isRestored()
}

func BenchmarkFirstFrame(b *testing.B) {
	for b.Loop() {
		s := launch(b).shows("Parties", "q quit")
		b.StopTimer()
		s.press("q").ends(0)
		b.StartTimer()
	}
}

// BenchmarkPaused reports the share of a core that a dashboard uses, start included, left paused for 5 s.
func BenchmarkPaused(b *testing.B) {
	const idle = 5 * time.Second
	for b.Loop() {
		s := launch(b).shows("Parties").press(" ").shows("paused")
		time.Sleep(idle)
		state := s.press("q").ends(0).cmd.ProcessState
		b.ReportMetric(100*float64(state.UserTime()+state.SystemTime())/float64(idle), "%CPU")
	}
}
