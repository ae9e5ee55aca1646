//go:build unix

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/charmbracelet/x/term"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"

	"simplexlab/cmd/cli"
)

// binary is the real one, built for these tests.
var binary string

func TestMain(m *testing.M) {
	if os.Getenv(panicVariable) != "" {
		cli.Main(panicky{})
	}
	dir, err := os.MkdirTemp("", "simplexlab")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary = filepath.Join(dir, "simplexlab")
	if output, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	m.Run()
}

// patience only turns a hang into a failure with a picture of the screen.
const patience = time.Minute

// terminal is a program on a pty, with an emulator for its screen. It never answers a query.
type terminal struct {
	t               testing.TB
	cmd             *exec.Cmd
	keyboard, line  *os.File
	cooked          term.State
	changed, exited chan struct{}

	mu     sync.Mutex
	screen *vt.Emulator
	output strings.Builder
}

func launch(t testing.TB, arguments ...string) *terminal {
	return start(t, exec.Command(binary, arguments...), 80, 24)
}

func start(t testing.TB, cmd *exec.Cmd, width, height uint16) *terminal {
	t.Helper()
	keyboard, line, err := pty.Open()
	must(t, err)
	must(t, pty.Setsize(keyboard, &pty.Winsize{Cols: width, Rows: height}))
	cooked, err := term.GetState(line.Fd())
	must(t, err)
	s := &terminal{
		t: t, cmd: cmd, keyboard: keyboard, line: line, cooked: *cooked,
		changed: make(chan struct{}, 1), exited: make(chan struct{}), screen: vt.NewEmulator(max(int(width), 80), max(int(height), 24)),
	}
	if cmd.Stdin == nil {
		cmd.Stdin = line
	}
	cmd.Stdout, cmd.Stderr, cmd.Dir = line, line, t.TempDir()
	cmd.Env = append([]string{"TERM=xterm-256color", "TMPDIR=" + cmd.Dir, "PATH=" + os.Getenv("PATH")}, cmd.Env...) // and no CI, which hides traps
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 1}
	must(t, cmd.Start())
	go func() { _, _ = io.Copy(io.Discard, s.screen) }()
	go func() { _, _ = io.Copy(s, keyboard) }()
	go func() {
		_ = cmd.Wait() // ends reads the status
		close(s.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-s.exited
		_, _ = line.Close(), keyboard.Close()
	})
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *terminal) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.output.Write(p)
	select {
	case s.changed <- struct{}{}:
	default:
	}
	return s.screen.Write(p)
}

func (s *terminal) await(what string, holds func() bool) *terminal {
	s.t.Helper()
	for deadline := time.After(patience); ; {
		s.mu.Lock()
		done, picture := holds(), s.screen.String()
		s.mu.Unlock()
		if done {
			return s
		}
		select {
		case <-s.changed:
		case <-deadline:
			s.t.Fatalf("waited in vain for %s:\n%s", what, picture)
		}
	}
}

// shows waits until the screen has all of the texts at once.
func (s *terminal) shows(texts ...string) *terminal {
	s.t.Helper()
	return s.await(fmt.Sprintf("%q", texts), func() bool {
		screen := strings.Join(strings.Fields(s.screen.String()), " ")
		for _, text := range texts {
			if !strings.Contains(screen, text) {
				return false
			}
		}
		return true
	})
}

func (s *terminal) press(keys string) *terminal {
	s.t.Helper()
	_, err := s.keyboard.WriteString(keys)
	must(s.t, err)
	return s
}

// point sends a button of the mouse, as the terminal numbers them, at the first place that shows a text.
func (s *terminal) point(button int, text string) *terminal {
	s.t.Helper()
	var x, y int
	s.await(text, func() bool {
		before, _, found := strings.Cut(s.screen.String(), text)
		x, y = utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:]), strings.Count(before, "\n")
		return found
	})
	return s.press(fmt.Sprintf("\x1b[<%d;%d;%dM\x1b[<%[1]d;%d;%dm", button, x+1, y+1))
}

func (s *terminal) written() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.output.String()
}

func (s *terminal) ends(status int) *terminal {
	s.t.Helper()
	select {
	case <-s.exited:
	case <-time.After(patience):
		s.await("the end", func() bool { return false })
	}
	if got := s.cmd.ProcessState.ExitCode(); got != status {
		s.t.Fatalf("status %d, want %d: %q", got, status, s.written()[max(len(s.written())-600, 0):])
	}
	return s
}

func (s *terminal) isRestored() *terminal {
	s.t.Helper()
	s.await("the normal screen and a cursor", func() bool { return !s.screen.IsAltScreen() && !s.screen.CursorHidden() })
	if now, err := term.GetState(s.keyboard.Fd()); err != nil || *now != s.cooked {
		s.t.Fatalf("the terminal is left raw: %v", err)
	}
	return s
}
