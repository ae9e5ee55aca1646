package scenario

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"simplexlab/cluster/scenario/internal/prose"
)

// scanner reads one line from left to right, a token at a time. It keeps the first error and then
// acts as if the line had ended, so that a grammar reads as a plain sequence of calls.
type scanner struct {
	rest string
	err  error

	// While a line is being completed for a plan, offers gathers what could have come next at its end.
	plan   *Plan
	offers []string
}

// symbols are tokens even without spaces around them. Longer ones come first.
var symbols = []struct{ typed, token string }{
	{"-->", "->"}, {"->", "->"}, {"→", "->"}, {"–>", "->"}, {"—>", "->"},
	{">=", ">="}, {"≥", ">="}, {"<=", "<="}, {"≤", "<="},
	{"..", ".."}, {",", ","}, {"|", "|"}, {"+", "+"}, {"%", "%"},
}

// split returns the first token of text in lower case, and what follows it.
func split(text string) (token, rest string) {
	text = strings.TrimLeftFunc(text, prose.IsSpace)
	for i, r := range text {
		if prose.IsSpace(r) {
			return strings.ToLower(text[:i]), text[i:]
		}
		for _, symbol := range symbols {
			switch {
			case !strings.HasPrefix(text[i:], symbol.typed):
			case i == 0:
				return symbol.token, text[len(symbol.typed):]
			default:
				return strings.ToLower(text[:i]), text[i:]
			}
		}
	}
	return strings.ToLower(text), ""
}

// peek returns the next token, or "" at the end.
func (s *scanner) peek() string {
	token, _ := split(s.rest)
	return token
}

func (s *scanner) next() (token string) {
	token, s.rest = split(s.rest)
	return token
}

// accept takes the next token if it is one of these spellings of a keyword.
func (s *scanner) accept(keyword string, others ...string) bool {
	s.offer(keyword)
	token := s.peek()
	if token != keyword && !slices.Contains(others, token) {
		return false
	}
	s.next()
	return true
}

// expect takes a keyword that must come next.
func (s *scanner) expect(keyword, example string) {
	if !s.accept(keyword) {
		s.want(fmt.Sprintf("%q, as in %q", keyword, example), s.peek())
	}
}

// choose takes a word that must be one of the choices.
func (s *scanner) choose(what string, choices []string) string {
	s.offer(choices...)
	return s.among(what, choices)
}

// among is choose without the offers.
func (s *scanner) among(what string, choices []string) string {
	word := s.next()
	if !slices.Contains(choices, word) {
		s.fail(prose.Unknown(what, word, choices))
		return ""
	}
	return word
}

// end refuses anything that is left over.
func (s *scanner) end(usage string) {
	if rest := prose.Trim(s.rest); rest != "" {
		s.fail(fmt.Errorf("unexpected %s: write %s", prose.Quoted(rest), usage))
	}
}

// completing reports whether the scanner stands where a completion is wanted.
func (s *scanner) completing() bool { return s.plan != nil && s.err == nil && s.peek() == "" }

func (s *scanner) offer(words ...string) {
	if s.completing() {
		s.offers = append(s.offers, words...)
	}
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err, s.rest = err, ""
	}
}

// want reports that the token found is not what the grammar needs.
func (s *scanner) want(what, found string) {
	if found == "" {
		s.fail(fmt.Errorf("expected %s, but nothing follows", what))
	} else {
		s.fail(fmt.Errorf("expected %s, but found %s", what, prose.Quoted(found)))
	}
}

func newScanner(line string) *scanner {
	s := &scanner{rest: line}
	if !utf8.ValidString(line) {
		s.fail(fmt.Errorf("%s is not valid UTF-8: type it again", prose.Quoted(line)))
	}
	return s
}

func names[T ~string](values []T) []string {
	list := make([]string, len(values))
	for i, v := range values {
		list[i] = string(v)
	}
	return list
}
