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

// OneOf lists choices as in "a, b or c", and only the first few of a long list.
func OneOf(choices []string) string {
	const most = 32
	last := len(choices) - 1
	switch {
	case last >= most:
		return fmt.Sprintf("%s or one of %d more", Printable(strings.Join(choices[:most/3], ", ")), len(choices)-most/3)
	case last < 1:
		return Printable(strings.Join(choices, ""))
	}
	return Printable(strings.Join(choices[:last], ", ") + " or " + choices[last])
}
