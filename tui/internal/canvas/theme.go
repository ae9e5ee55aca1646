package canvas

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// Style is the role of a piece of text. The theme decides what each role looks like.
type Style uint8

// The roles. None is the only sign of anything: each state also has a glyph or a word.
const (
	Plain     Style = iota
	Strong          // titles, and what is selected
	Dim             // labels and explanations
	Faint           // borders, and what has not happened
	Accent          // keys, and the selection's marker
	Good            // committed, or guaranteed
	Pending         // prepared, or on its way
	Warn            // disabled, held, or not guaranteed
	Bad             // crashed, lost, or violated
	Byzantine       // corrupt
	Cursor
	numStyles

	solid Style = 1 << 5
)

// Solid swaps the colours of a role's text and its background.
func (s Style) Solid() Style { return s | solid }

// Palette gives each role the escape sequence that starts it.
type Palette [numStyles]string

// The palettes. Plain text keeps the terminal's own colour in all of them.
var (
	Dark  = colours{"247", "240", "80", "114", "75", "221", "203", "213"}.palette()
	Light = colours{"241", "248", "30", "28", "26", "130", "160", "127"}.palette()
	// Either has middle tones that can be read on any background.
	Either = colours{"244", "242", "37", "35", "33", "172", "197", "170"}.palette()
	// Basic is for terminals with eight colours.
	Basic      = colours{accent: "6", good: "2", pending: "6", warn: "3", bad: "1", byzantine: "5"}.palette()
	Colourless = colours{}.palette()
)

type colours struct{ dim, faint, accent, good, pending, warn, bad, byzantine lipgloss.Color }

// palette renders each style once. A frame has thousands of spans, and rendering each would take
// longer than all the rest of it.
func (c colours) palette() (p Palette) {
	plain := renderer.NewStyle()
	in := plain.Foreground
	for role, style := range [numStyles]lipgloss.Style{
		Plain: plain, Strong: plain.Bold(true), Dim: in(c.dim), Faint: in(c.faint), Accent: in(c.accent).Bold(true),
		Good: in(c.good), Pending: in(c.pending), Warn: in(c.warn), Bad: in(c.bad).Bold(true), Byzantine: in(c.byzantine),
		Cursor: plain.Reverse(true),
	} {
		p[role], _, _ = strings.Cut(style.Render("x"), "x")
	}
	return p
}

// Theme says how a canvas looks. The zero Theme writes no escape sequence at all.
type Theme struct {
	Palette Palette
	ASCII   bool
}

// look returns the escape sequence that starts a style.
func (t *Theme) look(s Style) string {
	if s&solid != 0 {
		return t.Palette[s&^solid] + t.Palette[Cursor]
	}
	return t.Palette[s]
}

// spellings stand in for every glyph that the dashboard or the packages under it use. Those that
// stand in grids take one cell.
var spellings = func() map[rune]string {
	table := map[rune]string{}
	for glyphs, ascii := range map[string]string{
		"─┄–—−□": "-", "━═": "=", "│┆▌╵": "|", "┃█■": "#", "╭╮╰╯┌┐└┘├┤┬┴┼": "+", "┏┓┗┛": "#", "░·▁▂": ".", "▃▄▅": ":", "▆▇": "#",
		"●": "*", "▲▴": "^", "◇": "\"", "★": "L", "○": "o", "◆": "@", "×✗": "x", "✓±": "+", "◂←‹": "<", "▸▶›": ">", "↑": "^", "↓▾": "v", "…": "~", "‖": "=",
		"δ": "d", "Δ": "D", "µμ": "u", "⊥": "bot", "→": "->", "≤": "<=", "≥": ">=", "≠": "!=", "⌈": "ceil(", "⌉⌋": ")", "⌊": "floor(", "⟨": "<", "⟩": ">", "‘’": "'", "“”": `"`,
	} {
		for _, glyph := range glyphs {
			table[glyph] = ascii
		}
	}
	return table
}()

// spell returns text as the theme writes it.
func (t *Theme) spell(text string) string {
	if !t.ASCII || !strings.ContainsFunc(text, func(r rune) bool { return r > '~' }) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		switch ascii, known := spellings[r]; {
		case r <= '~':
			out.WriteRune(r)
		case known:
			out.WriteString(ascii)
		default:
			out.WriteByte('?')
		}
	}
	return out.String()
}
