package tui

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// maxWaiting bounds the keys that wait for the run, should one be held down.
const maxWaiting = 256

// stroke is one press of a key, or a paste.
type stroke struct {
	name string // as in the key table, without alt; empty for a paste
	msg  tea.KeyMsg
}

func (k stroke) String() string { return k.name }

// splitKeys parts the keys that bubbletea joins into one message when they are typed quickly.
func splitKeys(msg tea.KeyMsg) []stroke {
	switch {
	case msg.Paste:
		msg.Runes = []rune(strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ").Replace(string(msg.Runes)))
		return []stroke{{msg: msg}}
	case msg.Type == tea.KeySpace:
		return []stroke{{"space", msg}}
	case msg.Type != tea.KeyRunes:
		return []stroke{{msg.Type.String(), msg}}
	}
	var keys []stroke
	for i, r := range msg.Runes {
		keys = append(keys, stroke{string(r), tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Alt: msg.Alt && i == 0}})
	}
	return keys
}

// receive presses a key now, unless the run is in transit and the key's effect depends on where it
// arrives. Such a key waits, and so do those after it, so that keys take effect in their order.
func (m *model) receive(k stroke) {
	// A terminal sends the same for alt and a key as for esc and then that key. In a line of text it is
	// alt, or a slip of the hand would close the line and let the key act on the cluster.
	if b, _ := m.lookup(stroke{name: k.name}); k.msg.Alt && (k.name == "esc" || b != nil && b.urgency == atOnce || !m.typing()) {
		m.receive(stroke{name: "esc"})
		k.msg.Alt = false
	}
	b, _ := m.lookup(k)
	switch {
	case !m.run.InTransit():
	case k.name == "esc" && (m.mode() == onScreen || len(m.waiting) > 0):
		m.waiting = nil
		m.report(m.run.Toggle())
		m.takeCalls()
		return
	case b != nil && b.urgency == atOnce:
	case len(m.waiting) > 0 || b != nil && b.urgency == onArrival:
		if len(m.waiting) < maxWaiting {
			m.waiting = append(m.waiting, k)
		}
		return
	}
	m.press(k)
}

func (m *model) typing() bool { return m.mode()&typing != 0 }

func (m *model) press(k stroke) {
	if m.flash, m.pressed = nil, true; !m.run.Playing() { // No time is counted while the run stands, so keys are.
		m.words.read(readingTime / 4)
	}
	switch _, do := m.lookup(k); {
	case do != nil:
		m.watch(func() { do(m) })
	case m.mode() == inPrompt:
		m.prompt.edit(k.msg)
	case m.mode() == inFilter:
		m.menu.edit(k.msg)
	}
}
