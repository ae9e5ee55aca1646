package tui

import (
	"fmt"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// menu is a list to choose from.
type menu struct {
	title  string
	items  []item
	cursor int
}

type item struct {
	name, about string
	detail      string // shown while the cursor is on it
	choose      func() error
}

func (u *menu) add(name, about string, choose func() error) {
	u.items = append(u.items, item{name: name, about: about, choose: choose})
}

func (m *model) choose() {
	chosen := m.menu.items[m.menu.cursor]
	m.menu = nil
	m.report(chosen.choose())
}

func (u *menu) draw(screen canvas.Area) {
	width := min(screen.W, 80)
	measure, names, details := screen.Sub(0, 0, width-4, 1), 0, 0
	detail := func(it item) []canvas.Line { return measure.Wrap(canvas.Plain.Text(scenario.Printable(it.detail)), 0) }
	for _, it := range u.items {
		if names = max(names, len(it.name)); it.detail != "" {
			details = max(details, len(detail(it))+1)
		}
	}
	height := min(len(u.items)+details+2, screen.H)
	frame := screen.Sub((screen.W-width)/2, (screen.H-height)/2, width, height)
	inside := frame.Box(canvas.Accent, canvas.Strong.Text(scenario.Printable(u.title)))
	list, below := inside.CutTop(max(inside.H-details, min(len(u.items), 3)))
	if list.H < len(u.items) {
		frame.Footnote(canvas.Dim.Text(fmt.Sprintf("%d of %d", u.cursor+1, len(u.items))))
	}
	first := max(min(u.cursor-list.H/2, len(u.items)-list.H), 0)
	for i, it := range u.items[first:] {
		row := list.Pad(canvas.Plain.Text("  "+it.name), names+4).Add(canvas.Dim, it.about)
		if first+i == u.cursor {
			row = list.Pad(canvas.Accent.Text("▸ "+it.name), names+4).Add(canvas.Strong, it.about)
		}
		list.Write(0, i, row)
	}
	below.Sub(0, 0, below.W, 1).Fill(canvas.Faint, "─")
	below.Sub(0, 1, below.W, below.H).WriteAll(detail(u.items[u.cursor]))
}

// pager shows a page that is made anew for each frame, so it follows the run.
type pager struct {
	page   pageFunc
	offset int
	pinned bool // it has pinned the view for as long as it is open
}

type pageFunc func(*pane.Scene, canvas.Area) pane.Page

func page(f pageFunc) func(*model) { return func(m *model) { m.pager = &pager{page: f} } }

func (p *pager) draw(screen canvas.Area, s *pane.Scene) {
	width := min(screen.W, 120)
	page := p.page(s, screen.Sub(0, 0, width-4, 1))
	frame := screen.Sub((screen.W-width)/2, 0, width, screen.H)
	inside := frame.Box(canvas.Accent, canvas.Strong.Text(page.Title))
	p.offset = max(min(p.offset, len(page.Lines)-inside.H), 0) // only here is the page's length known
	inside.WriteAll(page.Lines[p.offset:])
	if last := p.offset + inside.H; len(page.Lines) > inside.H {
		frame.Footnote(canvas.Accent.Text("↑↓").Add(canvas.Dim, fmt.Sprintf(" lines %d-%d of %d", p.offset+1, last, len(page.Lines))))
	}
}

func (m *model) scroll(by int) {
	if m.menu != nil {
		m.menu.cursor = min(max(m.menu.cursor+by, 0), len(m.menu.items)-1)
	} else {
		m.pager.offset = max(m.pager.offset+by, 0)
	}
}

func (m *model) closeOverlay() {
	if m.pager != nil && m.pager.pinned {
		m.selection.Pinned = 0
	}
	m.prompt, m.menu, m.pager = nil, nil, nil
}
