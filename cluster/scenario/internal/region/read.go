package region

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"sync"

	"simplexlab/cluster/scenario/internal/textfile"
)

const maxFileSize = 1 << 20

// last keeps the file that was read last. A search resolves one scenario thousands of times, and a pipe
// can be read only once.
var last struct {
	sync.Mutex
	info  fs.FileInfo
	table *Table
}

// Load reads a table of round trips from a file.
func Load(path string) (*Table, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, textfile.Error(path, err)
	}
	last.Lock()
	defer last.Unlock()
	if os.SameFile(last.info, info) && (!info.Mode().IsRegular() || last.info.Size() == info.Size() && last.info.ModTime().Equal(info.ModTime())) {
		return last.table, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.Error(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	table, err := read(path, file)
	if err == nil {
		last.info, last.table = info, table
	}
	return table, err
}

var startsJSON = regexp.MustCompile(`^[\s\p{Zs}]*(\{|\[\s*[{\[\]])`)

// read tells the format by the content, since a pipe has no extension.
func read(name string, r io.Reader) (*Table, error) {
	text, err := textfile.Read(name, r, maxFileSize)
	if err != nil {
		return nil, err
	}
	t := newTable(name)
	switch {
	case strings.TrimSpace(text) == "":
		err = t.errorAt(0, errors.New("the file is empty: fill it with round trips, in milliseconds"))
	case startsJSON.MatchString(text):
		err = t.readJSON(text)
	default:
		err = t.readSheets(text)
	}
	if err != nil {
		return nil, err
	}
	for _, row := range t.trips {
		if len(row) > 0 {
			return t, nil
		}
	}
	return nil, t.errorAt(0, errors.New("the file holds no round trips: fill them in, in milliseconds"))
}

func (t *Table) errorAt(line int, err error) error {
	if err == nil {
		return nil
	}
	return textfile.ErrorAt(t.name, line, err)
}
