package pane

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/wire"
)

// maxRoads is the most parties whose links have room for a lane in each direction.
const maxRoads = 4

// maxUnframed is the most parties that can be told from their links without a frame around each.
const maxUnframed = 10

// ring is the parties as cards in a circle, with their links between them.
type ring struct {
	*Scene
	area
	key   *key
	cards []image.Rectangle // by party, from 0
	tags  []line            // the same, for their sides of a partition
	// mesh says that there is room for every link and message. Otherwise the ring shows its rim, harmed
	// links, proposals, and all that concerns the selected party.
	mesh bool
}

// newRing takes the largest cards that leave room for the links. It returns nil if none do.
func (s *Scene) newRing(a area, k *key) *ring {
	region := min(len(s.plan.Regions), 1)
	for _, size := range []struct{ card, gap image.Point }{
		{image.Pt(22, 5+region), image.Pt(12, 5)}, {image.Pt(16, 4+region), image.Pt(6, 3)},
		{image.Pt(14, 3+region), image.Pt(2, 1)}, {image.Pt(9, 2), image.Pt(2, 0)},
	} {
		if s.plan.N > maxRing || size.card.Y == 2 && s.plan.N > maxUnframed || a.W < 2*size.card.X || a.H < 2*size.card.Y {
			continue
		}
		cards, crowded := circle(s.plan.N, image.Pt(a.W, a.H), size.card), false
		for i, c := range cards {
			crowded = crowded || slices.ContainsFunc(cards[:i], image.Rectangle{Min: c.Min.Sub(size.gap), Max: c.Max.Add(size.gap)}.Overlaps)
		}
		if !crowded {
			return &ring{s, a, k, cards, nil, s.plan.N <= maxRoads || s.plan.N <= 7 && 30*s.plan.N*s.plan.N <= a.W*a.H}
		}
	}
	return nil
}

// circle places n cards clockwise from the top, and stretches them out to the edges of the room.
func circle(n int, room, card image.Point) []image.Rectangle {
	xs, ys := make([]float64, n), make([]float64, n)
	for i := range n {
		sin, cos := math.Sincos(math.Pi * float64(2*i-1+n%2) / float64(n))
		xs[i], ys[i] = sin, -cos
	}
	stretch := func(all []float64, i, length int) int {
		if extent := slices.Max(all) - slices.Min(all); extent > 0.01 {
			return int((all[i]-slices.Min(all))/extent*float64(length) + 0.501)
		}
		return length / 2
	}
	free := room.Sub(card)
	width := min(free.X, 6*free.Y) // Most rooms are filled, so the cards keep their columns when the status takes a row.
	cards := make([]image.Rectangle, n)
	for i := range cards {
		corner := image.Pt((free.X-width)/2+stretch(xs, i, width), stretch(ys, i, free.Y))
		cards[i] = image.Rectangle{Min: corner, Max: corner.Add(card)}
	}
	return cards
}

func (r *ring) draw() {
	plot := r.Plot()
	var labels []head
	r.tags = r.sideTags()
	for _, harmed := range []bool{false, true} { // so that a harmed link keeps its colour where it crosses another
		for p := range r.plan.Parties().All() {
			for q := p + 1; int(q) <= r.plan.N; q++ {
				if out, back := r.link(p, q), r.link(q, p); harmed == (max(harmOf(out), harmOf(back)) != unharmed) {
					labels = append(labels, r.drawLink(plot, p, q, out, back)...)
				}
			}
		}
	}
	var taken []image.Rectangle
	for _, l := range labels {
		x, y := int(l.at.X)-r.Width(line{l.mark})/2, int(l.at.Y)
		taken = append(taken, image.Rect(x, y, r.Put(x, y, l.mark.Style, l.mark.Text), y+1))
	}
	for p := range r.plan.Parties().All() {
		r.drawCard(p, r.tags[p-1])
	}
	r.drawMessages(taken)
}

// ends returns where a link leaves one card and reaches the other.
func (r *ring) ends(p, q wire.Party) (from, to canvas.Point) {
	middle := func(c image.Rectangle) canvas.Point {
		return canvas.Point{X: float64(c.Min.X+c.Max.X) / 2, Y: float64(c.Min.Y+c.Max.Y) / 2}
	}
	a, b, size := middle(r.cards[p-1]), middle(r.cards[q-1]), r.cards[0].Size()
	covered := min(float64(size.X+1)/2/math.Abs(b.X-a.X), (float64(size.Y)+0.5)/2/math.Abs(b.Y-a.Y))
	return a.Towards(b, covered), b.Towards(a, covered)
}

// drawLink draws both directions as one line, and returns its labels. A cut leaves a stub at each end.
func (r *ring) drawLink(plot canvas.Plot, p, q wire.Party, out, back cluster.Link) []head {
	const stub = 0.22
	from, to := r.ends(p, q)
	worst, mine := max(harmOf(out), harmOf(back)), p == r.Party || q == r.Party
	style, rim := harms[worst].style, q == p+1 || p == 1 && int(q) == r.plan.N
	if worst == unharmed && r.tags[p-1] != nil { // Each side of a partition is a net of its own colour.
		style = sideStyle(r.Partition()[p-1])
	}
	switch {
	case !mine && !rim && (worst == unharmed && !r.mesh || out.Cut && back.Cut && r.plan.N > maxRoads):
		return nil
	case out.Cut && back.Cut:
		plot.Line(from, from.Towards(to, stub), style)
		plot.Line(to, to.Towards(from, stub), style)
		mark := r.key.harm(worst)[0]
		return []head{{from.Towards(to, stub), mark}, {to.Towards(from, stub), mark}}
	case worst == lossy:
		dashes := 2*int(max(math.Abs(to.X-from.X)/5, math.Abs(to.Y-from.Y)/2)) + 3
		for i := 0; i < dashes; i += 2 {
			plot.Line(from.Towards(to, float64(i)/float64(dashes)), from.Towards(to, (float64(i)+0.7)/float64(dashes)), style)
		}
	case worst == unharmed && (r.Crashed(p) || r.Crashed(q)):
		return nil
	default:
		plot.Line(from, to, style)
	}
	label := func(l cluster.Link, at canvas.Point) []head {
		if harmOf(l) == unharmed {
			return nil
		}
		mark := r.key.harm(harmOf(l))[0]
		if harmOf(l) == slow && (r.mesh || mine) {
			mark.Text += length(l.Delay)
		}
		return []head{{at, mark}}
	}
	if out == back {
		return label(out, from.Towards(to, 0.42)) // Links cross at their middles.
	}
	return append(label(out, from.Towards(to, stub)), label(back, to.Towards(from, stub))...)
}

func (r *ring) drawCard(p wire.Party, side line) {
	c, party := r.cards[p-1], r.party(p)
	a := r.Sub(c.Min.X, c.Min.Y, c.Dx(), c.Dy())
	r.Mark(a, Target{Kind: OnParty, Party: p})
	title, status := strong.Text(p.String()), r.status(p)
	if p == r.Party {
		title = accent.Text("▸" + p.String())
	}
	if r.plan.Leaders.Of(r.Front()) == p {
		title = title.Add(warn, " ★")
	}
	view := dim.Text("v").Add(plain, fmt.Sprint(party.View))
	if a.H < 3 {
		a.Fill(plain, " ")
		a.Write(0, 0, a.Join(" ", title, side))
		if status[0].Style == good {
			status = view.Add(plain, " ").Join(r.timer(p, max(a.W-a.Width(view)-1, 0)))
		}
		a.Write(0, 1, status)
		return
	}

	border := status[0].Style
	if border == good {
		border = dim
	}
	inside := a.Box(border, title)
	a.Footnote(a.First(a.W-4, status, line{{Style: status[0].Style, Text: strings.Fields(status[0].Text)[0]}}))
	if side != nil {
		a.WriteRight(a.W-2, 0, side)
	}
	if a.W > 16 {
		view = dim.Text("view ").Add(plain, fmt.Sprint(party.View))
	}
	rows := []line{view.Add(plain, " ").Join(r.timer(p, max(inside.W-a.Width(view)-1, 0)))}
	if r.plan.Regions != nil {
		rows = append(rows, regionName(inside, r.plan.Regions[p-1]))
	}
	rows = append(rows, r.recentViews(p, inside.W), dim.Text("height ").Add(plain, fmt.Sprint(party.Height)).Add(dim, " "+party.Head.Short()))
	inside.WriteAll(rows)
}

// regionName keeps the end of a long name, since that is where neighbouring regions differ.
func regionName(a area, region string) line {
	name := scenario.Printable(region)
	cut := strings.LastIndexAny(name, "- ")
	if cut <= 0 || a.Width(plain.Text(name)) <= a.W {
		return dim.Text(name)
	}
	start, end := []rune(name[:cut]), "…"+name[cut:]
	for len(start) > 1 && a.Width(plain.Text(string(start)+end)) > a.W {
		start = start[:len(start)-1]
	}
	return dim.Text(string(start) + end)
}

// recentViews shows what a party has made of the last views, up to the front.
func (s *Scene) recentViews(p wire.Party, width int) (row line) {
	for view := wire.View(max(int(s.Front())-(width+1)/2+1, 1)); view <= s.Front(); view++ {
		glyph := plain.Text(" ")
		if v := s.record.View(view); v != nil && marks(v, p) != nil {
			glyph = marks(v, p)[:1]
		}
		if row != nil {
			row = row.Add(plain, " ")
		}
		row = row.Join(glyph)
	}
	return row
}

// headline says how far the chain has come, in a given width.
func (s *Scene) headline(a area, width int) line {
	view := dim.Text("view ").Add(plain, fmt.Sprint(s.Front()))
	return a.Fit(width, "  ", view, s.agreement(), s.throughput())
}
