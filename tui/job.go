package tui

import (
	"context"
	"fmt"
)

// job is slow work for a pager, which shows how far it has come. It ends when that pager is closed.
type job struct {
	pager  *pager
	cancel context.CancelFunc
	done   chan struct{}
	then   func() // set before done is closed
}

// begin opens a page, and does the work in another goroutine. What the work returns is then called by
// the event loop, unless the user has closed the page.
func (m *model) begin(show pageFunc, work func(context.Context) (then func())) {
	m.endJob()
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{pager: &pager{page: show}, cancel: cancel, done: make(chan struct{})}
	m.job, m.pager = j, j.pager
	go func() {
		defer close(j.done)
		defer func() { // A panic here would leave the terminal raw, so the event loop raises it instead.
			if cause := recover(); cause != nil {
				j.then = func() { panic(fmt.Sprint(cause)) }
			}
		}()
		j.then = work(ctx)
	}()
}

// tendJob takes the result if it is there, and stops work that nobody waits for any more.
func (m *model) tendJob() {
	j := m.job
	if j == nil {
		return
	}
	if m.pager != j.pager {
		j.cancel()
	}
	select {
	case <-j.done:
		if m.endJob(); m.pager == j.pager {
			j.then()
		}
	default:
	}
}

func (m *model) endJob() {
	if m.job != nil {
		m.job.cancel()
		<-m.job.done
		m.job = nil
	}
}
