// Package canvas owns the screen's cells and the theme. Everything is drawn through an [Area], which
// clips, so no pane can wrap a line, overrun its neighbour or send the terminal a control character.
package canvas

import (
	"image"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
)

// Canvas is one frame.
type Canvas struct {
	theme         *Theme
	width, height int
	cells         []cell
	tails         []string // what follows the first character of a glyph that has several
}

type cell struct {
	glyph rune // 0 for a blank
	style Style
	tail  uint16 // 1 + an index into tails, or 0
}

// covered marks the cell under the right half of a wide glyph.
const covered = -1

// New returns a blank canvas.
func New(width, height int, theme *Theme) *Canvas {
	width, height = max(width, 0), max(height, 0)
	return &Canvas{theme: theme, width: width, height: height, cells: make([]cell, width*height)}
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
	style, look := Plain, ""
	for _, cell := range row {
		if next := cell.style; next != style {
			if c.theme.look(next) != look {
				if look != "" {
					out.WriteString(ansi.ResetStyle)
				}
				look = c.theme.look(next)
				out.WriteString(look)
			}
			style = next
		}
		if cell.glyph != covered {
			out.WriteRune(max(cell.glyph, ' '))
		}
		if cell.tail != 0 {
			out.WriteString(c.tails[cell.tail-1])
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

func (c *Canvas) cellOf(glyph string, style Style) cell {
	first, size := utf8.DecodeRuneInString(glyph)
	if size == len(glyph) || len(c.tails) == math.MaxUint16 {
		return cell{glyph: first, style: style}
	}
	c.tails = append(c.tails, glyph[size:])
	return cell{first, style, uint16(len(c.tails))}
}

// Area is a rectangle of a canvas, with its own coordinates. W and H are never negative.
type Area struct {
	canvas *Canvas
	x, y   int
	W, H   int
}

// Bounds says where on the screen the area lies.
func (a Area) Bounds() image.Rectangle { return image.Rect(a.x, a.y, a.x+a.W, a.y+a.H) }

// ASCII reports whether the theme is limited to ASCII.
func (a Area) ASCII() bool { return a.canvas.theme.ASCII }

// Spell returns text as the theme writes it, for a component that measures the text by itself.
func (a Area) Spell(text string) string { return a.canvas.theme.spell(text) }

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
	for text = a.canvas.theme.spell(text); text != ""; {
		glyph, rest, width := NextGlyph(text)
		if width > 0 && x >= 0 && x+width <= a.W && y >= 0 && y < a.H {
			if width == 2 {
				a.canvas.set(a.x+x+1, a.y+y, cell{})
			}
			a.canvas.set(a.x+x, a.y+y, a.canvas.cellOf(glyph, style))
			if width == 2 {
				a.canvas.set(a.x+x+1, a.y+y, cell{glyph: covered, style: style})
			}
		}
		x, text = x+width, rest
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

// Text returns what has been drawn in the area, without its styles and with a line for each row.
func (a Area) Text() string {
	var out strings.Builder
	for y := a.y; y < a.y+a.H; y++ {
		for _, cell := range a.canvas.cells[y*a.canvas.width+a.x:][:a.W] {
			out.WriteRune(max(cell.glyph, ' '))
		}
		out.WriteByte('\n')
	}
	return out.String()
}
