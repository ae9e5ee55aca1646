package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
)

// called says that requests may have arrived at the Redis port.
type called struct{}

// awaitCalls wakes a memory run for requests, even while it is paused. A loopback run listens by itself.
func (m *model) awaitCalls() tea.Cmd {
	if m.port == nil || m.listening || m.run.Plan().Net != scenario.Memory {
		return nil
	}
	m.listening = true
	arrived := m.port.Arrived()
	return func() tea.Msg {
		if _, open := <-arrived; !open {
			return nil
		}
		return called{}
	}
}

// takeCalls submits the requests at the port. While the run is on its way to another moment, they wait for it.
func (m *model) takeCalls() {
	if m.port == nil || m.run.Goal() != "" {
		return
	}
	calls := m.port.Take()
	switch dropped := m.run.Call(calls); {
	case dropped > 0:
		m.say(canvas.Accent, "▸ a client's request")
		m.flash = m.flash.Join(branchNotice)
	case len(calls) > 0 && !m.run.Moving():
		m.say(canvas.Accent, "▸ a client waits for "+calls[len(calls)-1].Transaction.String())
		m.flash = m.flash.Add(canvas.Dim, "  paused: ] moves on by δ, and space plays")
	}
}
