package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/yamlfile"
)

var (
	dashed = regexp.MustCompile(`^-[ \pL]`)
	// bullet matches what marks a list item in YAML, in Markdown or in a word processor.
	bullet = regexp.MustCompile(`^[-–—•*][\s\p{Zs}]*`)
)

// readItems reads a list, text with one item on each line, or a single item.
func readItems(e yamlfile.Entry, readItem func(yamlfile.Item) error) error {
	items := e.Items
	if !e.List && len(items) == 1 {
		if items[0].Text == "null" || items[0].Text == "~" {
			return nil
		}
		items = itemsOfText(items[0])
	}
	for _, item := range items {
		if err := checkIndentedDash(item); err != nil {
			return err
		}
		if err := readItem(item); err != nil {
			return yamlfile.At(item.Line, err)
		}
	}
	return nil
}

// itemsOfText cuts text that stands in the place of a list into its items. Under | each line is one.
// Elsewhere a line that does not start an item continues the one above it.
func itemsOfText(text yamlfile.Item) (items []yamlfile.Item) {
	if text.Style == yamlfile.Quoted || text.Lines == nil && text.Style == yamlfile.Plain {
		return []yamlfile.Item{text}
	}
	var texts [][]string
	for _, line := range text.Lines {
		if line.Text[0] == '#' {
			continue
		}
		if items == nil || text.Style == yamlfile.Kept || startsAction(line.Text) || startsExpectation(line.Text) {
			line.Text = bullet.ReplaceAllString(line.Text, "")
			items, texts = append(items, line), append(texts, nil)
		}
		texts[len(texts)-1] = append(texts[len(texts)-1], line.Text)
		items[len(items)-1].Comment = line.Comment
	}
	for i := range items {
		items[i].Text = strings.Join(texts[i], " ")
	}
	return items
}

func startsExpectation(line string) bool {
	_, err := ParseExpectation(bullet.ReplaceAllString(line, ""))
	return err == nil
}

// startsAction tells an action, even one with a slip in it, from the second line of a caption.
func startsAction(line string) bool {
	s := newScanner(withoutCurlyQuotes(bullet.ReplaceAllString(line, "")))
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

func (r *reader) readAction(item yamlfile.Item) error {
	if item.Fields != nil {
		return r.readActionFields(item)
	}
	for i, line := range item.Lines {
		if i > 0 && startsAction(line.Text) {
			return yamlfile.At(line.Line, errors.New(prose.Quoted(line.Text)+
				` would become part of the line above it: start it with "- " if it is an action, and otherwise break the line elsewhere`))
		}
	}
	text := withoutCurlyQuotes(item.Text)
	a, err := ParseAction(text)
	verb := a.Verb
	if err != nil {
		verb = newScanner(text).action().Verb
	}
	// A caption runs to the end of its line, so no comment after one can be told from its text.
	if item.Comment != "" && text == item.Text && (verb == Say || verb.Transacts() && (endsInHashtag(item) || err != nil)) {
		return r.file.CommentMistake(item)
	}
	if err != nil {
		return err
	}
	r.Script = append(r.Script, a)
	if text := a.String(); r.actionLines[text] == 0 {
		r.actionLines[text] = item.Line
	}
	return nil
}

// readActionFields reads an item that is written with keys: "at" for its moment, and either "do" for
// one or more actions, a verb for the rest of its action, or the moment itself, as in "200ms: crash p2".
func (r *reader) readActionFields(item yamlfile.Item) error {
	when, fields, err := r.cutMoment(item.Fields)
	if err != nil {
		return err
	}
	for _, field := range fields {
		key := prose.Fold(field.Key)
		head, items := when, field.Items
		switch moment := "at " + strings.TrimPrefix(key, "at "); {
		case slices.Contains(verbNames(), key):
			head, items = words(when, key), []yamlfile.Item{arguments(field)}
		case key == "do" || key == "action":
		case when == "" && (len(strings.Fields(moment)) == 2 && hasDigit(key) || isMoment(moment)):
			head = moment
		case strings.ContainsFunc(key, prose.IsSpace):
			return r.file.ColonMistake(field.Line)
		default:
			return yamlfile.At(field.Line, prose.UnknownUnless("key", key, append([]string{"at", "do"}, verbNames()...), func(verb string) bool {
				_, err := ParseAction(words(verb, arguments(field).Text))
				return err == nil
			}))
		}
		if len(items) == 0 {
			return yamlfile.At(field.Line, fmt.Errorf("no action follows %s: write one, such as crash p2", prose.Quoted(field.Key+":")))
		}
		for _, part := range items {
			part.Text = words(head, withoutCurlyQuotes(part.Text))
			if err := r.readAction(part); err != nil {
				return yamlfile.At(part.Line, err)
			}
		}
	}
	return nil
}

// cutMoment takes the key "at" out of an item's fields, and returns it as the start of an action.
func (r *reader) cutMoment(all []yamlfile.Entry) (when string, others []yamlfile.Entry, err error) {
	for _, field := range all {
		if field.Key = prose.Trim(field.Key); !strings.EqualFold(field.Key, "at") {
			others = append(others, field)
			continue
		}
		text, err := r.text(field)
		if err == nil {
			_, err = parse(withoutCurlyQuotes(text), scanMoment)
		}
		if when != "" {
			err = errors.New(`this item has a moment already: start the next one with "- "`)
		}
		if err != nil {
			return "", nil, yamlfile.At(field.Line, err)
		}
		when = "at " + withoutCurlyQuotes(text)
	}
	if others == nil {
		return "", nil, errors.New(`this item has a moment but no action: add a line such as "do: crash p2"`)
	}
	return when, others, nil
}

func scanMoment(s *scanner) Moment {
	m := s.bareMoment()
	s.end("a moment, such as 200ms or view 3")
	return m
}

func isMoment(text string) bool {
	_, err := parse(strings.TrimPrefix(text, "at "), scanMoment)
	return err == nil
}

// arguments returns what follows a verb that is a key. A list is one of parties, as in "crash: [p1, p2]",
// or else of the words of a transaction or the groups of a partition.
func arguments(field yamlfile.Entry) yamlfile.Item {
	if !field.List && len(field.Items) == 1 {
		return field.Items[0]
	}
	verb, separator := Verb(prose.Fold(field.Key)), ","
	var texts []string
	for _, item := range field.Items {
		switch {
		case verb.Transacts():
			separator, item.Text = " ", formatLiteral(item.Text)
		case verb == Partition:
			separator = "|"
		}
		texts = append(texts, item.Text)
	}
	return yamlfile.Item{Text: strings.Join(texts, separator), Line: field.Line}
}

func (r *reader) readExpectation(item yamlfile.Item) error {
	for _, field := range item.Fields { // as in `height: ">= 80"`
		text, err := r.text(field)
		if err == nil {
			err = r.readExpectation(yamlfile.Item{Text: words(field.Key, text)})
		}
		if err != nil {
			return yamlfile.At(field.Line, err)
		}
	}
	if item.Fields != nil {
		return nil
	}
	e, err := ParseExpectation(withoutCurlyQuotes(item.Text))
	r.Expect = append(r.Expect, e)
	return err
}
