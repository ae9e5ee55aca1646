package scenario

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"simplexlab/cluster/scenario/internal/prose"
)

// closers pairs the quotes that people and word processors type. Only "…" knows escapes.
var closers = map[rune]string{'"': `"`, '\'': "'", '“': "”", '‘': "’"}

func opensQuote(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return closers[first] != ""
}

// cutQuoted splits text, which opens a quote, into what is quoted and what follows.
func cutQuoted(text string) (inside, rest string, ok bool) {
	first, size := utf8.DecodeRuneInString(text)
	if first != '"' {
		return strings.Cut(text[size:], closers[first])
	}
	literal, err := strconv.QuotedPrefix(text)
	if err != nil {
		return "", "", false
	}
	inside, err = strconv.Unquote(literal)
	return inside, text[len(literal):], err == nil
}

// literal takes one word as it was typed, or text in quotes.
func (s *scanner) literal(what string) string {
	text := prose.Trim(s.rest)
	if text == "" {
		s.want(what, "")
	}
	if !opensQuote(text) {
		end := strings.IndexFunc(text+" ", prose.IsSpace)
		s.rest = text[end:]
		return text[:end]
	}
	inside, rest, ok := cutQuoted(text)
	if s.rest = rest; !ok || rest != "" && strings.IndexFunc(rest, prose.IsSpace) != 0 {
		s.fail(fmt.Errorf(`bad quoting in %s: close the quote, and inside "…" write \" and \\ for " and \`, prose.Excerpt(text)))
	}
	return inside
}

// caption takes the rest of the line, less any quotes around the whole of it.
func (s *scanner) caption() string {
	text := prose.Trim(s.rest)
	if s.rest = ""; text == "" {
		s.want("the text of a caption", "")
	}
	if opensQuote(text) {
		if inside, rest, ok := cutQuoted(text); ok && rest == "" {
			return inside
		}
	}
	return text
}

// formatCaption is the inverse of scanner.caption.
func formatCaption(text string) string {
	if text == "" || text != prose.Trim(text) || opensQuote(text) || text[0] == '[' || text != Printable(text) {
		return strconv.Quote(text)
	}
	return text
}

// formatLiteral is the inverse of scanner.literal.
func formatLiteral(text string) string {
	if strings.ContainsFunc(text, prose.IsSpace) {
		return strconv.Quote(text)
	}
	return formatCaption(text)
}
