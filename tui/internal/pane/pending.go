package pane

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// maxRing is the most parties whose messages are all shown one by one.
const maxRing = 16

// Pending returns the messages in flight or held that pass the filter, in the order in which they are
// due. In a large cluster, it keeps to the links of the selected party.
func (s *Scene) Pending() []cluster.Message {
	if s.pending != nil {
		return s.pending
	}
	var links scenario.Links
	if s.plan.N > maxRing {
		links.From = wire.SetOf(s.Party)
	}
	s.pending = slices.DeleteFunc(s.state.Messages(links), func(m cluster.Message) bool {
		return s.Filter.Text != "" && s.Filter.receivers(new(recorded(&m))).Empty()
	})
	rank := func(m *cluster.Message) int {
		switch {
		case m.Held && m.Repair:
			return 2
		case m.Held:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(s.pending, func(a, b cluster.Message) int {
		if a.Held || b.Held {
			return cmp.Compare(rank(&a), rank(&b))
		}
		return cmp.Compare(a.Arrives, b.Arrives)
	})
	return s.pending
}

// Cursor returns the place of the selected message among the pending ones, or -1.
func (s *Scene) Cursor() int {
	if s.Message == (cluster.MessageID{}) {
		return -1
	}
	return slices.IndexFunc(s.Pending(), func(m cluster.Message) bool { return m.ID == s.Message })
}

// recorded describes a pending message as the record would.
func recorded(m *cluster.Message) record.Message {
	fate := event.Flying
	if m.Held {
		fate = event.Held
	}
	return record.Message{
		Sent: m.Sent, Arrives: m.Arrives, View: m.Packet.View, To: wire.SetOf(m.To), Value: m.Packet.Value, Kind: m.Packet.Kind, Fate: fate, From: m.From,
	}
}

// drawPending lists the messages that the keys can deliver, lose or delay.
func (s *Scene) drawPending(a area) {
	list, cursor, title := s.Pending(), s.Cursor(), "On the way"
	switch {
	case s.Filter.Text != "":
		title += " /" + s.Filter.Text
	case s.plan.N > maxRing:
		title = fmt.Sprintf("To and from %v", s.Party)
	}
	notes := []line{legend(accent, "J K", "select one")}
	if s.plan.Net != scenario.Memory {
		notes = nil
	} else if cursor >= 0 {
		notes = []line{legend(accent, "D", "deliver"), legend(accent, "L", "lose"), legend(accent, "W", "wait")}
	}
	inside := box(a, title, notes...)
	s.Mark(a, Target{Kind: OverMessages})
	if len(list) == 0 {
		inside.Write(0, 0, dim.Text("No message."))
		return
	}
	count := fmt.Sprint(len(list))
	if cursor >= 0 {
		count = fmt.Sprintf("%d of %d", cursor+1, len(list))
	}
	aside(a, title, dim.Text(count))
	inside = a.Sub(1, 1, a.W-2, a.H-2) // The marker takes the margin.
	first := max(min(cursor-inside.H/2, len(list)-inside.H), 0)
	for i := first; i < min(first+inside.H, len(list)); i++ {
		row := inside.Sub(0, i-first, inside.W, 1)
		s.drawPendingRow(row, &list[i], i == cursor)
		s.Mark(row, Target{Kind: OnMessage, Message: list[i].ID})
	}
}

func (s *Scene) drawPendingRow(a area, m *cluster.Message, selected bool) {
	end := func(p wire.Party, twin bool) string {
		if twin {
			return p.String() + "b"
		}
		return p.String()
	}
	link := end(m.From, m.FromTwin) + "→" + end(m.To, m.ToTwin)
	text := plain.Text(" " + link)
	if selected {
		text = accent.Text("▸").Add(strong, link)
	}
	r := recorded(m)
	text = a.Pad(text, a.Width(plain.Text("→"))+2*digits(s.plan.N)+4).Add(styleOf(&r), claim(r.Kind, r.Value))
	left := max(m.Arrives-s.now, 0)
	due := dim.Text(length(left))
	if left > time.Millisecond {
		due = dim.Text(length(left.Round(time.Millisecond)))
	}
	switch {
	case m.Held:
		due = warn.Text("held")
	case s.state.Manual():
		due = warn.Text("waits")
	}
	a.WriteRight(a.W, 0, due)
	a = a.Sub(0, 0, a.W-a.Width(due)-1, 1)
	a.Write(0, 0, a.First(a.W, text.Add(dim, fmt.Sprintf(" v%d", r.View)), text))
}
