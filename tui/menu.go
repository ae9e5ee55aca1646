package tui

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/list"
	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// menu is a list to choose from, which / narrows down.
type menu struct {
	title     string
	list      list.Model
	filtering bool // keys go to the filter
}

// item is one choice of a menu.
type item struct {
	name, about string
	detail      string // shown while the cursor is on it
	first       bool   // the cursor starts on it
	choose      func() error
}

func (it item) FilterValue() string { return it.name + "\t" + it.about }

// offer opens a menu.
func (m *model) offer(title string, items ...item) {
	entries := make([]list.Item, len(items))
	for i, it := range items {
		entries[i] = it
	}
	l := list.New(entries, rows{}, 0, len(items))
	for _, show := range []func(bool){l.SetShowTitle, l.SetShowFilter, l.SetShowStatusBar, l.SetShowPagination, l.SetShowHelp} {
		show(false) // The menu's frame has the title, the filter and the count.
	}
	l.Filter = matchWords
	l.FilterInput.Cursor.SetMode(cursor.CursorStatic)
	l.Select(max(slices.IndexFunc(items, func(it item) bool { return it.first }), 0))
	m.menu = &menu{title: title, list: l}
}

// matchWords finds the items whose names are like the filter, and then those that have all its words.
func matchWords(filter string, items []string) []list.Rank {
	names := make([]string, len(items))
	for i, text := range items {
		names[i], _, _ = strings.Cut(text, "\t")
	}
	ranks, words := list.DefaultFilter(filter, names), strings.Fields(strings.ToLower(filter))
	for i, text := range items {
		lacks := func(word string) bool { return !strings.Contains(strings.ToLower(text), word) }
		if !slices.ContainsFunc(words, lacks) && !slices.ContainsFunc(ranks, func(r list.Rank) bool { return r.Index == i }) {
			ranks = append(ranks, list.Rank{Index: i})
		}
	}
	return ranks
}

// edit filters at once. The list's own Update would do so later, after a quick enter had chosen.
func (u *menu) edit(k tea.KeyMsg) {
	u.list.FilterInput, _ = u.list.FilterInput.Update(k)
	u.list.SetFilterText(u.list.FilterInput.Value())
}

func (u *menu) unfilter() {
	u.filtering = false
	u.list.ResetFilter()
}

func (u *menu) move(by int) {
	u.list.Select(max(min(u.list.Index()+by, len(u.list.VisibleItems())-1), 0))
}

func (m *model) choose() {
	if chosen, found := m.menu.list.SelectedItem().(item); found {
		m.menu = nil
		m.report(chosen.choose())
	}
}

// rows draws the items for the list.
type rows struct {
	canvas.Area
	names int // the width of that column
}

func (rows) Height() int                         { return 1 }
func (rows) Spacing() int                        { return 0 }
func (rows) Update(tea.Msg, *list.Model) tea.Cmd { return nil }

func (r rows) Render(w io.Writer, l list.Model, index int, listed list.Item) {
	it := listed.(item)
	row := r.Pad(canvas.Plain.Text("  "+it.name), r.names+4).Add(canvas.Dim, it.about)
	if index == l.Index() {
		row = r.Pad(canvas.Accent.Text("▸ "+it.name), r.names+4).Add(canvas.Strong, it.about)
	}
	_, _ = io.WriteString(w, r.Markup(row)) // The list writes to memory.
}

func (u *menu) draw(screen canvas.Area, s *pane.Scene) {
	width := min(screen.W, 80)
	measure, names, details, count := screen.Sub(0, 0, width-4, 1), 0, 0, len(u.list.Items())
	detail := func(it item) []canvas.Line { return measure.Wrap(canvas.Plain.Text(scenario.Printable(it.detail)), 0) }
	for _, listed := range u.list.Items() {
		it := listed.(item)
		if names = max(names, screen.Width(canvas.Plain.Text(it.name))); it.detail != "" {
			details = max(details, len(detail(it))+1)
		}
	}
	height := min(count+details+2, screen.H)
	frame := screen.Sub((screen.W-width)/2, (screen.H-height)/2, width, height)
	inside := frame.Box(canvas.Accent, canvas.Strong.Text(scenario.Printable(u.title)))
	choices, below := inside.CutTop(max(inside.H-details, min(count, 3)))
	s.Mark(frame, pane.Target{Kind: pane.OnOverlay})

	u.list.SetDelegate(rows{choices, names})
	u.list.SetSize(choices.W, choices.H)
	chosen, found := u.list.SelectedItem().(item)
	if found {
		choices.WriteAll(canvas.Parse(u.list.View()))
	} else {
		choices.Write(2, 0, canvas.Dim.Text("Nothing fits the filter."))
	}
	first, end := u.list.Paginator.GetSliceBounds(len(u.list.VisibleItems()))
	for i := first; i < end; i++ {
		s.Mark(choices.Sub(0, i-first, choices.W, 1), pane.Target{Kind: pane.OnItem, Index: i})
	}
	frame.Footnote(u.notes()...)
	below.Sub(0, 0, below.W, 1).Fill(canvas.Faint, "─")
	below.Sub(0, 1, below.W, below.H).WriteAll(detail(chosen))
}

func (u *menu) notes() (notes []canvas.Line) {
	if u.filtering {
		notes = append(notes, canvas.Accent.Text("/").Add(canvas.Plain, u.list.FilterValue()).Add(canvas.Cursor, " "))
	}
	if count := len(u.list.VisibleItems()); count > u.list.Paginator.PerPage {
		notes = append(notes, canvas.Dim.Text(fmt.Sprintf("%d of %d", u.list.Index()+1, count)))
	}
	return notes
}
