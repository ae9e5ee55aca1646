package transit

import (
	"cmp"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/agenda"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Pending is a message that is in flight or held.
type Pending struct {
	Message
	Arrives time.Duration // unless it is held
	Held    bool
	Serial  uint64 // with the receiver, it tells the message from any other
}

// Select returns the pending messages that links names, in the order in which they took off.
func (t *Transit) Select(links *scenario.Links) []Pending {
	var found []Pending
	for e := range t.flights.All {
		f := &e.Item
		if !fault.Concerns(links, t.names.TraitsOf(f.Packet)) {
			continue
		}
		for p := range f.receivers.All() {
			if fault.Joins(links, f.From.Party, p) {
				found = append(found, Pending{Message: f.to(p), Arrives: e.At, Serial: f.serial})
			}
		}
	}
	for i := range t.held.messages {
		m := &t.held.messages[i]
		if fault.Joins(links, m.From.Party, m.To.Party) && fault.Concerns(links, t.names.TraitsOf(m.Packet)) {
			found = append(found, Pending{Message: m.Message, Held: true, Serial: m.serial})
		}
	}
	slices.SortFunc(found, func(a, b Pending) int {
		return cmp.Or(cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.To.Party, b.To.Party))
	})
	return found
}

// Deliver makes pending messages arrive now, one after another.
func (t *Transit) Deliver(chosen []Pending) {
	t.remove(chosen)
	for i := range chosen {
		t.moved(&chosen[i], t.host.Now())
		t.host.Arrive(chosen[i].Message)
	}
}

// Lose loses pending messages.
func (t *Transit) Lose(chosen []Pending) {
	t.remove(chosen)
	for i := range chosen {
		t.host.Notify(chosen[i].Notice(event.Lost, event.Asked, "lost by an action"))
	}
}

// Postpone makes messages in flight arrive later. None of them may be held.
func (t *Transit) Postpone(chosen []Pending, by time.Duration) {
	t.remove(chosen)
	for i := range chosen {
		m := &chosen[i]
		arrives := max(m.Arrives, t.host.Now()) + by
		t.moved(m, arrives)
		t.launch(&flight{m.Message, wire.SetOf(m.To.Party), m.Serial}, arrives)
	}
}

func (t *Transit) moved(m *Pending, arrives time.Duration) {
	if arrives-m.Sent > t.plan.Bound {
		m.Late = true
		t.host.Notify(m.Notice(event.Late, event.Asked, ""))
	}
	notice := m.Notice(event.Moved, event.Asked, "")
	notice.Arrives = arrives
	t.host.Notify(notice)
}

func (t *Transit) remove(chosen []Pending) {
	gone := map[uint64]wire.Set{}
	for i := range chosen {
		receivers := gone[chosen[i].Serial]
		receivers.Add(chosen[i].To.Party)
		gone[chosen[i].Serial] = receivers
	}
	t.held.remove(func(m *heldMessage) bool { return !gone[m.serial].Empty() })
	t.flights.Revise(func(e *agenda.Entry[flight]) bool {
		f := &e.Item
		if f.receivers = f.receivers.Minus(gone[f.serial]); f.receivers.Empty() {
			t.flyingBytes -= len(f.Packet.Bytes)
		}
		return !f.receivers.Empty()
	})
}

// Missed returns the messages in flight that a link rule would have met, had it come before them.
func (t *Transit) Missed(rule *scenario.Action) []Pending {
	links := rule.Links
	if rule.Verb == scenario.Partition {
		links.From = scenario.Everyone()
	}
	return slices.DeleteFunc(t.Select(&links), func(m Pending) bool {
		return m.Held || !fault.Matches(rule, m.From, m.To, t.names.TraitsOf(m.Packet))
	})
}

// Flights yields each message in flight once, with all the receivers that it reaches at one time, in
// no useful order. It is cheaper than [Transit.Select].
func (t *Transit) Flights(yield func(Pending, wire.Set) bool) {
	for e := range t.flights.All {
		if f := &e.Item; !yield(Pending{Message: f.Message, Arrives: e.At, Serial: f.serial}, f.receivers) {
			return
		}
	}
}
