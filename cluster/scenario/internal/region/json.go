package region

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
)

const jsonShape = `{"FROM": {"TO": MILLISECONDS}}`

// value is a JSON value with its key and its line. Decoding into maps would lose those lines, and hide
// repeated keys.
type value struct {
	key, text string
	line      int
	opener    json.Delim // of an object or an array
	members   []value
}

type jsonReader struct {
	*json.Decoder
	text          string
	line, counted int // the line at that offset
}

// next reads one value of a text that is known to be valid, which also bounds its depth.
func (in *jsonReader) next() value {
	token, _ := in.Token()
	end := int(in.InputOffset())
	in.line, in.counted = in.line+strings.Count(in.text[in.counted:end], "\n"), end
	v := value{text: fmt.Sprint(token), line: in.line}
	if token == nil {
		v.text = ""
	}
	if v.opener, _ = token.(json.Delim); v.opener == 0 {
		return v
	}
	for in.More() {
		var key string
		if v.opener == '{' {
			key = in.next().text
		}
		member := in.next()
		member.key = key
		v.members = append(v.members, member)
	}
	_, _ = in.Token() // the closing bracket
	return v
}

func (t *Table) readJSON(text string) error {
	if syntax, bad := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); bad {
		line := strings.Count(text[:min(int(syntax.Offset), len(text))], "\n") + 1
		return t.errorAt(line, fmt.Errorf("this is not valid JSON (%s): write %s", prose.Printable(syntax.Error()), jsonShape))
	}
	in := &jsonReader{Decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	in.UseNumber()
	root := in.next()
	isData := func(v value) bool { return prose.Fold(v.key) == "data" }
	if !slices.ContainsFunc(root.members, isData) {
		return t.readJSONTable(root)
	}
	for _, member := range root.members {
		if !isData(member) {
			continue
		}
		if err := t.readJSONTable(member); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) readJSONTable(table value) error {
	if table.opener != '{' {
		if found, err := t.readSheet(sheetOf(table.members)); found {
			return err
		}
		return t.errorAt(table.line, errors.New("expected an object here, or a list of pairs: write "+jsonShape))
	}
	for _, from := range table.members {
		if from.opener != '{' {
			continue // a remark beside the regions, such as a date
		}
		for _, to := range from.members {
			if err := t.addJSON(from.key, to); err != nil {
				return t.errorAt(to.line, err)
			}
		}
	}
	return nil
}

// addJSON enters a figure, or the typical one of an object of statistics.
func (t *Table) addJSON(from string, to value) error {
	if to.opener != '{' {
		return t.add(from, to.key, to.text, time.Millisecond)
	}
	var headings []string
	for _, statistic := range to.members {
		headings = append(headings, statistic.key)
	}
	typical, unit, err := t.typicalColumn(headings)
	if err != nil {
		return err
	}
	if len(headings) == 1 && !namesRoundTrip(headings[0]) {
		return errors.New("expected a figure here, not an object: write " + jsonShape)
	}
	return t.add(from, to.key, to.members[typical].text, unit)
}

// sheetOf lays out a list of objects under a header of their keys, and a list of lists as it is.
func sheetOf(records []value) sheet {
	const mostKeys = 64 // every row has a cell for each
	var keys []string
	var body sheet
	for _, record := range records {
		var cells []string
		for column, field := range record.members {
			if record.opener == '{' {
				if column = slices.Index(keys, field.key); column < 0 && len(keys) < mostKeys {
					column, keys = len(keys), append(keys, field.key)
				}
			}
			if column >= 0 {
				cells = append(cells, make([]string, max(column+1-len(cells), 0))...)
				cells[column] = field.text
			}
		}
		body.addRow(record.line, cells)
	}
	var s sheet
	s.addRow(0, keys)
	s.rows = append(s.rows, body.rows...)
	return s
}
