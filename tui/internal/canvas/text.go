package canvas

import (
	"math"
	"slices"
	"strings"
)

// Span is text in one style.
type Span struct {
	Style Style
	Text  string
}

// Line is text in several styles.
type Line []Span

// Text starts a line.
func (s Style) Text(text string) Line { return Line{{s, text}} }

// Add returns the line with more text.
func (l Line) Add(style Style, text string) Line { return append(slices.Clip(l), Span{style, text}) }

// Join returns the line followed by another.
func (l Line) Join(more Line) Line { return slices.Concat(l, more) }

func (l Line) padded() Line {
	if len(l) == 0 {
		return nil
	}
	return Plain.Text(" ").Join(l).Add(Plain, " ")
}

// Width counts the cells that a line takes, which depends on the theme.
func (a Area) Width(l Line) int {
	width := 0
	for _, span := range l {
		for text := a.canvas.theme.spell(span.Text); text != ""; {
			_, rest, cells := NextGlyph(text)
			width, text = width+cells, rest
		}
	}
	return width
}

// Write draws a line, ends it with … if it does not fit, and returns the column after it.
func (a Area) Write(x, y int, l Line) int {
	start := x
	for _, span := range l {
		x = a.Put(x, y, span.Style, span.Text)
	}
	if x > a.W && start < a.W {
		a.Put(a.W-1, y, Dim, "…")
	}
	return x
}

// WriteRight draws a line that ends before the given column.
func (a Area) WriteRight(end, y int, l Line) { a.Write(max(end-a.Width(l), 0), y, l) }

// WriteAll draws a line in each row.
func (a Area) WriteAll(lines []Line) {
	for y, l := range lines[:min(len(lines), a.H)] {
		a.Write(0, y, l)
	}
}

// Pad fills a line with blanks up to a width.
func (a Area) Pad(l Line, width int) Line {
	return l.Add(Plain, strings.Repeat(" ", max(width-a.Width(l), 0)))
}

// Join puts a gap between the items that are not empty.
func (a Area) Join(gap string, items ...Line) Line { return a.Fit(math.MaxInt, gap, items...) }

// Fit joins as many of the first items as fit into a width.
func (a Area) Fit(width int, gap string, items ...Line) Line {
	var line Line
	for _, item := range items {
		if len(line) > 0 && len(item) > 0 {
			item = Faint.Text(gap).Join(item)
		}
		if width -= a.Width(item); width < 0 {
			break
		}
		line = append(line, item...)
	}
	return line
}

// First returns the first of the choices that fits into a width, or else the last.
func (a Area) First(width int, choices ...Line) Line {
	for _, l := range choices {
		if a.Width(l) <= width {
			return l
		}
	}
	return choices[len(choices)-1]
}

// Wrap breaks a line between words to the area's width. Later lines start with the given indent.
func (a Area) Wrap(l Line, indent int) []Line {
	indent = min(indent, a.W/2)
	lines, used := []Line{nil}, 0
	for _, span := range l {
		for word := range strings.SplitAfterSeq(span.Text, " ") {
			for _, piece := range a.pieces(word, a.W-indent) {
				if width := a.Width(Plain.Text(strings.TrimRight(piece, " "))); width > 0 && used+width > a.W && used > indent {
					trim(&lines[len(lines)-1])
					lines, used = append(lines, a.Pad(nil, indent)), indent
				}
				lines[len(lines)-1] = append(lines[len(lines)-1], Span{span.Style, piece})
				used += a.Width(Plain.Text(piece))
			}
		}
	}
	trim(&lines[len(lines)-1])
	return lines
}

// trim takes blanks off the end of a line, where they would count as overflow.
func trim(l *Line) {
	for i := len(*l) - 1; i >= 0; i-- {
		if (*l)[i].Text = strings.TrimRight((*l)[i].Text, " "); (*l)[i].Text != "" {
			return
		}
	}
}

// pieces cuts a word that is wider than a line.
func (a Area) pieces(word string, width int) []string {
	var pieces []string
	start, used := 0, 0
	for i, end := 0, len(strings.TrimRight(word, " ")); i < end; {
		glyph, rest, _ := NextGlyph(word[i:])
		cells := a.Width(Plain.Text(glyph))
		if used += cells; used > width && i > start {
			pieces, start, used = append(pieces, word[start:i]), i, cells
		}
		i = len(word) - len(rest)
	}
	return append(pieces, word[start:])
}
