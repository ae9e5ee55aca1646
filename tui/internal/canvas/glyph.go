package canvas

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// maxGlyph is the most bytes that one cell takes. It is enough for a family of emoji.
const maxGlyph = 40

// Drawable reports whether a character may reach the terminal. The two joiners have no shape of their
// own, but Persian, the scripts of India and emoji are spelled with them.
func Drawable(r rune) bool { return unicode.IsGraphic(r) || r == '\u200c' || r == '\u200d' }

// NextGlyph splits off what a reader sees as one character: a letter with its combining marks, say. It
// measures as bubbletea does, and gives a width of 0 for what must not be drawn.
func NextGlyph(text string) (glyph, rest string, width int) {
	r, size := utf8.DecodeRuneInString(text)
	if next, _ := utf8.DecodeRuneInString(text[size:]); narrow(r) && (size == len(text) || narrow(next)) {
		return text[:size], text[size:], 1
	}
	if !unicode.IsGraphic(r) || r == utf8.RuneError && size <= 1 {
		return "", text[size:], 0
	}
	glyph, _ = ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
	rest = text[len(glyph):]
	if len(glyph) > maxGlyph || !utf8.ValidString(glyph) || strings.ContainsFunc(glyph, func(r rune) bool { return !Drawable(r) }) {
		glyph = text[:size]
	}
	if unicode.IsMark(r) { // It has no letter of its own, and would change the cell before it.
		return "", rest, 0
	}
	return glyph, rest, min(ansi.StringWidth(glyph), 2)
}

// narrow covers nearly all that the dashboard draws: characters of one cell that never combine.
func narrow(r rune) bool { return ' ' <= r && r <= '~' || '─' <= r && r <= '●' }
