package tui

import (
	"maps"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

// mode says what has the keyboard. A binding holds in a set of modes.
type mode uint8

const (
	onScreen mode = 1 << iota
	inPager
	inMenu
	inFilter // of a menu
	inPrompt
	inPartition

	watching = onScreen | inPager // a pager follows the run, so the run can be moved under it
	typing   = inFilter | inPrompt
	always   = watching | typing | inMenu | inPartition
)

// urgency says when a key takes effect if the run is in transit.
type urgency uint8

const (
	inTurn    urgency = iota // now, unless earlier keys are waiting
	onArrival                // once the run is there
	atOnce
)

// on maps keys, with spaces between those that are alike, to what they do.
type on map[string]func(*model)

// binding is one row of the key table, which drives dispatch, the help and the hints.
type binding struct {
	group   string
	label   string
	help    string        // empty to leave it out of the help
	hint    string        // for the last row of the screen
	rank    int           // hints with a lower one come first, and are the last to go
	home    []pane.Screen // if any, the screens that show the hint
	modes   mode
	urgency urgency
	keys    on

	effects []effect // keys, ready to be matched
}

type effect struct {
	key.Binding
	do func(*model)
}

// group fills in what the rows of a group share.
func group(name string, modes mode, urgency urgency, bindings []binding) []binding {
	for i := range bindings {
		b := &bindings[i]
		b.group, b.urgency = name, max(b.urgency, urgency)
		if b.modes == 0 {
			b.modes = modes
		}
		for _, names := range slices.Sorted(maps.Keys(b.keys)) {
			b.effects = append(b.effects, effect{key.NewBinding(key.WithKeys(strings.Fields(names)...)), b.keys[names]})
		}
	}
	return bindings
}

func with[T int | bool | string | pane.Screen | drive.Milestone | scenario.Verb](do func(*model, T), argument T) func(*model) {
	return func(m *model) { do(m, argument) }
}

// described returns the row as the help component takes it, with the given words.
func (b *binding) described(a canvas.Area, words string) key.Binding {
	return key.NewBinding(key.WithKeys(b.label), key.WithHelp(a.Spell(b.label), a.Spell(words)))
}

// lookup finds a key's binding in the present mode.
func (m *model) lookup(k stroke) (*binding, func(*model)) {
	for i := range m.keys {
		b := &m.keys[i]
		for _, e := range b.effects {
			if b.modes&m.mode() != 0 && !k.msg.Alt && key.Matches(k, e.Binding) {
				return b, e.do
			}
		}
	}
	return nil, nil
}

func (m *model) mode() mode {
	switch {
	case m.prompt != nil:
		return inPrompt
	case m.menu != nil && m.menu.filtering:
		return inFilter
	case m.menu != nil:
		return inMenu
	case m.pager != nil:
		return inPager
	case m.selection.Sides != nil:
		return inPartition
	}
	return onScreen
}
