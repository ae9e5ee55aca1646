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

	// A correction is tried out before it is suggested, by running the grammar over the corrected line.
	line    string
	grammar func(*scanner)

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
	from := s.rest
	word := s.next()
	if !slices.Contains(choices, word) {
		s.fail(prose.UnknownUnless(what, word, choices, func(choice string) bool { return s.wouldAccept(from, choice) }))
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

// wouldAccept reports whether the whole line would be right with a correction in place of the text
// that was taken since the rest of the line was from.
func (s *scanner) wouldAccept(from, correction string) bool {
	if s.grammar == nil || s.err != nil {
		return false
	}
	trial := newScanner(s.line[:len(s.line)-len(from)] + " " + correction + s.rest)
	s.grammar(trial)
	return trial.err == nil
}

// suggest fails with those of the corrections that would be accepted, or else with the advice.
func (s *scanner) suggest(from, problem, advice string, corrections ...string) {
	refused := func(correction string) bool { return !s.wouldAccept(from, correction) }
	s.fail(prose.DidYouMean(problem, advice, slices.DeleteFunc(corrections, refused)...))
}

// parse reads a whole line by a grammar.
func parse[T any](line string, grammar func(*scanner) T) (T, error) {
	s := newScanner(line)
	s.grammar = func(trial *scanner) { grammar(trial) }
	if result := grammar(s); s.err == nil {
		return result, nil
	}
	var nothing T
	return nothing, s.err
}

func newScanner(line string) *scanner {
	line = prose.Trim(line)
	s := &scanner{line: line, rest: line}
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
