package tui

import (
	"cmp"
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// primer is the protocol in as few words as the screens need.
var primer = [][2]string{
	{"view", "A round with one leader (★), who proposes one block. The others vote for it if it is safe."},
	{"○ prepared", "Enough parties back the block for a later one to extend it. The party moves on to the next view."},
	{"● committed", "The block is final, and so are its ancestors (◆). Then nobody can disable its view, or prepare another block in it."},
	{"× disabled", "Later blocks may skip the view. Parties ask for this when their timer runs out (!), by backing ⊥ in place of a block."},
	{"safe block", "Its parent is prepared, and every view since is disabled. So no block can skip a committed one: there is one chain."},
	{"quorum", "So many matching messages that a rule runs. The Why pane has a bar for each: ■ heard, □ still needed, · to spare."},
	{"dissent", "In strong, fast and minimmit, the parties that have voted for another block than this party has, or asked to disable."},
	{"safe, live", "In the header: whether the paper promises, as things stand, that there is one chain, and that it grows."},
	{"n, f", "There are n parties, of which the protocol withstands f that lie or fail."},
	{"δ, Δ", "A message takes δ. The protocol knows only a bound Δ on that, and sets its timers by it."},
	{"height", "How many blocks a party has applied to its key-value store. State is the hash of that store."},
}

func (m *model) openHelp() {
	page(func(_ *pane.Scene, a canvas.Area) pane.Page {
		var actions, others [][2]string
		for _, v := range scenario.Verbs() {
			actions = append(actions, [2]string{v.Usage, v.About})
		}
		actions = append(actions,
			[2]string{"PARTIES", "p2, or p1,p3, or all"},
			[2]string{"LINKS", "PARTIES, or PARTIES -> PARTIES, and then maybe kind vote,ready and view 3"},
			[2]string{"at 2s ..., at view 12 ...", "before any action: do it later"})
		for _, c := range commands() {
			others = append(others, [2]string{c.name + " " + c.arguments, c.about})
		}
		return pane.Page{Title: "Help: keys, then the protocol in a minute, then the prompt", Lines: slices.Concat(
			m.keyColumns(a, "Look", "Time"), m.keyColumns(a, "Break", "More"),
			glossary(a, "The protocol in a minute", 13, primer), glossary(a, "Actions at the : prompt", 28, actions),
			glossary(a, "Commands at the : prompt", 28, others), m.keyColumns(a, "At the prompt"),
		)}
	})(m)
}

// keyColumns lists groups of keys side by side, if there is room.
func (m *model) keyColumns(a canvas.Area, groups ...string) []canvas.Line {
	const width = 38
	var lines []canvas.Line
	for column, name := range groups {
		rows := []canvas.Line{canvas.Strong.Text(name)}
		for _, b := range m.keys {
			if b.group == name && b.help != "" {
				rows = append(rows, a.Pad(canvas.Accent.Text(b.label), 7).Add(canvas.Plain, b.help))
			}
		}
		if column == 0 || a.W < 2*width {
			lines = append(lines, append(rows, nil)...)
			continue
		}
		for y, row := range rows {
			if y == len(lines)-1 {
				lines = append(lines, nil)
			}
			lines[y] = a.Pad(lines[y], a.W/2).Join(row)
		}
	}
	return lines
}

func glossary(a canvas.Area, title string, indent int, entries [][2]string) []canvas.Line {
	lines := []canvas.Line{canvas.Strong.Text(title)}
	for _, e := range entries {
		lines = append(lines, a.Wrap(a.Pad(canvas.Accent.Text(e[0]+" "), indent).Add(canvas.Plain, e[1]), indent)...)
	}
	return append(lines, nil)
}

// drawHints names as many of the present mode's keys as fit into the last row, and then into the one
// above. Those without a rank always stand at the right.
func (m *model) drawHints(a canvas.Area) {
	bindings := slices.Clone(m.keys)
	slices.SortStableFunc(bindings, func(a, b binding) int { return cmp.Compare(a.rank, b.rank) })
	var left, right []canvas.Line
	for _, b := range bindings {
		if b.hint == "" || b.modes&m.mode() == 0 || b.group == "Time" && m.run.Plan().Net != scenario.Memory {
			continue
		}
		if b.label == "space" && !m.run.Moving() {
			b.hint = "play"
		}
		if hint := canvas.Accent.Text(b.label).Add(canvas.Dim, " "+b.hint); b.rank == 0 {
			right = append(right, hint)
		} else {
			left = append(left, hint)
		}
	}
	end := a.Fit(a.W, "  ", right...)
	a.WriteRight(a.W, a.H-1, end)
	room := a.W - a.Width(end) - 2
	for y := a.H - 1; y >= 0; y, room = y-1, a.W {
		count := len(left)
		for count > 0 && a.Width(a.Join("  ", left[:count]...)) > room {
			count--
		}
		a.Write(0, y, a.Join("  ", left[:count]...))
		if left = left[count:]; len(left) < 3 {
			return // so few would look lost in a row of their own
		}
	}
}
