package scenario

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// fileFormat is the version of scenario files that this package writes, and the latest that it reads.
const fileFormat = 1

// Load reads a scenario file. A relative rtt path in it starts from the file's directory.
func Load(path string) (Scenario, error) {
	file, err := os.Open(path)
	if err != nil {
		return Scenario{}, textfile.Error(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	return read(path, filepath.Dir(path), file)
}

// Read reads a scenario in YAML. Its errors, and later those of [Scenario.Resolve], start with the
// given name and the line.
func Read(name string, r io.Reader) (Scenario, error) { return read(name, "", r) }

func read(name, dir string, r io.Reader) (Scenario, error) {
	text, err := textfile.Read(name, r, maxScenarioSize)
	if err != nil {
		return Scenario{}, err
	}
	entries, err := readEntries(name, text)
	if err != nil {
		return Scenario{}, err
	}
	// A later format may have keys that are unknown here, and is then the cause to report.
	if i := slices.IndexFunc(entries, func(e entry) bool { return e.key == "format" }); i >= 0 {
		if err := checkFormat(entries[i]); err != nil {
			return Scenario{}, textfile.ErrorAt(name, entries[i].line, err)
		}
	}
	s := Scenario{source: &source{file: name, settings: map[GivenSetting]int{}, actions: map[string]int{}}}
	lines := map[string]int{}
	for _, e := range entries {
		if first, repeated := lines[e.key]; repeated {
			return Scenario{}, textfile.ErrorAt(name, e.line, fmt.Errorf("%s is repeated from line %d: keep one of the two", prose.Quoted(e.key), first))
		}
		lines[e.key] = e.line
		if err := s.readEntry(e); err != nil {
			return Scenario{}, err
		}
	}
	if rtt := s.Settings.RTT; rtt != "" && dir != "" && !filepath.IsAbs(rtt) {
		s.Settings.RTT = filepath.Join(dir, rtt)
	}
	for _, given := range s.Settings.Given() {
		s.source.settings[given] = lines[given.Name]
	}
	return s, nil
}

func checkFormat(e entry) error {
	text, err := e.text()
	if err != nil {
		return err
	}
	switch format, err := strconv.ParseUint(prose.Trim(text), 10, 64); {
	case err != nil || format == 0:
		return fmt.Errorf("unknown format %s: did you mean %d?", prose.Quoted(text), fileFormat)
	case format > fileFormat:
		return fmt.Errorf("the file has format %d, and this version reads up to format %d: use a newer simplexlab", format, fileFormat)
	}
	return nil
}

func (s *Scenario) readEntry(e entry) (err error) {
	switch e.key {
	case "format":
	case "script":
		return s.readItems(e, s.readAction)
	case "expect":
		return s.readItems(e, s.readExpectation)
	case "title":
		s.Title, err = e.prose()
	case "about":
		s.About, err = e.prose()
	case "open-at":
		s.OpenAt, err = readOpenAt(e)
	default:
		err = s.readSetting(e)
	}
	if err != nil {
		return textfile.ErrorAt(s.source.file, e.line, err)
	}
	return nil
}

func readOpenAt(e entry) (Moment, error) {
	text, err := e.text()
	if err != nil {
		return Moment{}, err
	}
	in := newScanner(text)
	m := in.bareMoment()
	if in.end("a time, such as 1.5s or 1.5s step 3"); m.View != 0 {
		in.want("a time, such as 1.5s", text)
	}
	if in.err != nil {
		return Moment{}, fmt.Errorf("open-at: %w", in.err)
	}
	return m, nil
}

func (s *Scenario) readSetting(e entry) error {
	if !slices.Contains(settingNames(), e.key) {
		return prose.Unknown("key", e.key, append(settingNames(), "title", "about", "script", "expect", "open-at", "format"))
	}
	if len(e.values) == 0 {
		return fmt.Errorf("%s has no value: give it one, or remove the line", e.key)
	}
	text, err := e.text()
	if err != nil {
		return err
	}
	return s.Settings.Set(e.key, text)
}

// text returns an entry's value as a flag would give it.
func (e entry) text() (string, error) {
	if e.list && e.key != "regions" && e.key != "leaders" && e.key != "tweak" {
		return "", fmt.Errorf("%s takes one value, not a list: remove the dashes or brackets, or put the text in quotes", e.key)
	}
	texts := make([]string, len(e.values))
	for i, value := range e.values {
		texts[i] = value.text
	}
	return strings.Join(texts, ","), nil
}

func (e entry) prose() (string, error) {
	if len(e.values) == 1 && e.values[0].endsInHashtag() {
		return "", e.values[0].commentError()
	}
	return e.text()
}

// readItems reads a list, a block with one item on each line, or a single item.
func (s *Scenario) readItems(e entry, readItem func(scalar) error) error {
	items := e.values
	if !e.list && len(items) == 1 && items[0].block {
		items = nil
		for i, text := range strings.Split(e.values[0].text, "\n") {
			if text = prose.Trim(text); text != "" && text[0] != '#' {
				items = append(items, scalar{text: text, line: e.values[0].line + i})
			}
		}
	}
	for _, item := range items {
		if !e.list && (item.text == "null" || item.text == "~") {
			continue
		}
		if err := readItem(item); err != nil {
			return textfile.ErrorAt(s.source.file, item.line, err)
		}
	}
	return nil
}

func (s *Scenario) readAction(item scalar) error {
	in := newScanner(item.text)
	a := in.action()
	// A caption runs to the end of its line, so no comment after one can be told from its text.
	if a.Verb == Say && item.comment != "" || a.Verb.Transacts() && (item.endsInHashtag() || in.err != nil && item.comment != "") {
		return item.commentError()
	}
	if in.err != nil {
		return in.err
	}
	s.Script = append(s.Script, a)
	if text := a.String(); s.source.actions[text] == 0 {
		s.source.actions[text] = item.line
	}
	return nil
}

func (s *Scenario) readExpectation(item scalar) error {
	e, err := ParseExpectation(item.text)
	s.Expect = append(s.Expect, e)
	return err
}

// endsInHashtag reports a comment that does not look like one, as in "Attempt #2".
func (v scalar) endsInHashtag() bool { return len(v.comment) > 1 && v.comment[1] != ' ' }

func (v scalar) commentError() error {
	return errors.New("YAML would drop " + prose.Quoted(v.comment) + " as a comment: give it a line of its own, or did you mean " +
		prose.Excerpt(yamlText(v.text+" "+v.comment)) + "?")
}
