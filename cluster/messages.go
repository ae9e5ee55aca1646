package cluster

import (
	"slices"
	"time"

	"simplexlab/cluster/internal/transit"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Message is a message for one receiver that is in flight or held. On loopback, it is in flight
// while its link's delay passes, and out of sight once it is at a socket.
type Message struct {
	ID               MessageID
	From, To         wire.Party
	FromTwin, ToTwin bool // that end is the second copy of a twinned party
	Packet           *wire.Packet
	Repair           bool // it is recovery traffic
	Held             bool
	Sent             time.Duration
	Arrives          time.Duration // unless it is held; in manual mode it may have passed
}

// MessageID tells a message from any other of its run, so that a cursor can stay on it.
// A held message gets a new one when its link is healed.
type MessageID struct {
	serial uint64
	to     wire.Party
}

func messageOf(m *transit.Pending) Message {
	return Message{
		ID: MessageID{m.Serial, m.To.Party}, From: m.From.Party, To: m.To.Party, FromTwin: m.From.Twin, ToTwin: m.To.Twin,
		Packet: m.Packet, Repair: m.Repair, Held: m.Held, Sent: m.Sent, Arrives: m.Arrives,
	}
}

// Messages returns the messages in flight or held that links names, oldest first. The zero Links names all.
func (s State) Messages(links scenario.Links) []Message {
	if links.From.Empty() {
		links.From = scenario.Everyone()
	}
	pending := s.c.transit.Select(&links)
	messages := make([]Message, len(pending))
	for i := range pending {
		messages[i] = messageOf(&pending[i])
	}
	return messages
}

// Flight is a message in flight, with all the receivers that it reaches at one time.
type Flight struct {
	From          wire.Party
	To            wire.Set
	Packet        *wire.Packet
	Repair        bool
	Sent, Arrives time.Duration
}

// Flights yields what is in flight, in no useful order. In a large cluster it is much cheaper than
// [State.Messages], because a broadcast is mostly one flight.
func (s State) Flights(yield func(Flight) bool) {
	for m, to := range s.c.transit.Flights {
		if !yield(Flight{m.From.Party, to, m.Packet, m.Repair, m.Sent, m.Arrives}) {
			return
		}
	}
}

// ActionOn returns an action that delivers, loses or postpones one message and no other. For
// [scenario.Postpone] the caller sets the Delay. It reports false if the message is gone, or is held
// and so cannot be postponed.
func (s State) ActionOn(m Message, verb scenario.Verb) (a scenario.Action, ok bool) {
	a = scenario.Action{Verb: verb, Links: scenario.Links{From: wire.SetOf(m.From), To: wire.SetOf(m.To)}}
	if p := m.Packet; p.Kind != wire.Malformed {
		a.Links.Kinds = scenario.KindsOf(p.Kind)
		if p.View <= wire.MaxView {
			a.Links.View = p.View
		}
	}
	chosen, _ := s.c.choose(&a)
	if name := s.c.names.Name(m.Packet.Value, m.Packet.View); len(chosen) > 1 && m.Packet.Kind.HasValue() && !name.IsHash() {
		a.Links.Value = name
		chosen, _ = s.c.choose(&a)
	}
	i := slices.IndexFunc(chosen, func(p transit.Pending) bool { return messageOf(&p).ID == m.ID })
	if len(chosen) > 1 {
		a.Only = i + 1
	}
	return a, i >= 0
}

// Missed counts the messages in flight that a new link rule matches but comes too late for. It also
// returns the actions that would lose them, and with them any held messages on the same links.
func (s State) Missed(rule scenario.Action) (count int, lose []scenario.Action) {
	switch rule.Verb {
	case scenario.Drop, scenario.Hold, scenario.Partition, scenario.Duplicate:
	case scenario.Delay:
		if rule.Delay == 0 {
			return 0, nil
		}
	default:
		return 0, nil
	}
	missed := s.c.transit.Missed(&rule)
	if len(missed) > 0 && rule.Verb != scenario.Partition {
		return len(missed), []scenario.Action{{Verb: scenario.Lose, Links: rule.Links}}
	}
	for _, side := range rule.Groups {
		links := rule.Links
		links.From, links.To = side.Parties, wire.Set{}
		for _, m := range missed {
			if side.Parties.Has(m.From.Party) {
				links.To.Add(m.To.Party)
			}
		}
		if !links.To.Empty() {
			lose = append(lose, scenario.Action{Verb: scenario.Lose, Links: links})
		}
	}
	return len(missed), lose
}

// NamedValue is a block with the name that an action can call it by.
type NamedValue struct {
	Value wire.Value
	Name  scenario.SpokenValue
}

// Values returns the blocks that the messages of a recent view have named, in the order of first mention.
func (s State) Values(view wire.View) []NamedValue {
	var values []NamedValue
	for _, x := range s.c.names.Blocks(view) {
		values = append(values, NamedValue{x, s.c.names.Name(x, view)})
	}
	return values
}
