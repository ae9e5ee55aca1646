package tui

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
)

func (m *model) scriptLines() []string { return actionLines(m.run.Scenario().Script) }

// unsaved reports whether the run has actions that are in no file.
func (m *model) unsaved() bool { return !slices.Equal(m.saved, m.scriptLines()) }

// rescue keeps unsaved actions in a temporary file, and says how to get them back. If no file can be
// written, it gives the scenario itself.
func (m *model) rescue() string {
	if !m.unsaved() {
		return ""
	}
	text := m.run.Saved().SavedIn(os.TempDir()).Marshal()
	file, err := os.CreateTemp("", "simplexlab-*.yaml")
	if err == nil {
		_, err = file.Write(text)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Sprintf("Your actions were not saved, and no temporary file can hold them (%v).\nTo get them back, put this in a file and open it:\n\n%s", err, m.run.Saved().Marshal())
	}
	path := file.Name()
	if strings.ContainsFunc(path, func(r rune) bool {
		return r != filepath.Separator && strings.ContainsRune(" \t\n\"'\\$`&|;<>()*?[]#~!{}", r)
	}) {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return fmt.Sprintf("Your actions were not saved. To get them back:\n  simplexlab %s\n", path)
}

// askFile offers the first name that is free.
func (m *model) askFile() {
	name := "run.yaml"
	for i := 2; exists(name); i++ {
		name = fmt.Sprintf("run-%d.yaml", i)
	}
	m.ask("save " + name)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// save writes the run as it is now, and asks before it replaces a file.
func (m *model) save(path string) error {
	if path == "" {
		return errors.New("save to which file? try save run.yaml")
	}
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			path = filepath.Join(home, rest)
		}
	}
	text := m.run.Saved().SavedIn(filepath.Dir(path)).Marshal()
	script := m.scriptLines()
	saved := func(err error) error {
		if err != nil {
			return fmt.Errorf("cannot save: %w", err)
		}
		m.saved = script
		replays := "replays it, and without run it opens at this moment"
		if m.run.Plan().Net == scenario.Loopback {
			replays = "repeats its actions"
		}
		m.say(canvas.Good, fmt.Sprintf("✓ saved: simplexlab run %s %s", path, replays))
		if omitted := m.run.Omitted(); omitted > 0 {
			m.flash = m.flash.Add(canvas.Warn, fmt.Sprintf(", but for the last %d requests, which no file has room for", omitted))
		}
		return nil
	}
	err := create(path, text)
	if !errors.Is(err, fs.ErrExist) {
		return saved(err)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file: give a file's name", path)
	}
	m.offer(path+" exists",
		item{name: "keep", about: "leave the file alone, and choose another name", choose: func() error { m.askFile(); return nil }},
		item{name: "replace", about: "write this run over it", choose: func() error { return saved(replace(path, text)) }})
	return nil
}

// create fails if the file exists, and leaves none if it cannot write all of it.
func create(path string, text []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one to report
	}
	return err
}

// replace keeps the old file unless the new one is whole.
func replace(path string, text []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	if err := create(draft, text); err != nil {
		return err
	}
	err := os.Rename(draft, path)
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to report
	}
	return err
}
