package tui

import (
	"fmt"

	"github.com/charmbracelet/bubbles/viewport"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// pager shows a page that is made anew for each frame, so it follows the run.
type pager struct {
	page     pageFunc
	viewport viewport.Model
	pinned   bool // it has pinned the view for as long as it is open
}

type pageFunc func(*pane.Scene, canvas.Area) pane.Page

func page(f pageFunc) func(*model) { return func(m *model) { m.pager = &pager{page: f} } }

func (p *pager) draw(screen canvas.Area, s *pane.Scene) {
	width := min(screen.W, 120)
	page, v := p.page(s, screen.Sub(0, 0, width-4, 1)), &p.viewport
	frame := screen.Sub((screen.W-width)/2, 0, width, screen.H)
	inside := frame.Box(canvas.Accent, canvas.Strong.Text(page.Title))
	s.Mark(frame, pane.Target{Kind: pane.OnOverlay})

	v.Height = inside.H // It has no width, so that it leaves a long line for the canvas to end with "…".
	v.SetContent(inside.Markup(page.Lines...))
	v.SetYOffset(v.YOffset)
	inside.WriteAll(canvas.Parse(v.View()))
	if v.TotalLineCount() > v.Height {
		frame.Footnote(canvas.Accent.Text("↑↓").Add(canvas.Dim, fmt.Sprintf(" lines %d-%d of %d", v.YOffset+1, v.YOffset+v.Height, v.TotalLineCount())))
	}
}

// scroll leaves the lower limit of a pager to the next frame, since only that knows the page's length.
func (m *model) scroll(by int) {
	if m.menu != nil {
		m.menu.move(by)
	} else {
		m.pager.viewport.YOffset = max(m.pager.viewport.YOffset+by, 0)
	}
}

func (m *model) closeOverlay() {
	if m.pager != nil && m.pager.pinned {
		m.selection.Pinned = 0
	}
	m.prompt, m.menu, m.pager = nil, nil, nil
}
