package scenario

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"simplexlab/cluster/scenario/internal/scenariofile"
	"simplexlab/cluster/scenario/internal/textfile"
	"simplexlab/cluster/scenario/internal/yamlfile"
)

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
	statements, err := scenariofile.Read(name, r, language{})
	if err != nil {
		return Scenario{}, err
	}
	s := Scenario{source: &source{file: name, settings: map[GivenSetting]int{}, actions: map[string]int{}}}
	keyLines := map[string]int{}
	for _, statement := range statements {
		if err := s.set(statement.Key, statement.Text); err != nil {
			return Scenario{}, textfile.ErrorAt(name, statement.Line, err)
		}
		if keyLines[statement.Key] = statement.Line; statement.Key == "script" {
			s.source.addAction(s.Script[len(s.Script)-1], statement.Line)
		}
	}
	if rtt := s.Settings.RTT; rtt != "" && dir != "" && !filepath.IsAbs(rtt) {
		s.Settings.RTT = filepath.Join(dir, rtt)
	}
	for _, given := range s.Settings.Given() {
		s.source.settings[given] = keyLines[given.Name]
	}
	return s, nil
}

// Marshal writes the scenario as a file that [Read] gives back unchanged.
func (s Scenario) Marshal() []byte {
	out := fmt.Appendf(nil, "format: %d\n", scenariofile.Format)
	for _, given := range append([]GivenSetting{{"title", s.Title}, {"about", s.About}}, s.Settings.Given()...) {
		if given.Name == "tweak" {
			out = appendList(out, "tweak", s.Settings.Tweaks)
		} else if given.Text != "" {
			out = fmt.Appendf(out, "%s: %s\n", given.Name, yamlfile.Write(given.Text))
		}
	}
	if s.OpenAt != (Moment{}) {
		out = fmt.Appendf(out, "open-at: %s\n", strings.TrimPrefix(s.OpenAt.format(), "at "))
	}
	out = appendList(out, "script", s.Script)
	return appendList(out, "expect", s.Expect)
}

// SavedIn returns the scenario as it must be written for [Load] to read it from a file in dir: with a
// relative rtt path starting from there.
func (s Scenario) SavedIn(dir string) Scenario {
	if s.Settings.RTT == "" || filepath.IsAbs(s.Settings.RTT) {
		return s
	}
	if rtt, err := filepath.Abs(s.Settings.RTT); err == nil {
		s.Settings.RTT = rtt // still right if no relative path leads there
	}
	if dir, err := filepath.Abs(dir); err == nil {
		if rtt, err := filepath.Rel(dir, s.Settings.RTT); err == nil {
			s.Settings.RTT = filepath.ToSlash(rtt)
		}
	}
	return s
}

func appendList[T string | Action | Expectation](out []byte, key string, items []T) []byte {
	if len(items) > 0 {
		out = fmt.Appendf(out, "%s:\n", key)
	}
	for _, item := range items {
		out = fmt.Appendf(out, "  - %s\n", yamlfile.Write(fmt.Sprint(item)))
	}
	return out
}
