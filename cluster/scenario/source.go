package scenario

import (
	"fmt"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// source remembers where a scenario's parts stood in its file. It finds them by their text, so it
// stays right when a flag overrides a setting, or a script grows or shrinks.
type source struct {
	file     string
	settings map[GivenSetting]int
	actions  map[string]int
}

func (s *source) addAction(a Action, line int) {
	if text := a.String(); s.actions[text] == 0 {
		s.actions[text] = line
	}
}

// settingError places an error at the first of the named settings that still is as the file gave it.
func (s Scenario) settingError(err error, involved ...string) error {
	if s.source == nil {
		return err
	}
	for _, name := range involved {
		for _, given := range s.Settings.Given() {
			if line := s.source.settings[given]; given.Name == name && line != 0 {
				return textfile.ErrorAt(s.source.file, line, err)
			}
		}
	}
	return err
}

func (s Scenario) actionError(a Action, err error) error {
	text := a.String()
	err = fmt.Errorf("%s: %w", prose.Quoted(text), err)
	if s.source == nil || s.source.actions[text] == 0 {
		return err
	}
	return textfile.ErrorAt(s.source.file, s.source.actions[text], err)
}
