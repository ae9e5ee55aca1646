package scenario

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/scenariofile"
)

// set takes one statement of a file.
func (s *Scenario) set(key, text string) (err error) {
	switch key {
	case "title":
		s.Title = text
	case "about":
		s.About = text
	case "script":
		s.Script, err = appendParsed(s.Script, text, ParseAction)
	case "expect":
		s.Expect, err = appendParsed(s.Expect, text, ParseExpectation)
	case "open-at":
		if s.OpenAt, err = parse(text, (*scanner).openingMoment); err != nil {
			err = fmt.Errorf("open-at: %w", err)
		}
	default:
		err = s.Settings.Set(key, text)
	}
	return err
}

func appendParsed[T Action | Expectation](list []T, text string, parse func(string) (T, error)) ([]T, error) {
	item, err := parse(text)
	return append(list, item), err
}

func (s *scanner) openingMoment() Moment {
	m := s.bareMoment()
	if s.end("a time, such as 1.5s or 1.5s step 3"); m.View != 0 {
		s.want("a time, such as 1.5s", s.line)
	}
	return m
}

// language answers the questions of the file reader.
type language struct{}

func (language) Keys() []string {
	return append(settingNames(), "title", "about", "script", "expect", "open-at")
}

func (language) Check(key, text string) error {
	if key != "at" {
		return new(Scenario).set(key, text)
	}
	_, err := parse(text, func(s *scanner) Moment {
		m := s.bareMoment()
		s.end("a moment, such as 200ms or view 3")
		return m
	})
	return err
}

func (language) Verbs() []string { return verbNames() }

func (language) Word(text string) string { return formatLiteral(text) }

func (language) Operands(action string) scenariofile.Operands {
	switch verb := newScanner(action).action().Verb; {
	case verb == Say:
		return scenariofile.Caption
	case verb.Transacts():
		return scenariofile.Words
	case verb == Partition:
		return scenariofile.Groups
	}
	return scenariofile.Parties
}

func (language) StartsAction(line string) bool {
	s := newScanner(line)
	timed := s.accept("at")
	for timed && (hasDigit(s.peek()) || timeUnits[s.peek()] != "" || slices.Contains([]string{"view", "+", ",", "step"}, s.peek())) {
		s.next()
	}
	word := strings.TrimSuffix(s.next(), ":")
	for _, name := range prose.Near(word, verbNames()) {
		_, err := ParseAction(name + " " + s.rest)
		takesAnyText := Verb(name) == Say || Verb(name).Transacts()
		switch {
		case name == word && (err == nil || timed || hasDigit(s.peek())):
			return true
		case err == nil && (timed && word != "" || !takesAnyText && s.peek() != ""):
			return true
		}
	}
	return false
}
