package tui

import (
	"errors"
	"image"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// wheelRows is how far a notch of the wheel scrolls a pager.
const wheelRows = 3

// point takes a click or a turn of the wheel. It aims at the last frame, which is what the user saw.
func (m *model) point(msg tea.MouseMsg) {
	if !m.mouse || m.prompt != nil || m.run.InTransit() {
		return
	}
	var target pane.Target
	for _, t := range slices.Backward(m.targets) {
		if image.Pt(msg.X, msg.Y).In(t.Rectangle) {
			target = t
			break
		}
	}
	m.watch(func() {
		switch {
		case msg.Button == tea.MouseButtonWheelUp:
			m.wheel(&target, -1)
		case msg.Button == tea.MouseButtonWheelDown:
			m.wheel(&target, 1)
		case msg.Button != tea.MouseButtonLeft:
		case msg.Action == tea.MouseActionPress, msg.Action == tea.MouseActionMotion && target.Kind == pane.OnMoment:
			m.flash, m.pressed = nil, true
			m.click(&target)
		}
	})
}

func (m *model) click(t *pane.Target) {
	switch {
	case t.Kind == pane.OnKey:
		m.press(stroke{name: t.Key})
	case t.Kind == pane.OnMoment && m.menu == nil:
		m.report(m.run.GoTo(t.Time))
	case t.Kind == pane.OnItem && m.menu != nil:
		m.menu.move(t.Index - m.menu.list.Index())
		m.choose()
	case t.Kind == pane.OnOverlay:
	case m.menu != nil || m.pager != nil:
		if m.closeOverlay(); t.Kind == pane.OnTab {
			m.show(t.Screen)
		}
	default:
		m.pick(t)
	}
}

// pick selects what was clicked. A second click on a block or a rule opens it.
func (m *model) pick(t *pane.Target) {
	switch t.Kind {
	case pane.OnTab:
		m.show(t.Screen)
	case pane.OnParty:
		if m.selection.Party = t.Party; m.selection.Sides != nil {
			m.changeSide(0)
		}
	case pane.OnView, pane.OnBlock:
		if t.Kind == pane.OnBlock && m.selection.Pinned == t.View {
			page((*pane.Scene).BlockPage)(m)
		}
		if m.selection.Pinned = t.View; t.Party != 0 {
			m.selection.Party = t.Party
		}
	case pane.OnMessage:
		m.selectMessage(t.Message)
	case pane.OnRule:
		if m.selection.Rule == t.Index {
			m.askTweak()
		}
		m.selection.Rule = t.Index
	default:
	}
}

func (m *model) wheel(t *pane.Target, by int) {
	switch {
	case t.Kind == pane.OnMoment && m.menu == nil:
		m.skip(by > 0)
	case m.menu != nil:
		m.scroll(by)
	case m.pager != nil:
		m.scroll(by * wheelRows)
	case t.Kind == pane.OnView || t.Kind == pane.OnBlock || t.Kind == pane.OverViews:
		m.moveView(by)
	case t.Kind == pane.OnMessage || t.Kind == pane.OverMessages:
		m.moveMessage(by)
	default:
		m.moveCursor(by)
	}
}

// useMouse turns the mouse on or off. While it is off, the terminal selects text as usual.
func (m *model) useMouse(on bool) {
	if m.mouse = on; on {
		m.next = tea.EnableMouseCellMotion
		m.say(canvas.Accent, "The mouse is on.")
	} else {
		m.next = tea.DisableMouse
		m.say(canvas.Accent, "The mouse is off, so you can select text. C turns it on again.")
	}
}

func (m *model) setMouse(word string) error {
	if word != "on" && word != "off" {
		return errors.New("use mouse on or mouse off")
	}
	m.useMouse(word == "on")
	return nil
}
