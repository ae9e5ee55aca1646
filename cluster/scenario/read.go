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
	"simplexlab/cluster/scenario/internal/yamlfile"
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
	text, err := textfile.Read(name, r, maxFileSize)
	if err != nil {
		return Scenario{}, err
	}
	in := newReader(yamlfile.New(text))
	if mistake := in.read(); mistake != nil {
		return Scenario{}, textfile.ErrorAt(name, mistake.Line, in.explain(mistake))
	}
	s := in.Scenario
	if rtt := s.Settings.RTT; rtt != "" && dir != "" && !filepath.IsAbs(rtt) {
		s.Settings.RTT = filepath.Join(dir, rtt)
	}
	s.source = &source{file: name, settings: map[GivenSetting]int{}, actions: in.actionLines}
	for _, given := range s.Settings.Given() {
		s.source.settings[given] = in.keyLines[given.Name]
	}
	return s, nil
}

// reader builds a scenario from the keys of a file.
type reader struct {
	Scenario
	file                  *yamlfile.File
	keyLines, actionLines map[string]int
}

func newReader(file *yamlfile.File) *reader {
	return &reader{file: file, keyLines: map[string]int{}, actionLines: map[string]int{}}
}

// explain suggests a mistake's correction, provided that the corrected line is then read without error.
func (r *reader) explain(mistake *yamlfile.Mistake) error {
	corrected := r.file.Corrected(mistake)
	if corrected == nil {
		return mistake
	}
	if next := newReader(corrected).read(); next != nil && next.Line <= mistake.Line {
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
		return fmt.Errorf("unknown format %s: did you mean %d?", prose.Quoted(text), fileFormat)
	case format > fileFormat:
		return fmt.Errorf("the file has format %d, and this version reads up to format %d: use a newer simplexlab", format, fileFormat)
	}
	return nil
}

func (r *reader) readEntry(e yamlfile.Entry) (err error) {
	switch e.Key {
	case "format":
	case "script":
		return readItems(e, r.readAction)
	case "expect":
		return readItems(e, r.readExpectation)
	case "title":
		r.Title, err = r.prose(e)
	case "about":
		r.About, err = r.prose(e)
	case "open-at":
		r.OpenAt, err = r.openAt(e)
	default:
		return r.readSetting(e)
	}
	return err
}

func (r *reader) openAt(e yamlfile.Entry) (Moment, error) {
	text, err := r.text(e)
	if err != nil {
		return Moment{}, err
	}
	m, err := parse(text, func(in *scanner) Moment {
		m := in.bareMoment()
		if in.end("a time, such as 1.5s or 1.5s step 3"); m.View != 0 {
			in.want("a time, such as 1.5s", text)
		}
		return m
	})
	if err != nil {
		return Moment{}, fmt.Errorf("open-at: %w", err)
	}
	return m, nil
}

func (r *reader) readSetting(e yamlfile.Entry) error {
	if !slices.Contains(settingNames(), e.Key) {
		keys := append(settingNames(), "title", "about", "script", "expect", "open-at", "format")
		return prose.UnknownUnless("key", e.Key, keys, func(key string) bool { return r.keyLines[key] == 0 && r.wouldRead(key, e) })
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
	return r.Settings.Set(e.Key, text)
}

// wouldRead reports whether an entry would be accepted under another key.
func (r *reader) wouldRead(key string, e yamlfile.Entry) bool {
	e.Key = key
	return newReader(r.file).readEntry(e) == nil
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

func (r *reader) prose(e yamlfile.Entry) (string, error) {
	if len(e.Items) == 1 && endsInHashtag(e.Items[0]) {
		return "", r.file.CommentMistake(e.Items[0])
	}
	return r.text(e)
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
