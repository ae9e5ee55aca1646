// Package canvas owns the screen's cells and the theme. Everything is drawn through an [Area], which
// clips, so no pane can wrap a line, overrun its neighbour or send the terminal a control character.
package canvas

import (
	"strings"
	"unicode"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
)

// Canvas is one frame.
type Canvas struct {
	theme         *Theme
	width, height int
	cells         []cell
}

type cell struct {
	glyph rune // 0 for a blank
	style Style
}

// covered marks the cell under the right half of a wide glyph.
const covered = -1

// New returns a blank canvas.
func New(width, height int, theme *Theme) *Canvas {
	width, height = max(width, 0), max(height, 0)
	return &Canvas{theme, width, height, make([]cell, width*height)}
}

// Area returns the whole canvas.
func (c *Canvas) Area() Area { return Area{canvas: c, W: c.width, H: c.height} }

// String returns the frame, with a line for each row.
func (c *Canvas) String() string {
	var out strings.Builder
	out.Grow(3 * len(c.cells))
	for y := range c.height {
		if y > 0 {
			out.WriteByte('\n')
		}
		c.writeRow(&out, c.cells[y*c.width:][:c.width])
	}
	return out.String()
}

func (c *Canvas) writeRow(out *strings.Builder, row []cell) {
	for len(row) > 0 && row[len(row)-1].glyph == 0 {
		row = row[:len(row)-1]
	}
	look := ""
	for _, cell := range row {
		if next := c.theme.Palette[cell.style]; next != look {
			if look != "" {
				out.WriteString(ansi.ResetStyle)
			}
			out.WriteString(next)
			look = next
		}
		if cell.glyph != covered {
			out.WriteRune(max(cell.glyph, ' '))
		}
	}
	if look != "" {
		out.WriteString(ansi.ResetStyle)
	}
}

// set writes one cell, and blanks the other half of a wide glyph that was there.
func (c *Canvas) set(x, y int, to cell) {
	row := c.cells[y*c.width:][:c.width]
	if row[x].glyph == covered {
		row[x-1] = cell{}
	}
	if x+1 < len(row) && row[x+1].glyph == covered {
		row[x+1] = cell{}
	}
	row[x] = to
}

// cellsOf measures as bubbletea does, and returns 0 for what must not be drawn.
func cellsOf(r rune) int {
	switch {
	case ' ' <= r && r <= '~', '─' <= r && r <= '●':
		return 1
	case !unicode.IsGraphic(r), unicode.IsMark(r):
		return 0
	}
	return ansi.StringWidth(string(r))
}

// Area is a rectangle of a canvas, with its own coordinates. W and H are never negative.
type Area struct {
	canvas *Canvas
	x, y   int
	W, H   int
}

// ASCII reports whether the theme is limited to ASCII.
func (a Area) ASCII() bool { return a.canvas.theme.ASCII }

// Shades reports whether faint lines can be told from others.
func (a Area) Shades() bool { return !a.ASCII() && a.canvas.theme.Palette[Faint] != "" }

// Sub returns the part of a rectangle that lies in the area.
func (a Area) Sub(x, y, w, h int) Area {
	left, top := min(max(x, 0), a.W), min(max(y, 0), a.H)
	right, bottom := min(max(x+w, left), a.W), min(max(y+h, top), a.H)
	return Area{a.canvas, a.x + left, a.y + top, right - left, bottom - top}
}

// CutTop splits off the first rows.
func (a Area) CutTop(rows int) (top, rest Area) {
	top = a.Sub(0, 0, a.W, rows)
	return top, a.Sub(0, top.H, a.W, a.H)
}

// CutBottom splits off the last rows.
func (a Area) CutBottom(rows int) (rest, bottom Area) { return a.CutTop(a.H - rows) }

// CutLeft splits off the first columns.
func (a Area) CutLeft(columns int) (left, rest Area) {
	left = a.Sub(0, 0, columns, a.H)
	return left, a.Sub(left.W, 0, a.W, a.H)
}

// Put writes text from a cell on, and returns the column after it.
func (a Area) Put(x, y int, style Style, text string) int {
	for _, r := range a.canvas.theme.spell(text) {
		width := cellsOf(r)
		if width > 0 && x >= 0 && x+width <= a.W && y >= 0 && y < a.H {
			if width == 2 {
				a.canvas.set(a.x+x+1, a.y+y, cell{})
			}
			a.canvas.set(a.x+x, a.y+y, cell{r, style})
			if width == 2 {
				a.canvas.set(a.x+x+1, a.y+y, cell{covered, style})
			}
		}
		x += width
	}
	return x
}

// Fill repeats a glyph all over the area.
func (a Area) Fill(style Style, glyph string) {
	row := strings.Repeat(glyph, a.W)
	for y := range a.H {
		a.Put(0, y, style, row)
	}
}

// Frame draws the border of a rectangle, which may reach out of the area. One row high, it is two sides.
func (a Area) Frame(x, y, w, h int, style Style, b lipgloss.Border) {
	for row := y; row < y+h; row++ {
		a.Put(x, row, style, b.Left)
		a.Put(x+w-1, row, style, b.Right)
	}
	if h > 1 {
		a.Put(x, y, style, b.TopLeft+strings.Repeat(b.Top, w-2)+b.TopRight)
		a.Put(x, y+h-1, style, b.BottomLeft+strings.Repeat(b.Bottom, w-2)+b.BottomRight)
	}
}

// Box clears the area, frames it, and returns the inside, less a margin of one column.
func (a Area) Box(border Style, title Line) Area {
	if a.W < 4 || a.H < 2 {
		return a.Sub(0, 0, 0, 0)
	}
	for y := 1; y < a.H-1; y++ {
		for x := 1; x < a.W-1; x++ {
			a.canvas.set(a.x+x, a.y+y, cell{})
		}
	}
	a.Frame(0, 0, a.W, a.H, border, lipgloss.RoundedBorder())
	a.Sub(1, 0, a.W-2, 1).Write(0, 0, title.padded())
	return a.Sub(2, 1, a.W-4, a.H-2)
}

// Footnote writes as many of the notes as fit into the bottom border of a box.
func (a Area) Footnote(notes ...Line) {
	a.Sub(1, a.H-1, a.W-2, 1).Write(0, 0, a.Fit(a.W-4, "  ", notes...).padded())
}
