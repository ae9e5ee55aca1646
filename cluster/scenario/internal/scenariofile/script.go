package scenariofile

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
func (r *reader) readItems(e yamlfile.Entry, readItem func(yamlfile.Item) error) error {
	items := e.Items
	if !e.List && len(items) == 1 {
		if items[0].Text == "null" || items[0].Text == "~" {
			return nil
		}
		items = r.itemsOfText(items[0])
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
func (r *reader) itemsOfText(text yamlfile.Item) (items []yamlfile.Item) {
	if text.Style == yamlfile.Quoted || text.Lines == nil && text.Style == yamlfile.Plain {
		return []yamlfile.Item{text}
	}
	var texts [][]string
	for _, line := range text.Lines {
		if line.Text[0] == '#' {
			continue
		}
		if items == nil || text.Style == yamlfile.Kept || r.startsAction(line.Text) || r.startsExpectation(line.Text) {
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

func (r *reader) startsExpectation(line string) bool {
	return r.language.Check("expect", bullet.ReplaceAllString(line, "")) == nil
}

func (r *reader) startsAction(line string) bool {
	return r.language.StartsAction(withoutCurlyQuotes(bullet.ReplaceAllString(line, "")))
}

func (r *reader) readAction(item yamlfile.Item) error {
	if item.Fields != nil {
		return r.readActionFields(item)
	}
	for i, line := range item.Lines {
		if i > 0 && r.startsAction(line.Text) {
			return yamlfile.At(line.Line, errors.New(prose.Quoted(line.Text)+
				` would become part of the line above it: start it with "- " if it is an action, and otherwise break the line elsewhere`))
		}
	}
	text := withoutCurlyQuotes(item.Text)
	err := r.add("script", text, item.Line)
	if item.Comment != "" && text == item.Text {
		// A caption runs to the end of its line, so no comment after one can be told from its text.
		if takes := r.language.Operands(text); takes == Caption || takes == Words && (endsInHashtag(item) || err != nil) {
			return r.file.CommentMistake(item)
		}
	}
	return err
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
		case slices.Contains(r.language.Verbs(), key):
			head, items = words(when, key), []yamlfile.Item{r.operands(key, field)}
		case key == "do" || key == "action":
		case when == "" && (len(strings.Fields(moment)) == 2 && strings.ContainsAny(key, "0123456789") || r.language.Check("at", moment[len("at "):]) == nil):
			head = moment
		case strings.ContainsFunc(key, prose.IsSpace):
			return r.file.ColonMistake(field.Line)
		default:
			return yamlfile.At(field.Line, prose.UnknownUnless("key", key, append([]string{"at", "do"}, r.language.Verbs()...), func(verb string) bool {
				return r.language.Check("script", words(verb, r.operands(verb, field).Text)) == nil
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
			err = r.language.Check("at", withoutCurlyQuotes(text))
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

// operands returns what follows a verb that is a key, and may be a list, as in "crash: [p1, p2]".
func (r *reader) operands(verb string, field yamlfile.Entry) yamlfile.Item {
	if !field.List && len(field.Items) == 1 {
		return field.Items[0]
	}
	separator := ","
	var texts []string
	for _, item := range field.Items {
		switch r.language.Operands(verb) {
		case Words:
			separator, item.Text = " ", r.language.Word(item.Text)
		case Groups:
			separator = "|"
		}
		texts = append(texts, item.Text)
	}
	return yamlfile.Item{Text: strings.Join(texts, separator), Line: field.Line}
}

// words joins two parts of a line, of which either may be empty.
func words(head, tail string) string {
	if head == "" || tail == "" {
		return head + tail
	}
	return head + " " + tail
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
	return r.add("expect", withoutCurlyQuotes(item.Text), item.Line)
}
