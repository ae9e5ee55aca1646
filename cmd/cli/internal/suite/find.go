package suite

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"simplexlab/cluster/scenario"
)

// Source is a scenario of the suite, or the reason why it cannot be read.
type Source struct {
	Name     string // a path or a lesson's name
	Scenario scenario.Scenario
	Err      error
	// Nameless is set if the name does not lead back to the scenario, as with standard input.
	Nameless bool
}

// Lessons returns every built-in lesson.
func Lessons() []Source {
	var sources []Source
	for _, lesson := range scenario.Lessons() {
		_, err := os.Stat(lesson.Name) // a file of the same name would hide the lesson
		sources = append(sources, Source{Name: lesson.Name, Scenario: lesson.Scenario, Nameless: err == nil})
	}
	return sources
}

// IsScenarioFile reports whether a name ends as those of scenario files do.
func IsScenarioFile(name string) bool {
	extension := strings.ToLower(filepath.Ext(name))
	return extension == ".yaml" || extension == ".yml"
}

// Folder returns the scenario files in a folder and below it, in the order of their names. It leaves
// out names that start with a dot. A folder without any is a failure, since it tests nothing.
func Folder(dir string) []Source {
	var sources []Source
	// The separator makes the walk follow dir itself if that is a symbolic link. The function below returns no error.
	root := filepath.Clean(dir) + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch hidden := path != root && strings.HasPrefix(filepath.Base(path), "."); {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden:
		case err != nil:
			sources = append(sources, Source{Name: path, Err: err})
		case !entry.IsDir() && IsScenarioFile(path):
			sources = append(sources, foundFile(path))
		}
		return nil
	})
	if len(sources) == 0 {
		return []Source{{Name: dir, Err: errors.New("the folder holds no scenario file: their names end in .yaml or .yml")}}
	}
	return sources
}

// foundFile does not open a pipe or a device that nobody named, because that could wait for ever.
func foundFile(path string) Source {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return Source{Name: path, Err: fmt.Errorf("%s is not a regular file", path)}
	}
	s, err := scenario.Load(path)
	return Source{Name: path, Scenario: s, Err: err}
}
