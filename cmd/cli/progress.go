package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/charmbracelet/x/term"
)

// note writes a line to standard error, if a person is watching it.
func (a *app) note(format string, arguments ...any) {
	if isTerminal(a.stderr) {
		_, _ = fmt.Fprintf(a.stderr, format+"\n", arguments...)
	}
}

// showProgress keeps one line up to date on standard error, if that is a terminal, until it is stopped.
func (a *app) showProgress(line func() string) (stop func()) {
	if !isTerminal(a.stderr) {
		return func() {}
	}
	const erase = "\r\x1b[K"
	done := make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		ticker := time.NewTicker(100 * time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				_, _ = fmt.Fprint(a.stderr, erase, line())
			case <-done:
				_, _ = fmt.Fprint(a.stderr, erase)
				return
			}
		}
	})
	return func() {
		close(done)
		showing.Wait()
	}
}

func isTerminal(stream io.Writer) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(f.Fd())
}
