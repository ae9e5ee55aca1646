package record

import (
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/wire"
)

// Past minMessages, only those of the last keptDelays·δ stay.
const minMessages, maxMessages, keptDelays = 2048, 16384, 12

// Message is one message, to the receivers that share its fate.
type Message struct {
	Sent, Arrives time.Duration
	View          wire.View
	To            wire.Set
	Why           string // it was lost
	Value         wire.Value
	Kind          wire.Kind
	Fate          event.Kind // Flying, Held or Lost
	From          wire.Party
	Waits         bool // in manual mode, for an action to deliver it
}

// Flies reports whether the message has yet to arrive.
func (m *Message) Flies(now time.Duration) bool {
	return m.Fate == event.Flying && (m.Waits || m.Arrives > now)
}

func (r *Record) onMessage(n *event.Notice) {
	p := n.Packet
	m := Message{Sent: n.At, Arrives: n.Arrives, View: p.View, To: n.To, Why: n.Text, Value: p.Value, Kind: p.Kind, Fate: n.Kind, From: n.From}
	if n.Kind == event.Moved {
		m.Fate = event.Flying
	}
	m.Waits = r.manual && m.Fate == event.Flying && (n.Kind != event.Moved || n.Arrives > n.At)
	if (n.Kind == event.Moved || n.Kind == event.Lost && r.losing) && r.revise(m, n.Sent) {
		return
	}
	r.Messages = keep(r.Messages, m, maxMessages)
	for len(r.Messages) > minMessages && n.At-r.Messages[0].Sent > keptDelays*r.plan.Timing().Delay {
		r.Messages = r.Messages[1:]
	}
}

// revise gives a message that an action has delivered, lost or postponed its new fate, in its old place.
func (r *Record) revise(m Message, sent time.Duration) bool {
	m.Sent = sent
	for i := len(r.Messages) - 1; i >= 0 && r.Messages[i].Sent >= m.Sent; i-- {
		old := &r.Messages[i]
		if old.Sent != m.Sent || old.From != m.From || old.Kind != m.Kind || old.View != m.View || old.Value != m.Value ||
			!old.To.Has(m.To.First()) || old.Fate == event.Lost {
			continue
		}
		r.ownMessages()
		if rest := old.To.Minus(m.To); rest.Empty() {
			r.Messages[i] = m
		} else {
			r.Messages[i].To = rest
			r.Messages = slices.Insert(r.Messages, i+1, m)
		}
		return true
	}
	return false
}

// setManual stops or frees what is in flight.
func (r *Record) setManual(on bool, now time.Duration) {
	r.ownMessages()
	for i := range r.Messages {
		if m := &r.Messages[i]; m.Flies(now) {
			m.Waits, m.Arrives = on, max(m.Arrives, now)
		}
	}
	r.manual = on
}

// ownMessages ends the sharing of the list with copies of the record, so that it may be changed.
func (r *Record) ownMessages() {
	if r.messagesEpoch != r.epoch {
		r.Messages, r.messagesEpoch = slices.Clone(r.Messages), r.epoch
	}
}
