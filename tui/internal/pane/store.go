package pane

import "fmt"

// maxValueShown keeps a store of large values quick to draw.
const maxValueShown = 256

// drawStore shows the newest keys of the selected party's store.
func (s *Scene) drawStore(a area) {
	page := s.StorePage(a.Sub(0, 0, a.W-4, a.H))
	inside := box(a, page.Title, legend(accent, "↑↓", "party"), legend(accent, "o", "open"))
	head, rest := inside.CutTop(1)
	head.WriteAll(page.Lines)
	rest.WriteAll(lastOf(page.Lines[1:], rest.H))
}

// StorePage lists the selected party's store.
func (s *Scene) StorePage(a area) Page {
	party := s.party(s.Party)
	page := Page{
		Title: fmt.Sprintf("Store of %v", s.Party),
		Lines: []line{dim.Text("height ").Add(plain, fmt.Sprint(party.Height)).Add(dim, "  state ").Add(plain, party.State.Short())},
	}
	entries := s.state.Contents(s.Party)
	for _, e := range entries {
		page.Lines = append(page.Lines, entry(e.Key, e.Value[:min(len(e.Value), maxValueShown)]))
	}
	if party.Crashed {
		page.Lines = append(page.Lines, dim.Text("The party is down."))
	} else if len(entries) == 0 {
		page.Lines = append(page.Lines, a.Wrap(dim.Text("Empty: ").Add(accent, "t").Add(dim, " submits a transaction."), 0)...)
	}
	return page
}
