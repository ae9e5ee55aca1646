package pane

import (
	"fmt"
	"slices"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// drawMatrix gives each link a cell, with the harm that is done to it or else a message on it. Where
// there are more parties than rows or columns, neighbours share one, and it shows the worst of their links.
func (s *Scene) drawMatrix(a area, k *key) {
	n := s.plan.N
	perRow := (n + max(a.H-1, 1) - 1) / max(a.H-1, 1)
	names := digits(n) + 7
	if perRow > 1 {
		names += digits(n) + 1
	}
	notes := 0
	if a.W-names >= min(n, 20)+10 {
		notes = 10
	}
	if notes > 0 && perRow > 1 { // The note of a shared row names its party.
		notes += digits(n) + 3
	}
	if s.plan.Regions != nil && perRow == 1 && a.W-names >= 2*n+32 { // There is room for the regions too.
		notes = 32
	}
	room := max(a.W-names-notes, 1)
	perColumn := (n + room - 1) / room
	rows, columns := (n+perRow-1)/perRow, (n+perColumn-1)/perColumn
	width := min(room/columns, 4)

	harmed, flying := make([]harm, rows*columns), make([]*record.Message, rows*columns)
	cell := func(from, to wire.Party) int { return int(from-1)/perRow*columns + int(to-1)/perColumn }
	for from := wire.Party(1); int(from) <= n && (s.ruled || s.Sides != nil); from++ {
		for to := range s.plan.Parties().Without(from).All() {
			harmed[cell(from, to)] = max(harmed[cell(from, to)], harmOf(s.link(from, to)))
		}
	}
	for f := range s.state.Flights {
		m := &record.Message{View: f.Packet.View, Value: f.Packet.Value, Kind: f.Packet.Kind, From: f.From, To: f.To, Fate: event.Flying}
		for to := range s.Filter.receivers(m).All() {
			if shown := &flying[cell(f.From, to)]; *shown == nil || m.Kind < (*shown).Kind || m.Kind == (*shown).Kind && m.Value.IsBot() {
				*shown = m
			}
		}
	}

	for column, free := 0, 0; column < columns; column++ {
		if x := names + column*width; x >= free && x+digits(column*perColumn+1) <= a.W {
			free = a.Put(x, 0, dim, fmt.Sprint(column*perColumn+1)) + 1
		}
	}
	tags := s.sideTags()
	for row := range rows {
		first, last := wire.Party(row*perRow+1), wire.Party(min((row+1)*perRow, n))
		band := a.Sub(0, row+1, a.W, 1)
		s.drawSenders(band, k, first, last, names, names+columns*width+1, tags)
		for column := range columns {
			mark := k.harm(harmed[row*columns+column])
			if m := flying[row*columns+column]; m != nil && harmed[row*columns+column] == unharmed {
				mark = k.message(m)
			} else if m != nil && width > 1 {
				mark = mark.Join(k.message(m))
			}
			if perRow > 1 || perColumn > 1 || row != column {
				band.Write(names+column*width, 0, mark)
			}
		}
	}
	if i := s.Cursor(); i >= 0 {
		m := &s.Pending()[i]
		at, letter := cell(m.From, m.To), k.message(new(recorded(m)))[0]
		a.Write(names+at%columns*width-1, at/columns+1, accent.Text("[").Add(letter.Style.Solid(), letter.Text).Add(accent, "]"))
	}
}

// drawSenders names the parties of a row, and after its cells tells of the one that is most worth it.
func (s *Scene) drawSenders(a area, k *key, first, last wire.Party, cells, notes int, tags []line) {
	shown, name := first, first.String()
	if last > first {
		name += fmt.Sprintf("-%d", last)
	}
	text := plain.Text(" " + name)
	if first <= s.Party && s.Party <= last {
		shown, text = s.Party, accent.Text("▸"+name)
	}
	side := tags[shown-1]
	for p := first; p <= last; p++ {
		if s.troubled(p) && !s.troubled(shown) {
			shown = p
		}
		if !slices.Equal(tags[p-1], tags[first-1]) {
			side = warn.Text("±")
			k.split = legend(warn, "±", "on several sides")
		}
	}
	a.Write(0, 0, text)
	if leader := s.plan.Leaders.Of(s.Front()); first <= leader && leader <= last {
		a.Put(cells-4, 0, warn, "★")
	}
	a.Write(cells-3, 0, side)
	note := s.status(shown)
	if s.troubled(shown) && last > first {
		note = plain.Text(shown.String() + " ").Join(note)
	} else if !s.troubled(shown) {
		note = dim.Text(fmt.Sprintf("v%d ", s.party(shown).View))
		note = note.Join(s.timer(shown, min(max(a.W-notes-a.Width(note), 0), 8)))
	}
	if s.plan.Regions != nil && first == last {
		note = a.First(a.W-notes, a.Pad(note, 13).Add(dim, " "+scenario.Printable(s.plan.Regions[shown-1])), note)
	}
	if a.W-notes >= 8 {
		a.Write(notes, 0, note)
	}
	s.Mark(a, Target{Kind: OnParty, Party: shown})
}
