package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

var keyHelp = help.Model{ShortSeparator: "  ", Styles: help.Styles{
	ShortKey: canvas.Accent.Lipgloss(), ShortDesc: canvas.Dim.Lipgloss(), FullKey: canvas.Accent.Lipgloss().Width(6), FullDesc: canvas.Plain.Lipgloss(),
}}

func (m *model) openHelp() {
	page(func(_ *pane.Scene, a canvas.Area) pane.Page {
		var actions, others [][2]string
		for _, v := range scenario.Verbs() {
			actions = append(actions, [2]string{v.Usage, v.About})
		}
		actions = append(actions,
			[2]string{"PARTIES", "p2, or p1,p3, or p2..p5, or all"},
			[2]string{"LINKS", "PARTIES, or PARTIES -> PARTIES, and then maybe kind vote,ready, view 3 or value bot"},
			[2]string{"at 2s ..., at view 12 ...", "before any action: do it later"})
		for _, c := range commands() {
			others = append(others, [2]string{c.name + " " + c.arguments, c.about})
		}
		return pane.Page{Title: "Help: keys, then the protocol in a minute, then the prompt", Lines: slices.Concat(
			m.keyColumns(a, "Look", "Time"), m.keyColumns(a, "Break", "Messages"), m.keyColumns(a, "More"),
			glossary(a, "The protocol in a minute", 13, definitions(terms)), glossary(a, "Actions at the : prompt", 28, actions),
			glossary(a, "Commands at the : prompt", 28, others), m.keyColumns(a, "At the prompt"),
		)}
	})(m)
}

// keyColumns lists groups of keys side by side, if there is room.
func (m *model) keyColumns(a canvas.Area, groups ...string) []canvas.Line {
	const width = 38
	if len(groups) > 1 && a.W < 2*width {
		return slices.Concat(m.keyColumns(a, groups[0]), m.keyColumns(a, groups[1:]...))
	}
	var columns []string
	for _, name := range groups {
		var rows []key.Binding
		for i := range m.keys {
			if b := &m.keys[i]; b.group == name && b.help != "" {
				rows = append(rows, b.described(a, b.help))
			}
		}
		column := a.Markup(a.Pad(canvas.Strong.Text(name), a.W/len(groups))) + "\n" + keyHelp.FullHelpView([][]key.Binding{rows})
		columns = append(columns, column)
	}
	return append(canvas.Parse(lipgloss.JoinHorizontal(lipgloss.Top, columns...)), nil)
}

func glossary(a canvas.Area, title string, indent int, entries [][2]string) []canvas.Line {
	lines := []canvas.Line{canvas.Strong.Text(title)}
	for _, e := range entries {
		term := canvas.Accent.Text(e[0] + " ")
		if a.Width(term) > indent { // Without colour, it would run into its meaning.
			lines, term = append(lines, a.Wrap(term, 2)...), nil
		}
		lines = append(lines, a.Wrap(a.Pad(term, indent).Add(canvas.Plain, e[1]), indent)...)
	}
	return append(lines, nil)
}

// hints returns the keys that are worth naming now, by rank. Those without one stand apart.
func (m *model) hints() (ranked, fixed []*binding) {
	for i := range m.keys {
		switch b := &m.keys[i]; {
		case b.hint == "" || b.modes&m.mode() == 0 || b.home != nil && !slices.Contains(b.home, m.screen):
		case (b.group == "Time" || b.group == "Messages" && b.home != nil) && m.run.Plan().Net != scenario.Memory:
		case b.rank == 0:
			fixed = append(fixed, b)
		default:
			ranked = append(ranked, b)
		}
	}
	slices.SortStableFunc(ranked, func(a, b *binding) int { return cmp.Compare(a.rank, b.rank) })
	return ranked, fixed
}

// drawHints names as many of the present mode's keys as fit.
func (f frame) drawHints(a canvas.Area) {
	ranked, fixed := f.hints()
	width := 0
	for _, b := range fixed {
		width += f.hintWidth(a, b)
	}
	for y := range a.H {
		row := a.Sub(0, y, a.W, 1)
		if y == a.H-1 {
			f.drawHintRow(row.Sub(a.W-width+len(keyHelp.ShortSeparator), 0, width, 1), fixed)
			row.W = max(a.W-width, 0)
		}
		ranked = ranked[f.drawHintRow(row, ranked):]
	}
}

func (f frame) hintOf(a canvas.Area, b *binding) key.Binding {
	switch {
	case b.label == "space" && b.group == "Time" && !f.run.Moving():
		return b.described(a, "play")
	case b.hint == "party" && f.screen == pane.Rules:
		return b.described(a, "rule")
	case b.hint == "details" && f.screen == pane.Rules:
		return b.described(a, "tweak")
	}
	return b.described(a, b.hint)
}

// hintWidth includes the gap that follows a hint.
func (f frame) hintWidth(a canvas.Area, b *binding) int {
	hint := f.hintOf(a, b).Help()
	return a.Width(canvas.Plain.Text(hint.Key + " " + hint.Desc + keyHelp.ShortSeparator))
}

// drawHintRow returns how many of the hints it had room for. Those that name one key can be clicked.
func (f frame) drawHintRow(a canvas.Area, bindings []*binding) int {
	var hints []key.Binding
	x, gap := 0, len(keyHelp.ShortSeparator)
	for _, b := range bindings {
		width := f.hintWidth(a, b)
		if x+width-gap > a.W {
			break
		}
		if len(b.effects) == 1 {
			f.scene.Mark(a.Sub(x, 0, width-gap, 1), pane.Target{Kind: pane.OnKey, Key: b.effects[0].Keys()[0]})
		}
		hints, x = append(hints, f.hintOf(a, b)), x+width
	}
	a.WriteAll(f.hintRows.render(hints))
	return len(hints)
}

// hintRows keeps each row of hints that has been drawn, since laying one out costs as much as a pane.
type hintRows map[string][]canvas.Line

func (rows hintRows) render(hints []key.Binding) []canvas.Line {
	const most = 64 // Resizing makes ever new ones.
	var text strings.Builder
	for _, hint := range hints {
		text.WriteString(hint.Help().Key + hint.Help().Desc)
	}
	if rows[text.String()] == nil {
		if len(rows) >= most {
			clear(rows)
		}
		rows[text.String()] = canvas.Parse(keyHelp.ShortHelpView(hints))
	}
	return rows[text.String()]
}
