package pane

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// letters stand for the kinds of message, in their order.
const letters = "?PVCARDNFQfbskn"

// Letters says which kind of message each letter stands for.
func Letters() string {
	var names []string
	for kind := range wire.Kind(len(letters)) {
		names = append(names, letters[kind:kind+1]+" "+kind.String())
	}
	return strings.Join(append(names[1:], names[0]), ", ")
}

// zooms are the widths of the diagram that the zoom key goes through, in δ for each 80 columns.
var zooms = [...]time.Duration{4, 2, 48, 12}

// window is the time that the diagram shows.
type window struct{ start, end time.Duration }

// window ends a little after the present, or starts at the pinned view. While the parties wait for
// their timers it stays with the last messages, rather than run on into nothing.
func (s *Scene) window(width int) window {
	delay := max(s.plan.Timing().Delay, 100*time.Microsecond)
	span := zooms[s.Zoom%len(zooms)] * delay * time.Duration(80+max(width, 80)) / 160
	start := max(min(s.now, s.quietSince()+span/8)+span/8-span, -span/32)
	if v := s.record.View(s.Pinned); v != nil && !v.Entered.Empty() {
		start = min(start, v.Began-span/32)
	}
	return window{start, start + span}
}

// quietSince returns when the last message that passes the filter arrives, or the present if none does.
func (s *Scene) quietSince() time.Duration {
	last := time.Duration(-1)
	for i := range s.record.Messages {
		if m := &s.record.Messages[i]; !s.Filter.receivers(m).Empty() {
			last = max(last, m.Sent, m.Arrives)
		}
	}
	if last < 0 {
		return s.now
	}
	return last
}

// talkedAbout returns the selected view, or the one before it as long as nothing is sent in it.
func (s *Scene) talkedAbout() wire.View {
	view := s.View()
	if s.Pinned != 0 || slices.ContainsFunc(s.record.Messages, func(m record.Message) bool { return m.View == view && !m.Kind.Recovery() }) {
		return view
	}
	return max(view-1, 1)
}

// diagram is a space-time diagram: time runs to the right, and each party has a lane.
type diagram struct {
	*Scene
	area
	window
	first, last wire.Party
	spacing     int
	view        wire.View // whose messages are drawn, unless there is a filter

	labels map[[2]int]line // by column and row: what a party did there
	heads  []head
	kinds  [wire.NumKinds]line // the legend of those in colour
	others [wire.NumKinds]line // and of those that are faint
}

type head struct {
	at   canvas.Point
	mark canvas.Span
}

func (s *Scene) drawDiagram(a area) {
	title := "Messages"
	if s.Filter.Text != "" {
		title += " /" + s.Filter.Text
	}
	inside := box(a, title)
	s.Mark(a, Target{Kind: OverViews})
	names, lanes := inside.CutLeft(digits(s.plan.N) + 4)
	lanes, axis := lanes.CutBottom(1)
	d := diagram{Scene: s, area: lanes, window: s.window(a.W), view: s.talkedAbout(), labels: map[[2]int]line{}}
	d.first, d.last = s.partiesInSight(lanes.H)
	d.spacing = max((lanes.H-1)/max(int(d.last-d.first), 1), 1)
	if shown := int(d.last-d.first) + 1; shown < s.plan.N {
		aside(a, title, dim.Text(fmt.Sprintf("parties %d-%d of %d; lines to %v", d.first, d.last, s.plan.N, s.Party)))
	} else if s.Filter.Text == "" {
		aside(a, title, dim.Text(fmt.Sprintf("view %d: its proposal, and what %v gets. ", d.view, s.Party)).Add(accent, "/all").Add(dim, " shows more"))
	}

	d.drawAxis(axis)
	d.noteOutputs()
	d.drawFlights()
	for p := d.first; p <= d.last; p++ {
		names.Write(0, d.row(p), s.marker(p))
		s.Mark(names.Sub(0, d.row(p), names.W, 1), Target{Kind: OnParty, Party: p})
		d.Sub(0, d.row(p), d.column(s.now)+1, 1).Fill(faint, "─")
	}
	d.drawMarks()
	d.markPending()
	a.Footnote(d.legend()...)
}

// legend names the marks that are in sight, and first those that are in colour.
func (d *diagram) legend() []line {
	notes := slices.Clone(d.kinds[:])
	for _, tip := range []line{legend(warn, "‖", "held"), legend(bad, "✗", "lost"), legend(plain, "▸", "in flight")} {
		if slices.ContainsFunc(d.heads, func(h head) bool { return h.mark.Text == strings.TrimSpace(tip[0].Text) }) {
			notes = append(notes, tip)
		}
	}
	for kind, note := range d.others {
		if d.kinds[kind] == nil {
			notes = append(notes, note)
		}
	}
	return append(notes, viewLegend[:3]...)
}

func (d *diagram) row(p wire.Party) int {
	return (d.H-1-int(d.last-d.first)*d.spacing)/2 + (int(p)-int(d.first))*d.spacing
}

func (d *diagram) column(t time.Duration) int { return int(d.point(t, d.first).X+1e6) - 1e6 } // rounds down

func (d *diagram) point(t time.Duration, p wire.Party) canvas.Point {
	return canvas.Point{X: float64(t-d.start) / float64(d.end-d.start) * float64(d.W), Y: float64(d.row(p)) + 0.5}
}

func (d *diagram) drawAxis(axis area) {
	step := time.Duration(1)
	for i := 0; float64(step)/float64(d.end-d.start)*float64(max(d.W, 1)) < float64(len(Clock(d.end.Truncate(step)))+3); i++ {
		step = step * [...]time.Duration{20, 25, 20}[i%3] / 10 // 1, 2, 5, 10
	}
	label := "╵now"
	if d.now > d.end {
		label = "now is " + length(d.now-d.end) + " later ▸"
	}
	width := axis.Width(plain.Text(label))
	now := min(d.column(d.now), axis.W-width)
	for t := max(d.start+step-1, 0).Truncate(step); t <= d.end; t += step {
		x, text := d.column(t), "╵"+Clock(t)
		if end := x + axis.Width(plain.Text(text)); end <= axis.W && (x > now+width || end < now) {
			axis.Put(x, 0, dim, text)
		}
	}
	axis.Put(now, 0, accent, label)
	d.Sub(d.column(d.now), 0, 1, d.H).Fill(faint, "┆")
}

// noteOutputs puts each party's outputs and timeouts on its lane.
func (d *diagram) noteOutputs() {
	for _, v := range d.record.Views() {
		if len(v.Steps) == 0 || v.Steps[len(v.Steps)-1].At < d.start {
			continue
		}
		for i := range v.Steps {
			if glyph := glyphOf(v.Steps[i].Kind); glyph != nil {
				d.label(v.Steps[i].At, v.Steps[i].Party, glyph[0])
			}
		}
	}
}

func (d *diagram) label(t time.Duration, p wire.Party, mark canvas.Span) {
	if at := [2]int{d.column(t), d.row(p)}; p >= d.first && p <= d.last && t >= d.start && t <= d.end && !slices.Contains(d.labels[at], mark) {
		d.labels[at] = append(d.labels[at], mark)
	}
}

// drawFlights draws in colour the selected view's proposals, and what the selected party hears in it. The
// rest is faint, and is left out where it would be a thicket. What a filter picks is all in colour.
func (d *diagram) drawFlights() {
	const crowd = 7
	few, plot := d.plan.N <= crowd, d.Plot()
	inStep := d.plan.Net == scenario.Memory && d.plan.Jitter == 0 && d.plan.Delays == nil && d.plan.Bandwidth == 0
	type flight struct {
		*record.Message
		near wire.Set
	}
	var coloured []flight
	for i := range d.record.Messages {
		m := &d.record.Messages[i]
		to := d.Filter.receivers(m)
		if m.Sent > d.end || max(m.Sent, m.Arrives) < d.start && !m.Waits || to.Empty() {
			continue
		}
		if d.Filter.Text == "" && m.View != d.view {
			letter := letters[m.Kind : m.Kind+1]
			if d.others[m.Kind] == nil && m.Sent >= d.start {
				d.others[m.Kind] = legend(dim, letter, m.Kind.String())
			}
			if d.label(m.Sent, m.From, canvas.Span{Style: faint, Text: letter}); m.Flies(d.now) && few {
				d.drawFlight(plot, m, to.Intersect(wire.SetOf(d.Party)), faint)
			}
			continue
		}
		near := to.Intersect(wire.SetOf(d.Party))
		if m.Kind == wire.Propose || few && (d.Filter.Text != "" && d.Filter.Text != "all" || m.Fate != event.Flying) {
			near = to
		}
		mark := canvas.Span{Style: styleOf(m), Text: letters[m.Kind : m.Kind+1]}
		d.label(m.Sent, m.From, mark)
		if d.kinds[m.Kind] == nil {
			d.kinds[m.Kind] = legend(mark.Style, mark.Text, m.Kind.String())
		}
		if !near.Empty() {
			coloured = append(coloured, flight{m, near})
		}
		if few && inStep && d.spacing > 2 && d.Shades() {
			d.drawFlight(plot, m, to.Minus(near), faint)
		}
	}
	// Messages that travel together share a line. It takes the colour of the kind that comes first in a view.
	slices.SortStableFunc(coloured, func(a, b flight) int { return cmp.Compare(b.Kind, a.Kind) })
	for _, f := range coloured {
		d.drawFlight(plot, f.Message, f.near, styleOf(f.Message))
	}
}

func (d *diagram) drawFlight(plot canvas.Plot, m *record.Message, receivers wire.Set, style canvas.Style) {
	for p := range receivers.All() {
		end, mark := d.tip(m, p, style)
		plot.Line(d.point(m.Sent, m.From), end, style)
		if mark.Text != "" && end.X >= 0 && end.Y >= 0 {
			d.heads = append(d.heads, head{end, mark})
		}
	}
}

// tip returns how far a message has come towards a party, and the mark for that place unless it has arrived.
func (d *diagram) tip(m *record.Message, p wire.Party, style canvas.Style) (canvas.Point, span) {
	from := d.point(m.Sent, m.From)
	switch {
	case m.Fate != event.Flying: // it gets some of the way that it would have gone
		mark := span{Style: warn, Text: "‖"}
		if m.Fate == event.Lost {
			mark = span{Style: bad, Text: "✗"}
		}
		return from.Towards(d.point(m.Sent+d.plan.LinkDelay(m.From, p), p), 0.6), mark
	case m.Flies(d.now):
		share := min(float64(d.now-m.Sent)/float64(max(m.Arrives-m.Sent, 1)), 1)
		if m.Waits {
			share = min(share, 0.8)
		}
		return from.Towards(d.point(m.Arrives, p), share), span{Style: style, Text: "▸"}
	}
	return d.point(m.Arrives, p), span{}
}

// markPending lets the tips of the messages be clicked, and draws the selected one on top.
func (d *diagram) markPending() {
	for i := 0; d.plan.N <= maxRing && i < len(d.Pending()); i++ {
		m := recorded(&d.Pending()[i])
		m.Waits = d.state.Manual()
		id := d.Pending()[i].ID
		end, mark := d.tip(&m, m.To.First(), accent)
		d.Mark(d.Sub(int(end.X), int(end.Y), 1, 1), Target{Kind: OnMessage, Message: id})
		if id == d.Message {
			d.Plot().Line(d.point(m.Sent, m.From), end, strong)
			defer d.Write(int(end.X)-1, int(end.Y), accent.Text("["+cmp.Or(mark.Text, "▸")+"]"))
		}
	}
}

func (d *diagram) drawMarks() {
	for _, h := range d.heads {
		d.Put(int(h.at.X), int(h.at.Y), h.mark.Style, h.mark.Text)
	}
	for p := d.first; p <= d.last; p++ {
		for x, free := 0, 0; x < d.W; x++ {
			if marks := d.labels[[2]int{x, d.row(p)}]; marks != nil {
				free = min(max(free, x), x+3) // a crowded lane shifts a label a little, and no more
				for _, mark := range marks {
					free = d.Put(free, d.row(p), mark.Style, mark.Text)
				}
			}
		}
	}
}

func styleOf(m *record.Message) canvas.Style {
	switch {
	case m.Kind == wire.Propose:
		return accent
	case m.Kind == wire.Commit || m.Kind == wire.Finalize:
		return good
	case m.Kind == wire.Malformed:
		return bad
	case m.Kind.Recovery():
		return dim
	case m.Value.IsBot():
		return warn
	case m.Kind == wire.Vote:
		return pending
	}
	return byzantine
}
