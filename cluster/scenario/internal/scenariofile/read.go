// Package scenariofile reads a scenario file into lines of the scenario language. It knows the shapes
// in which people type such a file, and where YAML would lose a part of one. What a line means is for the
// [Language] to say.
package scenariofile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
	"simplexlab/cluster/scenario/internal/yamlfile"
)

const (
	// Format is the version of the files that are written, and the latest that is read.
	Format = 1
	// MaxSize leaves room for a saved run with tens of thousands of requests.
	MaxSize = 4 << 20
)

// Statement is the value of a key, or one item of the lists "script" and "expect".
type Statement struct {
	Key, Text string
	Line      int
}

// Language is what the reader needs to know of settings, actions and expectations.
type Language interface {
	// Keys lists the keys that a file may have, apart from "format".
	Keys() []string
	// Check reports whether a key takes that text. It also knows "at", for the moment of an action.
	Check(key, text string) error
	// Verbs lists the words that start an action.
	Verbs() []string
	// StartsAction tells an action, even one with a slip in it, from the second line of a caption.
	StartsAction(line string) bool
	// Operands says what follows the verb of an action, which need not be complete.
	Operands(action string) Operands
	// Word puts quotes around one of [Words], if it needs them.
	Word(text string) string
}

// Operands says what follows a verb.
type Operands uint8

// The kinds of operands.
const (
	Parties Operands = iota // or nothing that needs care
	Groups                  // of a partition
	Words                   // of a transaction
	Caption                 // any text, to the end of the line
)

// Read returns a file's statements, which the language has accepted. An error starts with the name and
// the line.
func Read(name string, r io.Reader, language Language) ([]Statement, error) {
	text, err := textfile.Read(name, r, MaxSize)
	if err != nil {
		return nil, err
	}
	in := newReader(yamlfile.New(text), language)
	if mistake := in.read(); mistake != nil {
		return nil, textfile.ErrorAt(name, mistake.Line, in.explain(mistake))
	}
	return in.statements, nil
}

type reader struct {
	file       *yamlfile.File
	language   Language
	keyLines   map[string]int
	statements []Statement
}

func newReader(file *yamlfile.File, language Language) *reader {
	return &reader{file: file, language: language, keyLines: map[string]int{}}
}

func (r *reader) add(key, text string, line int) error {
	r.statements = append(r.statements, Statement{key, text, line})
	return r.language.Check(key, text)
}

// explain suggests a mistake's correction, provided that the corrected line is then read without error.
func (r *reader) explain(mistake *yamlfile.Mistake) error {
	corrected := r.file.Corrected(mistake)
	if corrected == nil {
		return mistake
	}
	if next := newReader(corrected, r.language).read(); next != nil && next.Line <= mistake.Line {
		return mistake
	}
	return mistake.Suggestion()
}

func (r *reader) read() *yamlfile.Mistake {
	entries, err := r.file.Entries()
	if err != nil {
		return yamlfile.At(0, err)
	}
	for i := range entries {
		e := &entries[i]
		// A later format may have keys that are unknown here, and is then the cause to report.
		if e.Key = keyName(e.Key); e.Key == "format" {
			if err := r.checkFormat(*e); err != nil {
				return yamlfile.At(e.Line, err)
			}
		}
	}
	for _, e := range entries {
		if first, repeated := r.keyLines[e.Key]; repeated {
			return yamlfile.At(e.Line, fmt.Errorf("%s is repeated from line %d: keep one of the two", prose.Quoted(e.Key), first))
		}
		r.keyLines[e.Key] = e.Line
	}
	for _, e := range entries {
		if err := r.readEntry(e); err != nil {
			return yamlfile.At(e.Line, err)
		}
	}
	return nil
}

// keyName lets block_size and "Block size" stand for block-size.
func keyName(typed string) string {
	return strings.NewReplacer("_", "-", " ", "-").Replace(prose.Fold(typed))
}

func (r *reader) checkFormat(e yamlfile.Entry) error {
	text, err := r.text(e)
	if err != nil {
		return err
	}
	switch format, err := strconv.ParseUint(prose.Trim(text), 10, 64); {
	case err != nil || format == 0:
		return fmt.Errorf("unknown format %s: did you mean %d?", prose.Quoted(text), Format)
	case format > Format:
		return fmt.Errorf("the file has format %d, and this version reads up to format %d: use a newer simplexlab", format, Format)
	}
	return nil
}

func (r *reader) readEntry(e yamlfile.Entry) error {
	switch e.Key {
	case "format":
		return nil
	case "script":
		return r.readItems(e, r.readAction)
	case "expect":
		return r.readItems(e, r.readExpectation)
	case "title", "about":
		return r.readProse(e)
	}
	return r.readSetting(e)
}

func (r *reader) readSetting(e yamlfile.Entry) error {
	if keys := r.language.Keys(); !slices.Contains(keys, e.Key) {
		return prose.UnknownUnless("key", e.Key, append(keys, "format"), func(key string) bool { return r.keyLines[key] == 0 && r.wouldRead(key, e) })
	}
	if len(e.Items) == 0 {
		if e.Key == "tweak" && e.List {
			return nil
		}
		return fmt.Errorf("%s has no value: give it one, or remove the line", e.Key)
	}
	text, err := r.text(e)
	if err != nil {
		return err
	}
	if e.Key != "rtt" {
		text = withoutCurlyQuotes(text)
	}
	return r.add(e.Key, text, e.Line)
}

// wouldRead reports whether an entry would be accepted under another key.
func (r *reader) wouldRead(key string, e yamlfile.Entry) bool {
	if e.Key = key; key == "format" {
		return r.checkFormat(e) == nil
	}
	return newReader(r.file, r.language).readEntry(e) == nil
}

// text returns an entry's value as a flag would give it.
func (r *reader) text(e yamlfile.Entry) (string, error) {
	takesList := e.Key == "regions" || e.Key == "leaders" || e.Key == "tweak"
	if e.List && !takesList {
		return "", fmt.Errorf("%s takes one value, not a list: remove the dashes or brackets, or put the text in quotes", e.Key)
	}
	var texts []string
	for _, item := range e.Items {
		if item.Fields != nil {
			return "", r.file.ColonMistake(item.Line)
		}
		if err := checkIndentedDash(item); err != nil {
			return "", err
		}
		if e.Key == "regions" && e.List && len(e.Items) > 1 && item.Style == yamlfile.Quoted {
			item.Text = strings.ReplaceAll(item.Text, ",", " ") // "Washington, D.C." is one region
		}
		if takesList && e.List {
			item.Text = withoutCurlyQuotes(item.Text)
		}
		if !takesList || item.Lines == nil || item.Style == yamlfile.Quoted {
			texts = append(texts, item.Text)
			continue
		}
		for _, line := range item.Lines {
			texts = append(texts, strings.Trim(line.Text, ","))
		}
	}
	return strings.Join(texts, ","), nil
}

func (r *reader) readProse(e yamlfile.Entry) error {
	if len(e.Items) == 1 && endsInHashtag(e.Items[0]) {
		return r.file.CommentMistake(e.Items[0])
	}
	text, err := r.text(e)
	if err != nil {
		return err
	}
	return r.add(e.Key, text, e.Line)
}

// endsInHashtag reports a comment that does not look like one, as in "Attempt #2".
func endsInHashtag(item yamlfile.Item) bool { return len(item.Comment) > 1 && item.Comment[1] != ' ' }

// checkIndentedDash refuses a list item that is indented too far, which YAML joins to the text above it.
func checkIndentedDash(item yamlfile.Item) error {
	for i, line := range item.Lines {
		if i > 0 && item.Style == yamlfile.Plain && dashed.MatchString(line.Text) {
			return yamlfile.At(line.Line, errors.New(prose.Quoted(line.Text)+" is indented too far, and would become part of the line above it: line the dashes up"))
		}
	}
	return nil
}

// withoutCurlyQuotes removes the quotes that a word processor has put around a whole value, which mean
// nothing to YAML.
func withoutCurlyQuotes(text string) string {
	for _, pair := range [][2]string{{"“", "”"}, {"‘", "’"}, {"„", "“"}} {
		if inside, opened := strings.CutPrefix(text, pair[0]); opened && strings.HasSuffix(inside, pair[1]) {
			return strings.TrimSuffix(inside, pair[1])
		}
	}
	return text
}
