// Package event owns the one stream through which a run is known: the events of the replicas, and
// between them the notices of the cluster around them. Checks, metrics, traces and screens read it.
package event

import (
	"time"

	"simplexlab/cluster/internal/request"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// Observer reads the stream in order, one call at a time. It must not keep or change an argument,
// but may keep what that points to.
type Observer interface {
	Observe(*replica.Event)
	Notice(*Notice)
}

// Notice is something that happened outside the replicas.
type Notice struct {
	At   time.Duration
	Kind Kind

	Action *scenario.Action
	Text   string

	From    wire.Party
	To      wire.Set
	Packet  *wire.Packet
	Arrives time.Duration
	Sent    time.Duration // when the message was sent
	Cause   Cause
	Repair  bool // the message is recovery traffic, for which no protocol needs Δ

	Span    kv.Span
	Batch   *kv.Batch
	Request *request.Request
}

// Kind says what a notice is about.
type Kind uint8

// The kinds of notice, with the fields that they use. Those about a message also set Sent and Repair.
const (
	Acted     Kind = iota // Action
	Skipped               // Action, Text: why it could not be carried out
	Submitted             // Span, Batch: a client handed transactions to the running parties
	Flying                // From, To, Packet, Arrives
	Held                  // From, To, Packet: it flies once its link is healed
	Lost                  // From, To, Packet, Cause, Text: why
	Late                  // From, To, Cause: a message takes longer than Δ. From is 0 if the machine stalled.
	Moved                 // From, To, Packet, Arrives: an action has changed when a message arrives
	Answered              // Request: the client has a reply to it, or has given up
)

// Cause says who is to blame for a message that is late or lost.
type Cause uint8

// The causes.
const (
	Asked   Cause = iota // the user did, by a setting or an action
	Traffic              // the parties' own messages have filled an uplink or a queue
	Machine              // on loopback, this machine or its sockets have not kept up
)
