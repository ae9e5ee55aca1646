// Package prose handles the text that users type, and words the errors that quote it.
package prose

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable returns text that is safe to write to a terminal, on one line. Control characters (line
// breaks among them), bidirectional overrides and bytes that are not UTF-8 become escapes like \x1b.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, hidden) {
		return text
	}
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if hidden(r) || r == utf8.RuneError && size == 1 {
			escaped := strconv.QuoteToASCII(text[:size])
			b.WriteString(escaped[1 : len(escaped)-1])
		} else {
			b.WriteRune(r)
		}
		text = text[size:]
	}
	return b.String()
}

// hidden spares the two joiners, which emoji and several scripts need.
func hidden(r rune) bool { return !unicode.IsGraphic(r) && r != '\u200c' && r != '\u200d' }

// IsSpace includes the spaces of no width that come along with pasted text.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

// Trim removes the spaces around text.
func Trim(text string) string { return strings.TrimFunc(text, IsSpace) }

// Fold gives all spellings of a name the same form.
func Fold(text string) string { return strings.ToLower(Trim(text)) }

// Excerpt makes a user's text fit into an error message.
func Excerpt(text string) string {
	const longest = 60
	if utf8.RuneCountInString(text) > longest {
		text = string([]rune(text)[:longest]) + "…"
	}
	return Printable(text)
}

// Quoted is an [Excerpt] in double quotes.
func Quoted(text string) string { return `"` + Excerpt(text) + `"` }

// Unknown reports a word that is none of the choices, with the one that was probably meant.
func Unknown(what, word string, choices []string) error {
	if word == "" {
		return fmt.Errorf("the %s is missing: use %s", what, OneOf(choices))
	}
	if guess := Nearest(word, choices); guess != "" {
		return fmt.Errorf("unknown %s %s: did you mean %s?", what, Quoted(word), Quoted(guess))
	}
	return fmt.Errorf("unknown %s %s: use %s", what, Quoted(word), OneOf(choices))
}

// OneOf lists choices as in "a, b or c", and only the first few of a long list.
func OneOf(choices []string) string {
	const most = 24
	last := len(choices) - 1
	switch {
	case last >= most:
		return fmt.Sprintf("%s or one of %d more", Printable(strings.Join(choices[:most/3], ", ")), len(choices)-most/3)
	case last < 1:
		return Printable(strings.Join(choices, ""))
	}
	return Printable(strings.Join(choices[:last], ", ") + " or " + choices[last])
}

// Nearest returns the choice that word is a slip or a short form of, or "".
func Nearest(word string, choices []string) string {
	if len(word) > 64 {
		return ""
	}
	best, least := "", (len(word)+1)/3+1
	for _, choice := range choices {
		d := editDistance(word, choice)
		if min(len(word), len(choice)) >= 3 && (strings.HasPrefix(choice, word) || strings.HasPrefix(word, choice)) {
			d = min(d, 1)
		}
		if d < least {
			best, least = choice, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = min(above[j], above[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
