package scenario

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// sheet is a CSV file without its blank rows, as cut by one separator.
type sheet struct {
	name      string
	separator rune
	rows      []sheetRow
}

type sheetRow struct {
	line  int
	cells []string // as regionName gives them
	label int      // the first cell that is not empty
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t;|,])`)

// readCSVTrips reads a matrix with senders down the side and receivers along the top. The separator
// is the one under which the file is such a matrix. Commas come last, since they may be decimal.
func readCSVTrips(name, text string) (roundTrips, error) {
	separators := "\t;|,"
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separators = declared[1]
	}
	for _, separator := range separators {
		s := cutSheet(name, text, separator)
		if header, labels, found := s.findHeader(); found {
			return s.matrix(s.rows[header], s.rows[header+1:], labels)
		}
	}
	return nil, textfile.Error(name, errors.New("found no matrix: name the same regions along the top row and down the first column, with milliseconds in between, or write only JSON: "+jsonShape))
}

func cutSheet(name, text string, separator rune) sheet {
	s := sheet{name: name, separator: separator}
	in := csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.LazyQuotes = separator, -1, true
	in.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := in.Read()
		if err != nil { // with these options, only the end of the text
			return s
		}
		for i, cell := range cells {
			cells[i] = regionName(strings.Trim(prose.Trim(cell), `"'`))
		}
		if label := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); label >= 0 {
			line, _ := in.FieldPos(0)
			s.rows = append(s.rows, sheetRow{line, cells, label})
		}
	}
}

// findHeader skips titles and notes: the header is the first row that names, further right, the label
// of a row below it. It returns that row and the column of the labels.
func (s sheet) findHeader() (header, labels int, found bool) {
	last := map[string]int{}
	for i, row := range s.rows {
		if row.label+1 < len(row.cells) {
			last[row.cells[row.label]] = i
		}
	}
	for i, row := range s.rows {
		for column, cell := range row.cells {
			if below := last[cell]; below > i && column > s.rows[below].label {
				return i, s.rows[below].label, true
			}
		}
	}
	return 0, 0, false
}

func (s sheet) matrix(header sheetRow, body []sheetRow, labels int) (roundTrips, error) {
	if err := s.checkCommas(body); err != nil {
		return nil, err
	}
	trips, labelled := roundTrips{}, map[string]bool{}
	for _, row := range body {
		labelled[row.cells[row.label]] = true
	}
	for _, row := range body {
		if slices.Equal(row.cells, header.cells) || row.label > labels && !slices.ContainsFunc(row.cells, hasDigit) {
			continue // the header again, or a row of units
		}
		for column := labels + 1; column < len(row.cells); column++ {
			var err error
			switch figure := row.cells[column]; {
			case figure == "":
			case row.cells[labels] == "":
				err = errors.New("this row has figures but no region: name it in the first column")
			case column >= len(header.cells) || header.cells[column] == "":
				err = fmt.Errorf("%s stands under no region: start the top row with a corner cell, and put quotes around figures with decimal commas", prose.Quoted(figure))
			case !labelled[header.cells[column]] && strings.ContainsFunc(strings.TrimSuffix(figure, "ms"), unicode.IsLetter):
				// a column of remarks
			default:
				err = trips.add(row.cells[labels], header.cells[column], withDecimalPoint(figure))
			}
			if err != nil {
				return nil, textfile.ErrorAt(s.name, row.line, err)
			}
		}
	}
	if len(trips) == 0 {
		return nil, textfile.ErrorAt(s.name, header.line, errors.New("no figures stand under these regions: fill in the round trips in milliseconds"))
	}
	return trips, nil
}

var (
	withPoint = regexp.MustCompile(`^\d*\.\d+( ?ms)?$`)
	withComma = regexp.MustCompile(`^\d*,\d+( ?ms)?$`)
	thousands = regexp.MustCompile(`^[1-9],\d{3}( ?ms)?$`)
)

// withDecimalPoint leaves a figure such as 1,200.5 alone, so that its error quotes what the file says.
func withDecimalPoint(figure string) string {
	if withComma.MatchString(figure) {
		return strings.Replace(figure, ",", ".", 1)
	}
	return figure
}

// checkCommas makes sure that commas in figures are decimal: no figure has a decimal point, and either
// the semicolons or some figure such as 68,5 show that they do not group thousands.
func (s sheet) checkCommas(body []sheetRow) error {
	var first string
	var line int
	points, decimal := false, s.separator == ';'
	for _, row := range body {
		for _, cell := range row.cells {
			points = points || withPoint.MatchString(cell)
			if withComma.MatchString(cell) {
				decimal = decimal || !thousands.MatchString(cell)
				if first == "" {
					first, line = cell, row.line
				}
			}
		}
	}
	if first == "" || decimal && !points {
		return nil
	}
	return textfile.ErrorAt(s.name, line, fmt.Errorf("the comma in %s is ambiguous: did you mean %s or %s?",
		prose.Quoted(first), prose.Excerpt(strings.Replace(first, ",", ".", 1)), prose.Excerpt(strings.Replace(first, ",", "", 1))))
}
