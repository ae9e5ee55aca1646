package region

import (
	"errors"
	"fmt"
	"slices"

	"simplexlab/cluster/scenario/internal/prose"
)

// matrix is a table with senders down the side and receivers along the top.
type matrix struct {
	header row
	body   sheet
	labels int // the column of the senders
}

// findMatrix looks for the senders' labels at the start of the rows. Failing that, it takes them to be
// the first words in each row, as after a column of row numbers. Labels may even be numbers.
func (s sheet) findMatrix() (matrix, bool) {
	atStart, found := s.findHeader(func(column, labels int) bool { return column > labels })
	if found && atStart.labelledByWords() {
		return atStart, true
	}
	s.rows = slices.Clone(s.rows)
	for i, r := range s.rows {
		s.rows[i].label = max(slices.IndexFunc(r.cells, isWords), r.label)
	}
	elsewhere, foundElsewhere := s.findHeader(func(column, labels int) bool { return column != labels })
	if foundElsewhere && elsewhere.labelledByWords() {
		return elsewhere, true
	}
	return atStart, found
}

func (m matrix) labelledByWords() bool {
	return slices.ContainsFunc(m.body.rows, func(r row) bool { return isWords(r.cell(m.labels)) })
}

// findHeader skips titles and notes: the header is the first row that names the label of a row below
// it, in a column that may hold figures.
func (s sheet) findHeader(holdsFigures func(column, labels int) bool) (matrix, bool) {
	lastLabelled := map[string]int{}
	for i, r := range s.rows {
		if label := r.cells[r.label]; r.label+1 < len(r.cells) || isWords(label) && slices.ContainsFunc(r.cells, isFigure) {
			lastLabelled[identity(label)] = i
		}
	}
	delete(lastLabelled, "")
	for i, r := range s.rows {
		for column, cell := range r.cells {
			if below := lastLabelled[identity(cell)]; below > i && holdsFigures(column, s.rows[below].label) {
				return matrix{r, sheet{s.separator, s.rows[i+1:]}, s.rows[below].label}, true
			}
		}
	}
	return matrix{}, false
}

// receivers returns the header, with a row's label in the place of each other spelling of it. It also
// tells which columns have such a row.
func (m matrix) receivers() (names []string, labelled []bool) {
	labels, spellings := map[string]bool{}, map[string][]string{}
	for _, r := range m.body.rows {
		if label := r.cells[r.label]; !labels[label] {
			labels[label], spellings[identity(label)] = true, append(spellings[identity(label)], label)
		}
	}
	inHeader := map[string]bool{}
	for _, name := range m.header.cells {
		inHeader[name] = true
	}
	for _, name := range m.header.cells {
		if same := spellings[identity(name)]; name != "" && !labels[name] && len(same) == 1 && !inHeader[same[0]] {
			name = same[0]
		}
		names, labelled = append(names, name), append(labelled, labels[name])
	}
	return names, labelled
}

func (t *Table) readMatrix(m matrix) error {
	if err := t.checkCommas(m.body); err != nil {
		return err
	}
	unit := t.unitUnder(m.header.cell(m.labels))
	receivers, labelled := m.receivers()
	for _, r := range m.body.rows {
		if slices.Equal(r.cells, m.header.cells) || r.label > m.labels && !slices.ContainsFunc(r.cells, hasDigit) {
			continue // the header again, or a row of units
		}
		for column, figure := range r.cells {
			var err error
			switch {
			case figure == "" || column == m.labels:
			case column < m.labels && (column >= len(labelled) || !labelled[column]):
				// row numbers, or the like
			case r.cell(m.labels) == "":
				err = errors.New("this row has figures but no region: name it in the first column")
			case m.header.cell(column) == "":
				err = fmt.Errorf("%s stands under no region: start the top row with a corner cell, and put quotes around figures with decimal commas", prose.Quoted(figure))
			case !labelled[column] && isWords(figure):
				// a column of remarks
			default:
				err = t.add(r.cells[m.labels], receivers[column], figure, unit)
			}
			if err != nil {
				return t.errorAt(r.line, err)
			}
		}
	}
	return nil
}

func hasDigit(cell string) bool { return digits(cell) != "" }
