package pane

import (
	"image"
	"math"
	"slices"

	"simplexlab/cluster"
	"simplexlab/wire"
)

// longestWord is how many messages of a convoy get a letter. The selected one always does.
const longestWord = 4

// convoy is the messages that are at about one place on one link.
type convoy struct {
	from, to wire.Party
	at       image.Point
	held     bool
	word     []*cluster.Message
}

// convoys gathers the messages that the ring has room for, those that are due first.
func (r *ring) convoys() (all []*convoy) {
	byLink := map[[2]wire.Party][]*convoy{}
	for i := range r.Pending() {
		m := &r.Pending()[i]
		chosen, concerns := m.ID == r.Message, m.From == r.Party || m.To == r.Party || m.Packet.Kind == wire.Propose && !m.Held
		if m.From == m.To || !chosen && (m.Held && m.Repair || !concerns && (!r.mesh || m.Held && r.plan.N > maxRoads)) {
			continue
		}
		link, at := [2]wire.Party{m.From, m.To}, r.place(m)
		near := slices.IndexFunc(byLink[link], func(c *convoy) bool {
			gap := c.at.Sub(at)
			return c.held == m.Held && gap.X*gap.X+4*gap.Y*gap.Y <= longestWord*longestWord
		})
		if near < 0 {
			c := &convoy{from: m.From, to: m.To, at: at, held: m.Held}
			near, all, byLink[link] = len(byLink[link]), append(all, c), append(byLink[link], c)
		}
		if c := byLink[link][near]; chosen || len(c.word) < longestWord {
			c.word = append(c.word, m)
		}
	}
	return all
}

// drawMessages draws each as a letter, clear of the places that are taken. Those that travel together
// make a word behind an arrow, and those that are held wait by their sender.
func (r *ring) drawMessages(taken []image.Rectangle) {
	for _, c := range r.convoys() {
		room := r.freeRoom(image.Rectangle{Min: c.at, Max: c.at.Add(image.Pt(len(c.word)+1, 1))}.Sub(image.Pt(len(c.word)/2, 0)), taken)
		taken = append(taken, room)
		x, y, tip, arrow := room.Min.X, room.Min.Y, room.Max.X-1, r.arrow(c)
		if arrow == "◂" {
			x, tip = x+1, x
		}
		r.Put(tip, y, styleOf(new(recorded(c.word[0]))), arrow)
		for i, m := range c.word {
			letter := r.key.message(new(recorded(m)))[0]
			if !m.Held {
				letter.Style = letter.Style.Solid()
			}
			r.Put(x+i, y, letter.Style, letter.Text)
			r.Mark(r.Sub(x+i, y, 1, 1), Target{Kind: OnMessage, Message: m.ID})
			if m.ID == r.Message { // Nothing may cover it.
				defer r.Write(x+i-1, y, accent.Text("[").Add(letter.Style, letter.Text).Add(accent, "]"))
			}
		}
	}
}

// place says how far a message has come. Where links are few, it keeps to the right of its line, as on a road.
func (r *ring) place(m *cluster.Message) image.Point {
	share := 0.0
	if !m.Held {
		share = min(float64(r.now-m.Sent)/float64(max(m.Arrives-m.Sent, 1)), 1)
	}
	from, to := r.ends(m.From, m.To)
	at := from.Towards(to, 0.05+0.9*share)
	if dx, dy := to.X-from.X, 2*(to.Y-from.Y); r.plan.N <= maxRoads {
		at.X, at.Y = at.X-2.5*dy/math.Hypot(dx, dy), at.Y+0.9*dx/math.Hypot(dx, dy)
	}
	return image.Pt(int(at.X), int(at.Y))
}

func (r *ring) arrow(c *convoy) string {
	from, to := r.ends(c.from, c.to)
	switch dx, dy := to.X-from.X, to.Y-from.Y; {
	case dx > math.Abs(dy):
		return "▸"
	case -dx > math.Abs(dy):
		return "◂"
	case dy > 0:
		return "▾"
	}
	return "▴"
}

// shifts are the ways to move a word, the least noticeable first.
var shifts = []image.Point{
	{}, {X: -1}, {X: 1}, {X: -2}, {X: 2}, {Y: -1}, {Y: 1}, {X: -3}, {X: 3},
	{X: -2, Y: -1}, {X: 2, Y: 1}, {X: -2, Y: 1}, {X: 2, Y: -1}, {X: -4}, {X: 4},
}

// freeRoom moves a word a little, if something is in its way. In a crowd it covers a word before a card.
func (r *ring) freeRoom(word image.Rectangle, taken []image.Rectangle) image.Rectangle {
	for _, others := range [][]image.Rectangle{taken, nil} {
		for _, shift := range shifts {
			moved := word.Add(shift)
			if moved.In(image.Rect(0, 0, r.W, r.H)) && !slices.ContainsFunc(r.cards, moved.Overlaps) && !slices.ContainsFunc(others, moved.Overlaps) {
				return moved
			}
		}
	}
	return word
}
