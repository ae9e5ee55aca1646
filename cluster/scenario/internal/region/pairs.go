package region

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// pairs is a table with one sender and one receiver in each row.
type pairs struct {
	header   row // without cells, if there is none
	body     sheet
	from, to int
}

// widestPairs bounds the search for the two columns of regions.
const widestPairs = 32

var (
	senderHeading   = regexp.MustCompile(`^(region)?(from|src|source|origin|sender|sending|client)(region|site|city|name|location)?$`)
	receiverHeading = regexp.MustCompile(`^(region)?(to|dst|dest|destination|target|receiver|receiving|server)(region|site|city|name|location)?$`)
)

// findPairs looks for two columns of regions. Either their headings say so, or they name some of the
// same regions in rows that have figures.
func (s sheet) findPairs() (pairs, bool) {
	for i, r := range s.rows {
		from := slices.IndexFunc(r.cells, func(cell string) bool { return senderHeading.MatchString(key(cell)) })
		to := slices.IndexFunc(r.cells, func(cell string) bool { return receiverHeading.MatchString(key(cell)) })
		// A matrix may have both words too, above its labels and above its figures.
		isPair := func(r row) bool {
			return r.cell(from) != "" && isWords(r.cell(to)) && slices.ContainsFunc(r.cells, isFigure)
		}
		if from >= 0 && to >= 0 {
			if slices.ContainsFunc(s.rows[i+1:], isPair) {
				return pairs{r, sheet{s.separator, s.rows[i+1:]}, from, to}, true
			}
			break
		}
	}
	named := s.namedColumns()
	for to := range named {
		for from := range to {
			if first := s.firstPair(named[from], named[to]); first >= 0 {
				list := pairs{body: sheet{s.separator, s.rows[first:]}, from: from, to: to}
				if first > 0 && s.rows[first-1].cell(to) != "" && !slices.ContainsFunc(s.rows[first-1].cells, isFigure) {
					list.header = s.rows[first-1]
				}
				return list, true
			}
		}
	}
	return pairs{}, false
}

// namedColumns returns for each column the names that it holds, by the index of each row that has figures.
func (s sheet) namedColumns() (named [widestPairs]map[int]string) {
	for i, r := range s.rows {
		if !slices.ContainsFunc(r.cells, isFigure) {
			continue
		}
		for column, cell := range r.cells[:min(len(r.cells), widestPairs)] {
			if named[column] == nil {
				named[column] = map[int]string{}
			}
			if isWords(cell) {
				named[column][i] = cell
			}
		}
	}
	return named
}

// firstPair returns the first row that has both a sender and a receiver, provided that some sender is
// another row's receiver. Otherwise it returns -1.
func (s sheet) firstPair(senders, receivers map[int]string) int {
	first, sends := len(s.rows), map[string]bool{}
	for i, sender := range senders {
		if receivers[i] != "" {
			first, sends[sender] = min(first, i), true
		}
	}
	for i, receiver := range receivers {
		if sends[receiver] && senders[i] != "" && senders[i] != receiver {
			return first
		}
	}
	return -1
}

// figureColumns returns the columns in which some row has a figure.
func (list pairs) figureColumns() (columns []int) {
	var seen [widestPairs]bool
	for _, r := range list.body.rows {
		for column, cell := range r.cells[:min(len(r.cells), widestPairs)] {
			if !seen[column] && column != list.from && column != list.to && isFigure(cell) {
				seen[column], columns = true, append(columns, column)
			}
		}
	}
	return columns
}

func (t *Table) readPairs(list pairs) error {
	columns := list.figureColumns()
	for column, heading := range list.header.cells {
		// The column that was meant must not be passed over because its figures are unreadable.
		if namesRoundTrip(heading) && !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	var headings []string
	for _, column := range columns {
		headings = append(headings, list.header.cell(column))
	}
	typical, unit, err := t.typicalColumn(headings)
	if err != nil {
		return t.errorAt(max(list.header.line, list.body.rows[0].line-1, 1), err)
	}
	figures := sheet{separator: list.body.separator}
	for _, r := range list.body.rows {
		from, to, figure := r.cell(list.from), r.cell(list.to), r.cell(columns[typical])
		switch width := len(list.header.cells); {
		case slices.Equal(r.cells, list.header.cells), (from == "" || to == "") && !isFigure(figure):
			continue // the header again, a row of units or a note
		case width > 0 && len(r.cells) > width && slices.ContainsFunc(r.cells[width:], hasDigit):
			err = errors.New("this row has more figures than there are headings: put quotes around figures with decimal commas")
		default:
			err = t.add(strings.TrimSuffix(from, "."), strings.TrimSuffix(to, "."), figure, unit)
		}
		if err != nil {
			return t.errorAt(r.line, err)
		}
		figures.addRow(r.line, []string{figure})
	}
	return t.checkCommas(figures)
}
