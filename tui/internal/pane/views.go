package pane

import (
	"fmt"
	"strconv"

	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

var viewLegend = []line{
	legend(good, "●", "committed"), legend(pending, "○", "prepared"), legend(warn, "×", "disabled"), legend(good, "◆", "ancestor"),
	legend(warn, "!", "timed out"), legend(warn, "★", "leader"), legend(plain, "·", "entered"), legend(pending, "○○", "two prepared"),
}

// drawViews draws a column for each view, with what each party has made of it. A second
// row of heads names the leaders.
func (s *Scene) drawViews(a area, heads int, parties []wire.Party) {
	width := max(digits(max(s.Front(), s.Pinned)), digits(s.plan.N), 2) + 2
	count := (a.W + 1) / width
	if digits(max(s.Front(), s.Pinned))+2 == width { // The last column may need its closing bracket.
		count = a.W / width
	}
	view := s.firstView(count, 1)
	for column := range count {
		x, v := column*width, s.record.View(view)
		number := dim.Text(" " + strconv.Itoa(int(view)))
		if view == s.View() {
			number = accent.Text(fmt.Sprintf("[%d]", view))
		}
		a.Put(x, 0, number[0].Style, number[0].Text)
		a.Sub(0, 0, a.W, heads).Put(x+1, 1, faint, s.plan.Leaders.Of(view).String())
		s.Mark(a.Sub(x, 0, width, heads), Target{Kind: OnView, View: view})
		for i, p := range parties {
			if v != nil {
				a.Write(x+1, i+heads, marks(v, p))
			}
			s.Mark(a.Sub(x, i+heads, width, 1), Target{Kind: OnView, View: view, Party: p})
		}
		view++
	}
}

// marks shows a party's outputs in a view: one glyph for each block, and one if it is disabled.
func marks(v *record.View, p wire.Party) line {
	var glyphs line
	for i := range v.Blocks {
		switch b := &v.Blocks[i]; {
		case len(glyphs) == 2:
		case b.Committed.Has(p):
			glyphs = glyphs.Add(good, "●")
		case b.Delivered.Has(p):
			glyphs = glyphs.Add(good, "◆")
		case b.Prepared.Has(p):
			glyphs = glyphs.Add(pending, "○")
		}
	}
	switch {
	case v.Disabled.Has(p):
		return glyphs.Add(warn, "×")
	case len(glyphs) > 0:
		return glyphs
	case v.TimedOut.Has(p):
		return warn.Text("!")
	case v.Entered.Has(p):
		return plain.Text("·")
	}
	return nil
}
