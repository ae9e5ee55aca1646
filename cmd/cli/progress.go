package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/charmbracelet/x/term"
)

const (
	eraseLine     = "\r\x1b[K"
	progressEvery = 100 * time.Millisecond
)

// note writes a line to standard error, if a person is watching it.
func (a *app) note(format string, arguments ...any) {
	if isTerminal(a.stderr) {
		_, _ = fmt.Fprintf(a.stderr, format+"\n", arguments...)
	}
}

// showProgress keeps one line up to date on standard error, if that is a terminal, until it is stopped.
func (a *app) showProgress(line func() string) (stop func()) {
	return a.showProgressAfter(progressEvery, line)
}

// showProgressAfter shows nothing for work that ends within the given time.
func (a *app) showProgressAfter(wait time.Duration, line func() string) (stop func()) {
	if !isTerminal(a.stderr) {
		return func() {}
	}
	done := make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		for ; ; wait = progressEvery {
			select {
			case <-time.After(wait):
				a.progress.show(a.stderr, line())
			case <-done:
				a.aboveProgress(func() {})
				return
			}
		}
	})
	return func() {
		close(done)
		showing.Wait()
	}
}

// progressLine is the last line of the terminal, which results must not run into.
type progressLine struct {
	mu    sync.Mutex
	shown bool
}

func (p *progressLine) show(terminal io.Writer, text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, _ = fmt.Fprint(terminal, eraseLine, text)
	p.shown = true
}

// aboveProgress prints results while the work goes on. The line of progress comes back below them.
func (a *app) aboveProgress(printResults func()) {
	a.progress.mu.Lock()
	defer a.progress.mu.Unlock()
	if a.progress.shown {
		_, _ = fmt.Fprint(a.stderr, eraseLine)
		a.progress.shown = false
	}
	printResults()
}

func isTerminal(stream io.Writer) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(f.Fd())
}
