package scenario

import (
	"fmt"
	"path/filepath"
	"strings"

	"simplexlab/cluster/scenario/internal/yamlfile"
)

// Marshal writes the scenario as a file that [Read] gives back unchanged.
func (s Scenario) Marshal() []byte {
	out := fmt.Appendf(nil, "format: %d\n", fileFormat)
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
