package pane

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

func (s *Scene) drawEvents(a area) {
	inside := box(a, "Events")
	inside.WriteAll(s.eventLines(inside, inside.H))
}

// EventsPage lists the events that are remembered, newest first.
func (s *Scene) EventsPage(a area) Page {
	page := Page{Title: "Events, newest first"}
	for i := len(s.record.Events) - 1; i >= 0; i-- {
		page.Lines = append(page.Lines, a.Wrap(s.eventLine(a, &s.record.Events[i]), 8)...)
	}
	return page
}

func (s *Scene) eventLines(a area, count int) []line {
	var lines []line
	events := s.record.Events
	for i := max(len(events)-count, 0); i < len(events); i++ {
		lines = append(lines, s.eventLine(a, &events[i]))
	}
	return lines
}

func (s *Scene) eventLine(a area, e *record.Event) line {
	stamp := s.stamp(e.At)
	if e.Action != nil {
		action := *e.Action
		action.When = scenario.Moment{}
		if e.Rule != "" {
			return stamp.Add(bad, "skipped ").Add(plain, action.String()+": "+scenario.Printable(e.Rule))
		}
		return stamp.Add(accent, "▸ "+action.String())
	}
	short := stamp.Add(plain, s.who(e.Parties, max(a.W/5, 8))+" ").Join(deed(&e.Step))
	long := short.Add(dim, fmt.Sprintf(" in view %d", e.View))
	if e.Kind == replica.Disabled {
		long = short.Add(dim, fmt.Sprintf(" view %d", e.View))
	}
	if e.Spread >= time.Millisecond { // The stamp is that of the first party.
		long = a.First(a.W, long.Add(dim, ", the last "+length(e.Spread)+" later"), long)
	}
	return a.First(a.W, long.Join(byRule(&e.Step)), long, short.Add(dim, fmt.Sprintf(" v%d", e.View)))
}

// stamp writes a time in a column that is wide enough for the present.
func (s *Scene) stamp(t time.Duration) line {
	width := max(len(Clock(s.now.Truncate(time.Millisecond))), 5)
	if s.now < 2*time.Second && (s.plan.Jitter > 0 || s.plan.Net == scenario.Loopback || s.plan.Timing().Delay%time.Millisecond != 0) {
		width = len("999.99ms")
	}
	return dim.Text(fmt.Sprintf("%*s ", width, Clock(t)))
}

// deed says what a party did.
func deed(step *record.Step) line {
	value := step.Value.String()
	switch step.Kind {
	case replica.Sent:
		if step.Sort == wire.Propose {
			return plain.Text("proposed " + value)
		}
		return plain.Text("sent " + claim(step.Sort, step.Value))
	case replica.Entered:
		return plain.Text(fmt.Sprintf("entered view %d", step.View))
	case replica.Resumed:
		return plain.Text("resumed")
	case replica.Voted:
		return plain.Text("voted for " + value)
	case replica.TimedOut:
		return warn.Text("timed out")
	case replica.Waiting:
		return plain.Text("set a timer")
	case replica.Prepared:
		return pending.Text("prepared " + value)
	case replica.Disabled:
		return warn.Text("disabled")
	case replica.Committed:
		return good.Text("committed " + value)
	case replica.Delivered:
		return good.Text("delivered " + value)
	case replica.Synced:
		return good.Text("caught up to " + value)
	case replica.Recovering:
		return pending.Text(cmp.Or(recoveryDeed(step.Rule), step.Rule))
	case replica.Retired:
		return dim.Text("retired old views")
	case replica.Halted:
		return bad.Text("stopped for good")
	default:
		return plain.Text(step.Kind.String())
	}
}

func byRule(step *record.Step) line {
	if step.Rule == "" || step.Kind == replica.Recovering || step.Rule == replica.RuleProposal {
		return nil
	}
	return dim.Text(" (" + scenario.Printable(step.Rule) + ")")
}

// glyphOf returns the glyph that stands for an event everywhere, if it has one.
func glyphOf(kind replica.EventKind) line {
	switch kind {
	case replica.Prepared:
		return pending.Text("○")
	case replica.Disabled:
		return warn.Text("×")
	case replica.Committed:
		return good.Text("●")
	case replica.TimedOut:
		return warn.Text("!")
	default:
		return nil
	}
}

// LastInput tells the latest input that a party took, and what the party did about it.
func (s *Scene) LastInput() canvas.Line {
	in := &s.record.Input
	if in.Party == 0 {
		return dim.Text("No party has started yet.")
	}
	text := strong.Text(in.Party.String() + " ")
	message := fmt.Sprintf("%v's %s (view %d)", in.From, claim(in.Sort, in.Value), in.View)
	if in.Sort == wire.Malformed {
		message = fmt.Sprintf("bytes from %v", in.From)
	}
	switch in.Kind {
	case replica.Received:
		text = text.Add(plain, "got "+message)
	case replica.Rejected:
		return text.Add(plain, "ignored "+message+": ").Add(dim, scenario.Printable(in.Rule))
	case replica.Parked:
		return text.Add(plain, "kept "+message+" for later")
	default:
		rest := in.Effects
		for len(rest) > 0 && rest[0] == in.Step { // the same message to another party
			rest = rest[1:]
		}
		return text.Join(deed(&in.Step)).Join(effects(rest))
	}
	if len(in.Effects) == 0 {
		return text.Add(dim, ", and no rule has anything new to do")
	}
	return text.Join(effects(in.Effects))
}

// effects lists what followed an input. The input has named the block, so they do not.
func effects(steps []record.Step) line {
	var list line
	for i := range steps {
		step, gap := &steps[i], ", "
		if step.Kind == replica.Sent && step.Sort == wire.Vote && i > 0 && steps[i-1].Kind == replica.Voted {
			continue
		}
		if len(list) == 0 {
			gap = " → "
		}
		d := deed(step)[0]
		if step.Sort != wire.Propose && !step.Value.IsBot() {
			d.Text = strings.TrimSuffix(strings.TrimSuffix(d.Text, " "+step.Value.String()), " for")
		}
		if len(list) > 0 && list[len(list)-1] == d { // such as one delivery after another
			continue
		}
		list = list.Add(dim, gap).Add(d.Style, d.Text)
	}
	return list
}
