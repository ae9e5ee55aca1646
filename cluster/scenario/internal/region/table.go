// Package region knows the round trips between regions: read from a table as clouds and papers publish
// them, or estimated from where the clouds' regions lie.
package region

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
)

// localRoundTrip stands in between two parties of one region, where a table has a blank or a zero.
const localRoundTrip = time.Millisecond

// Table holds round trips between regions. It never changes once it is made.
type Table struct {
	name  string                              // of its file
	trips map[string]map[string]time.Duration // by the labels of sender and receiver; every label is a sender
	notes []string                            // how its figures were read
}

func newTable(name string) *Table {
	return &Table{name: prose.Printable(name), trips: map[string]map[string]time.Duration{}}
}

// Placement is a table with the label that each of a user's names stands for.
type Placement struct {
	table    *Table
	labels   map[string]string
	notes    []string
	mirrored bool // a note says so already
}

// Place finds each name among the table's labels.
func (t *Table) Place(names []string) (*Placement, error) {
	p := &Placement{table: t, labels: map[string]string{}, notes: slices.Clone(t.notes)}
	labels := slices.Sorted(maps.Keys(t.trips))
	for _, name := range names {
		if p.labels[name] != "" {
			continue
		}
		switch found := matches(name, labels); len(found) {
		case 0:
			return nil, fmt.Errorf("in %s, %w", t.name, prose.DidYouMean("unknown region "+prose.Quoted(name), "use "+prose.OneOf(typable(labels)), slipOf(name, labels)))
		case 1:
			if p.labels[name] = found[0]; found[0] != name {
				p.note("%s is the table's %s", prose.Excerpt(name), prose.Quoted(found[0]))
			}
		default:
			return nil, fmt.Errorf("in %s, %s fits several regions: use %s", t.name, prose.Quoted(name), prose.OneOf(typable(found)))
		}
	}
	return p, nil
}

// RoundTrip returns the time between two parties in the named regions. It is 0 only if the table says
// so of two different regions.
func (p *Placement) RoundTrip(from, to string) (time.Duration, error) {
	from, to = p.labels[from], p.labels[to]
	there, measured := p.table.trips[from][to]
	back, measuredBack := p.table.trips[to][from]
	switch {
	case there > 0:
		return there, nil
	case from == to:
		p.note("where the table has no round trip within a region, it is taken to be %v", localRoundTrip)
		return localRoundTrip, nil
	case back > 0: // the empty half of a triangle may be blank, or filled with zeros
		if !p.mirrored {
			p.mirrored = true
			p.note("where the table gives one direction only, as from %s to %s, the other is taken to be the same", prose.Excerpt(to), prose.Excerpt(from))
		}
		return back, nil
	case measured || measuredBack:
		return 0, nil
	}
	return 0, fmt.Errorf("%s has no round trip from %s to %s, or back: add that figure, or choose other regions",
		p.table.name, prose.Excerpt(from), prose.Excerpt(to))
}

// Notes says what was chosen or assumed for the round trips that have been asked for.
func (p *Placement) Notes() []string { return p.notes }

func (p *Placement) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.notes, text) {
		p.notes = append(p.notes, text)
	}
}
