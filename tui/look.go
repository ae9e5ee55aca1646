package tui

import (
	"cmp"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// This file has the keys that change what is shown, and leave the run alone.

func (m *model) moveParty(by int) {
	m.selection.Party = wire.Party(min(max(int(m.selection.Party)+by, 1), m.run.Plan().N))
}

// moveCursor moves through the rules on their screen, and through the parties elsewhere.
func (m *model) moveCursor(by int) {
	if m.screen != pane.Rules {
		m.moveParty(by)
		return
	}
	last := len(m.parts()) - 1
	m.selection.Rule = min(max(min(m.selection.Rule, last)+by, 0), last)
}

// selectActive selects the next of the correct parties that keep up with the chain.
func (m *model) selectActive() {
	m.look(func(s *pane.Scene) {
		if p := s.NextActive(); p != 0 {
			m.selection.Party, m.selection.Pinned = p, 0
		} else {
			m.say(canvas.Warn, "No other correct party is running.")
		}
	})
}

// moveView pins a view. Moving past the front goes back to following the party.
func (m *model) moveView(by int) {
	m.look(func(s *pane.Scene) {
		if m.selection.Pinned = wire.View(max(int(s.View())+by, 1)); m.selection.Pinned > s.Front() {
			m.selection.Pinned = 0
			if by < 0 { // from a view that a rewind has left in the future
				m.selection.Pinned = s.Front()
			}
		}
	})
}

func (m *model) show(screen pane.Screen) { m.screen = screen % pane.NumScreens }

func (m *model) focus(f scenario.Focus) {
	if f == (scenario.Focus{}) {
		return
	}
	m.selection.Party, m.selection.Pinned = cmp.Or(f.Party, m.selection.Party), f.View
	for screen := range pane.NumScreens {
		if strings.EqualFold(screen.String(), string(f.Screen)) {
			m.screen = screen
		}
	}
}

// back undoes the narrowest choice that there is.
func (m *model) back() {
	selected := false
	m.look(func(s *pane.Scene) { selected, m.selection.Pinned = s.Cursor() >= 0, s.Pinned })
	switch {
	case selected:
		m.selection.Message = cluster.MessageID{}
	case m.selection.Pinned != 0:
		m.selection.Pinned = 0
	case m.selection.Filter.Text != "":
		m.selection.Filter = pane.Filter{}
	default:
		m.run.Read(func(_ cluster.State, rec *record.Record) { m.dismissed = rec.Said + 1 })
	}
}

func (m *model) openDetails() {
	if m.screen == pane.Rules {
		m.askTweak()
		return
	}
	page([pane.NumScreens]pageFunc{
		pane.Overview: (*pane.Scene).WhyPage, pane.Blocks: (*pane.Scene).BlockPage,
		pane.Messages: (*pane.Scene).MessagesPage, pane.Latency: (*pane.Scene).WhyPage,
		pane.Network: (*pane.Scene).MessagesPage,
	}[m.screen])(m)
	if m.screen != pane.Messages && m.screen != pane.Network { // or the view would change under the reader
		m.look(func(s *pane.Scene) { m.pager.pinned, m.selection.Pinned = s.Pinned == 0, s.View() })
	}
}

// showMessages goes to the Messages screen, unless the Network screen already shows them.
func (m *model) showMessages() {
	if m.screen != pane.Network {
		m.screen = pane.Messages
	}
}

func (m *model) askFilter() {
	m.showMessages()
	m.ask("filter ")
}

func (m *model) setFilter(text string) error {
	filter, err := pane.ParseFilter(text, m.run.Plan().N)
	if err == nil {
		m.selection.Filter = filter
		m.showMessages()
	}
	return err
}

func (m *model) zoom() {
	switch m.screen {
	case pane.Messages:
		m.selection.Zoom++
	case pane.Network:
		m.selection.Matrix = !m.selection.Matrix
	default:
		m.say(canvas.Warn, "z zooms the Messages screen, and turns Network into a matrix: press 3 or 5 first")
	}
}
