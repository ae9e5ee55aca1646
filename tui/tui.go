// Package tui owns the dashboard: a run to watch, break and rewind in a terminal.
//
// A key goes through the table in keys.go, and changes the model or its run. A frame then reads the
// run once, and lets the panes draw it. The packages under internal each own one part of that:
// drive the run and its clock, record its history, pane the pictures, and canvas the cells and theme.
package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/term"

	"simplexlab/cluster/redis"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/canvas"
)

// Options say how the dashboard looks, and what it offers.
type Options struct {
	// Protocols are those that the user can switch to.
	Protocols []va.Protocol
	// Theme is dark, light, or auto for colours that suit either. Empty means auto.
	Theme string
	// ASCII keeps the output to ASCII, and Unicode does not. With neither, the locale and TERM decide.
	ASCII, Unicode bool
	// NoMouse leaves the mouse to the terminal, for selecting text.
	NoMouse bool
	// Port, unless nil, is where Redis clients reach the run that is on the screen. The caller closes it.
	Port *redis.Port
}

// Run shows the dashboard on standard output, which must be a terminal, until the user quits. Keys
// come from standard input, or from the controlling terminal if that is none. After ctrl+c, a hangup
// or the end of ctx, Run returns [context.Canceled]. It restores the terminal on every way out.
func Run(ctx context.Context, plan *scenario.Plan, options Options) error {
	palette, err := choosePalette(options.Theme, os.Getenv)
	if err != nil {
		return err
	}
	ascii := options.ASCII || !options.Unicode && lacksUnicode(os.Getenv)
	m, err := newModel(plan, options.Protocols, canvas.Theme{Palette: palette, ASCII: ascii})
	if err != nil {
		return err
	}
	defer m.close()
	m.port = options.Port
	m.run.Serve(m.port)
	m.orphaned = orphaned()
	if width, height, err := term.GetSize(os.Stdout.Fd()); err == nil {
		m.resize(width, height) // or the first frame would be drawn for a guess
	}

	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer stop()
	setup := []tea.ProgramOption{tea.WithAltScreen(), tea.WithoutSignalHandler()}
	if m.mouse = !options.NoMouse; m.mouse {
		setup = append(setup, tea.WithMouseCellMotion())
	}
	program := tea.NewProgram(m, setup...)
	defer context.AfterFunc(ctx, program.Quit)()
	_, err = program.Run()
	if !errors.Is(err, tea.ErrProgramPanic) { // After a panic the run may not be fit to read.
		fmt.Fprint(os.Stderr, m.rescue())
	}
	switch {
	case ctx.Err() != nil || m.interrupted:
		return context.Canceled
	case errors.Is(err, tea.ErrProgramPanic):
		return errors.New("the dashboard has crashed: the cause is above")
	case err != nil:
		return fmt.Errorf("the dashboard cannot use this terminal (%w): use 'simplexlab run' for a summary", err)
	}
	return nil
}

// choosePalette never asks the terminal, since one that does not answer would keep the user waiting.
func choosePalette(theme string, getenv func(string) string) (canvas.Palette, error) {
	palette := canvas.Either
	switch background := getenv("COLORFGBG"); strings.ToLower(theme) {
	case "dark":
		palette = canvas.Dark
	case "light":
		palette = canvas.Light
	case "auto", "":
		if strings.HasSuffix(background, ";0") {
			palette = canvas.Dark
		} else if strings.HasSuffix(background, ";15") || strings.HasSuffix(background, ";7") {
			palette = canvas.Light
		}
	default:
		return palette, fmt.Errorf("there is no theme %q: use auto, dark or light", theme)
	}
	switch name := getenv("TERM"); {
	case getenv("NO_COLOR") != "" || name == "dumb" || isVT(name):
		return canvas.Colourless, nil
	case getenv("COLORTERM") == "" && (name == "linux" || name == "screen" || name == "xterm" || name == "ansi"):
		return canvas.Basic, nil
	}
	return palette, nil
}

// lacksUnicode reports whether the locale or the terminal is known not to show all our glyphs. No locale
// at all is usual in a container, whose terminal shows them well.
func lacksUnicode(getenv func(string) string) bool {
	locale, name := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG"))), getenv("TERM")
	if locale != "" && !strings.Contains(locale, "utf-8") && !strings.Contains(locale, "utf8") {
		return true
	}
	return name == "dumb" || name == "ansi" || strings.HasPrefix(name, "linux") || strings.HasPrefix(name, "cons") || isVT(name)
}

// isVT tells DEC's terminals, such as vt100, from vte, which is a modern one.
func isVT(name string) bool { return strings.HasPrefix(name, "vt") && !strings.HasPrefix(name, "vte") }
