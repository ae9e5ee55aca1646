package region

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
)

// sheet is a table of text without its blank rows.
type sheet struct {
	separator rune
	rows      []row
}

type row struct {
	line  int
	cells []string // as Name gives them
	label int      // the first cell that is not empty
}

func (r row) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (s *sheet) addRow(line int, cells []string) {
	for i, cell := range cells {
		cells[i] = Name(strings.Trim(prose.Trim(cell), `"'`))
	}
	if label := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); label >= 0 {
		s.rows = append(s.rows, row{line, cells, label})
	}
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t;|,])`)

// readSheets reads all the Markdown tables of a text, or else tries one separator after another until
// the text is a table of round trips. Commas come late, since they may be decimal.
func (t *Table) readSheets(text string) error {
	anyFound := false
	for _, s := range markdownSheets(text) {
		found, err := t.readSheet(s)
		if anyFound = anyFound || found; err != nil {
			return err
		}
	}
	if anyFound {
		return nil
	}
	separators := "\t;|,"
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separators = declared[1]
	}
	for _, separator := range separators {
		if found, err := t.readSheet(separatedSheet(text, separator)); found {
			return err
		}
	}
	if found, err := t.readSheet(spacedSheet(text)); found {
		return err
	}
	return t.errorAt(0, errors.New("found no matrix and no list of pairs: name the same regions along the top row and down the first column, "+
		"with milliseconds in between, or write rows of from,to,mean, or only JSON: "+jsonShape))
}

// readSheet reports whether the sheet has the shape of a table of round trips, and if so reads it.
func (t *Table) readSheet(s sheet) (found bool, err error) {
	if list, found := s.findPairs(); found {
		return true, t.readPairs(list)
	}
	if m, found := s.findMatrix(); found {
		return true, t.readMatrix(m)
	}
	return false, nil
}

func separatedSheet(text string, separator rune) sheet {
	s := sheet{separator: separator}
	in := csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.LazyQuotes = separator, -1, true
	in.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := in.Read()
		if err != nil { // with these options, only the end of the text
			return s
		}
		line, _ := in.FieldPos(0)
		s.addRow(line, cells)
	}
}

// spacedSheet reads columns that are lined up with spaces. A blank cell leaves no trace there, and would
// shift the figures after it. So the sheet is empty unless all rows are full, apart from the top corner.
func spacedSheet(text string) sheet {
	var s sheet
	for i, line := range strings.Split(text, "\n") {
		if !strings.HasPrefix(line, "#") {
			s.addRow(i+1, strings.Fields(line))
		}
	}
	if len(s.rows) < 2 {
		return sheet{}
	}
	width, top := len(s.rows[1].cells), &s.rows[0]
	if len(top.cells) == width-1 {
		top.cells, top.label = slices.Insert(top.cells, 0, ""), 1
	}
	if slices.ContainsFunc(s.rows, func(r row) bool { return len(r.cells) != width }) {
		return sheet{}
	}
	return s
}

var (
	markdownRule = regexp.MustCompile(`^[\s|:]*-[\s:-]*\|[\s|:-]*$`)
	markdownLink = regexp.MustCompile(`\[([^\]]*)\]\([^)]*\)`)
	markup       = strings.NewReplacer("*", "", "`", "", "<br>", " ", "<br/>", " ", "<br />", " ", "&nbsp;", " ", `\|`, "/", `\`, "")
)

// markdownSheets returns each table: a row, a rule of dashes under it, and the rows that follow.
func markdownSheets(text string) (sheets []sheet) {
	lines, inTable := strings.Split(text, "\n"), false
	for i, line := range lines {
		line = prose.Trim(line)
		switch {
		case line == "" || markdownRule.MatchString(line):
			continue
		case !strings.Contains(line, "|"):
			inTable = false
		case i+1 < len(lines) && markdownRule.MatchString(lines[i+1]) && (!inTable || prose.Trim(lines[i-1]) == ""):
			sheets, inTable = append(sheets, sheet{separator: '|'}), true
		}
		if inTable {
			// A row may leave out its outer bars, unless its first cell is empty.
			cells := strings.Split(strings.TrimPrefix(markup.Replace(markdownLink.ReplaceAllString(line, "$1")), "|"), "|")
			for c, cell := range cells {
				cells[c] = strings.Trim(prose.Trim(cell), "_")
			}
			sheets[len(sheets)-1].addRow(i+1, cells)
		}
	}
	return sheets
}

// checkCommas makes sure that commas in figures are decimal: no figure has a decimal point, and either
// the semicolons or some figure such as 68,5 show that they do not group thousands.
func (t *Table) checkCommas(body sheet) error {
	var first string
	var line int
	points, decimal := false, body.separator == ';'
	for _, r := range body.rows {
		for _, cell := range r.cells {
			points = points || withPoint.MatchString(cell)
			if withComma.MatchString(cell) {
				decimal = decimal || !thousands.MatchString(cell)
				if first == "" {
					first, line = cell, r.line
				}
			}
		}
	}
	if first == "" || decimal && !points {
		return nil
	}
	return t.errorAt(line, fmt.Errorf("the comma in %s is ambiguous: write every figure with a decimal point, and with no comma between thousands", prose.Quoted(first)))
}
