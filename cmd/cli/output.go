package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/suite"
)

// output is a file that a flag asks a command to write.
type output struct {
	flag    string // such as "--trace"
	holds   string // such as "trace"
	example string // a fitting name
}

// create opens the file before the work starts, so that a wrong path costs no wait. It never replaces
// a file that the command reads, nor a scenario, whose name is easily typed in the wrong place.
func (o output) create(path string, inputs []string) (*os.File, error) {
	if path == "-" || path == "" {
		return nil, fmt.Errorf("%s needs a file, since standard output has the summary: try %[1]s %s", o.flag, o.example)
	}
	if target, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return nil, fmt.Errorf("the %s would overwrite %s, which this run reads: give %s another file", o.holds, input, o.flag)
			}
		}
		if suite.IsScenarioFile(path) {
			if _, err := scenario.Load(path); err == nil {
				return nil, fmt.Errorf("the %s would overwrite the scenario %s: give %s another file", o.holds, path, o.flag)
			}
		}
	}
	// Not os.Create, which also opens for reading: a pipe would then never learn that its reader has left.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, o.failure(err)
	}
	return file, nil
}

// fill writes the whole of a file that create has opened, and closes it.
func (o output) fill(file *os.File, content []byte) error {
	_, err := file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return o.failure(err)
	}
	return nil
}

func (o output) failure(err error) error {
	return fmt.Errorf("cannot write the %s: %w: give %s another file", o.holds, err, o.flag)
}

// checkFolder refuses a file in the place of a folder. The folder need not exist yet.
func checkFolder(flag, dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s %s is a file: name a folder", flag, dir)
	}
	return nil
}

// saveScenario writes dir/stem.yaml, or a numbered file beside it if that one holds something else.
func saveScenario(dir, stem string, s scenario.Scenario) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	content := s.SavedIn(dir).Marshal()
	stem = filepath.Join(dir, stem)
	for path, copies := stem+".yaml", 2; ; path, copies = fmt.Sprintf("%s-%d.yaml", stem, copies), copies+1 {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			_, err = file.Write(content)
			return path, errors.Join(err, file.Close())
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		if old, err := os.ReadFile(path); err == nil && string(old) == string(content) {
			return path, nil
		}
	}
}
