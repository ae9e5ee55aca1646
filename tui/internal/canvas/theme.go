package canvas

import "strings"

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
)

// Palette gives each role its SGR parameters.
type Palette [numStyles]string

// The palettes. Plain text keeps the terminal's own colour in all of them.
var (
	Dark  = indexed("247", "240", "80", "114", "75", "221", "203", "213")
	Light = indexed("241", "248", "30", "28", "26", "130", "160", "127")
	// Either has middle tones that can be read on any background.
	Either = indexed("244", "242", "37", "35", "33", "172", "197", "170")
	// Basic is for terminals with eight colours.
	Basic = Palette{
		Strong: "1", Faint: "2", Accent: "1;36", Good: "32", Pending: "36", Warn: "33", Bad: "1;31", Byzantine: "35", Cursor: "7",
	}
	Colourless = Palette{Strong: "1", Accent: "1", Bad: "1", Cursor: "7"}
)

func indexed(dim, faint, accent, good, pending, warn, bad, byzantine string) Palette {
	const fg = "38;5;"
	return Palette{
		Strong: "1", Dim: fg + dim, Faint: fg + faint, Accent: "1;" + fg + accent, Good: fg + good,
		Pending: fg + pending, Warn: fg + warn, Bad: "1;" + fg + bad, Byzantine: fg + byzantine, Cursor: "7",
	}
}

// Theme says how a canvas looks. The zero Theme writes no escape sequence at all.
type Theme struct {
	Palette Palette
	ASCII   bool
}

// spellings stand in for every glyph that the dashboard or the packages under it use. Those that
// stand in grids take one cell.
var spellings = func() map[rune]string {
	table := map[rune]string{}
	for glyphs, ascii := range map[string]string{
		"─┄–—−": "-", "━═": "=", "│┆▌╵": "|", "┃█": "#", "╭╮╰╯┌┐└┘├┤┬┴┼": "+", "┏┓┗┛": "#", "░·▁▂": ".", "▃▄▅": ":", "▆▇": "#",
		"●★": "*", "○": "o", "◆": "@", "×✗": "x", "✓": "+", "◂←‹": "<", "▸▶›": ">", "↑": "^", "↓": "v", "…": "~", "‖": "=",
		"δ": "d", "Δ": "D", "µμ": "u", "⊥": "bot", "→": "->", "≤": "<=", "≥": ">=", "≠": "!=", "⟨": "<", "⟩": ">", "‘’": "'", "“”": `"`,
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
