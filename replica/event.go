package replica

import (
	"time"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// Event is something that a party did. Checks, traces and screens know a run through events alone.
type Event struct {
	At    time.Duration // filled in by the driver
	Kind  EventKind
	Party wire.Party
	Twin  bool // filled in by the driver: from the second copy of a twinned party
	Again bool // Sent: this message has been sent before
	From  wire.Party

	View     wire.View
	Value    wire.Value
	Rule     string // the rule that did it; for Rejected and Halted, the reason
	Packet   *wire.Packet
	To       wire.Set
	Delivery *Delivery
}

// Repairs reports whether a Sent event is recovery traffic, which a network lets wait for the rest.
// A party's report of a new checkpoint is not: it is small, and a run without faults sends it too.
func (e *Event) Repairs() bool {
	return e.Again || e.Packet.Kind.Recovery() && e.Packet.Kind != wire.Checkpoint
}

// EventKind says what a party did.
type EventKind uint8

// The kinds of event, with the fields that they use beside View.
const (
	Sent      EventKind = iota // Packet, To, Again, Rule
	Received                   // Packet, From
	Rejected                   // Packet, From, Rule
	Parked                     // Packet, From: too far ahead for now, and kept for later
	Entered                    //
	Resumed                    // the party is back in its view after a restart
	Voted                      // Value, Rule: it called vote(x)
	TimedOut                   // it called request_disable()
	Waiting                    // Rule: view agreement set a timer
	Prepared                   // Value, Rule
	Disabled                   // Rule
	Committed                  // Value, Rule
	Delivered                  // Value, Delivery
	Synced                     // Value, Delivery: it jumped to a committed block
	Retired                    // it forgot the views up to this one
	Halted                     // Rule: it has reached its limit, and does nothing more
)

var eventNames = [...]string{
	"send", "recv", "reject", "park", "enter", "resume", "cast", "timeout", "wait",
	"prepare", "disable", "commit", "deliver", "sync", "retire", "halt",
}

// String returns the event's name in a trace.
func (k EventKind) String() string { return eventNames[k] }

// The two rules of Generic Simplex under which a party votes.
const (
	RuleProposal = "proposal"
	RuleCatchUp  = "catch-up"
)

// Delivery describes the application after a block.
type Delivery struct {
	Height   uint64
	Block    *wire.Block // nil after a jump
	Applied  []kv.Span
	Progress kv.Progress
	State    wire.Digest
}
