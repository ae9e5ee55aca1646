package pane

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/tui/internal/record"
)

// drawMessages lists the last messages of the diagram.
func (s *Scene) drawMessages(a area) {
	flying := 0
	for i := range s.record.Messages {
		if m := &s.record.Messages[i]; m.Flies(s.now) {
			flying += m.To.Len()
		}
	}
	inside := box(a, "Last sent", legend(accent, "/", "filter"), legend(accent, "z", "zoom"), legend(accent, "enter", "full list"), legend(accent, "J", "select one in flight"))
	aside(a, "Last sent", plain.Text(fmt.Sprint(flying)).Add(dim, " in flight, ").Add(plain, fmt.Sprint(s.state.Held())).Add(dim, " held"))
	lines := s.messageLines(inside, inside.H, s.window(a.W).end)
	slices.Reverse(lines)
	inside.WriteAll(lines)
}

// MessagesPage lists the messages that pass the filter, newest first.
func (s *Scene) MessagesPage(a area) Page {
	const most = 500
	return Page{"Messages, newest first", s.messageLines(a, most, s.now)}
}

// messageLines lists the messages that were sent by some time, newest first.
func (s *Scene) messageLines(a area, count int, by time.Duration) []line {
	var lines []line
	names := min(max(3*s.plan.N-7, 3), a.W/6)
	for i := len(s.record.Messages) - 1; i >= 0 && len(lines) < count; i-- {
		m := &s.record.Messages[i]
		to := s.Filter.receivers(m)
		if to.Empty() || m.Sent > by {
			continue
		}
		receivers := s.who(to, names)
		if to == s.plan.Parties().Without(m.From) {
			receivers = "all"
		}
		lines = append(lines, s.stamp(m.Sent).
			Join(a.Pad(plain.Text(m.From.String()), digits(s.plan.N)+1)).Add(dim, " → ").Join(a.Pad(plain.Text(receivers), names+1)).
			Join(a.Pad(styleOf(m).Text(claim(m.Kind, m.Value)), len("checkpoint 9c1e"))).
			Join(a.Pad(dim.Text(fmt.Sprintf(" v%d ", m.View)), 4+digits(s.Front()))).Join(s.journey(m)))
	}
	if len(lines) == 0 {
		return []line{dim.Text("No message that is remembered fits.")}
	}
	return lines
}

func (s *Scene) journey(m *record.Message) line {
	switch {
	case m.Fate == event.Held:
		return warn.Text("‖ held until a heal")
	case m.Fate == event.Lost:
		return bad.Text("✗ lost: ").Add(plain, m.Why)
	case m.Waits:
		return warn.Text("▸ waits to be delivered")
	case m.Arrives > s.now:
		return plain.Text("▸ arrives in " + length(m.Arrives-s.now))
	}
	return dim.Text("took " + length(m.Arrives-m.Sent))
}
