package tui

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// maxWaiting bounds the keys that wait for the run, should one be held down.
const maxWaiting = 256

// key is one press of a key, or a paste.
type key struct {
	name string // as in the key table; empty for a paste
	msg  tea.KeyMsg
}

// splitKeys undoes two of bubbletea's guesses: it joins keys that are typed quickly into one message,
// and takes esc with a key close behind it for alt.
func splitKeys(msg tea.KeyMsg) []key {
	var keys []key
	if msg.Alt {
		keys, msg.Alt = append(keys, key{name: "esc"}), false
	}
	switch {
	case msg.Paste:
		msg.Runes = []rune(strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ").Replace(string(msg.Runes)))
		return []key{{msg: msg}}
	case msg.Type == tea.KeySpace:
		return append(keys, key{"space", msg})
	case msg.Type != tea.KeyRunes:
		return append(keys, key{msg.String(), msg})
	}
	for _, r := range msg.Runes {
		keys = append(keys, key{string(r), tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}}})
	}
	return keys
}

// receive presses a key now, unless the run is in transit and the key's effect depends on where it
// arrives. Such a key waits, and so do those after it, so that keys take effect in their order.
func (m *model) receive(k key) {
	b, _ := m.lookup(k)
	switch {
	case !m.run.InTransit():
	case k.name == "esc" && (m.mode() == onScreen || len(m.waiting) > 0):
		m.waiting = nil
		m.report(m.run.Toggle())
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

func (m *model) press(k key) {
	m.flash, m.pressed = nil, true
	if _, do := m.lookup(k); do != nil {
		m.watch(func() { do(m) })
	} else if m.prompt != nil {
		m.prompt.edit(k.msg)
	}
}

// lookup finds a key's binding in the present mode.
func (m *model) lookup(k key) (*binding, func(*model)) {
	for i := range m.keys {
		b := &m.keys[i]
		if b.modes&m.mode() == 0 {
			continue
		}
		for names, do := range b.keys {
			for name := range strings.FieldsSeq(names) {
				if name == k.name {
					return b, do
				}
			}
		}
	}
	return nil, nil
}

func (m *model) mode() mode {
	switch {
	case m.prompt != nil:
		return inPrompt
	case m.menu != nil:
		return inMenu
	case m.pager != nil:
		return inPager
	}
	return onScreen
}
