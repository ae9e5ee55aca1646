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
	// Belated marks a Sent message of a view that the others have long left, so that it can wait.
	Belated bool
	From    wire.Party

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
	return e.Again || e.Belated || e.Packet.Kind.Recovery() && e.Packet.Kind != wire.Checkpoint
}

// EventKind says what a party did.
type EventKind uint8

// The kinds of event, with the fields that they use beside View.
const (
	Sent       EventKind = iota // Packet, To, Again, Rule
	Received                    // Packet, From
	Rejected                    // Packet, From, Rule
	Parked                      // Packet, From: too far ahead for now, and kept for later
	Entered                     //
	Resumed                     // the party is back in its view after a restart
	Voted                       // Value, Rule: it called vote(x)
	TimedOut                    // it called request_disable()
	Waiting                     // Rule: view agreement set a timer
	Prepared                    // Value, Rule
	Disabled                    // Rule
	Committed                   // Value, Rule
	Delivered                   // Value, Delivery
	Synced                      // Value, Delivery: it jumped to a committed block
	Retired                     // it forgot the views up to this one
	Halted                      // Rule: only in old traces, since a replica at a limit slows down and goes on
	Recovering                  // Rule, which is one of [RecoveryRules], and From where it concerns another party
)

var eventNames = [...]string{
	"send", "recv", "reject", "park", "enter", "resume", "cast", "timeout", "wait",
	"prepare", "disable", "commit", "deliver", "sync", "retire", "halt", "recover",
}

// String returns the event's name in a trace.
func (k EventKind) String() string { return eventNames[k] }

// The two rules of Generic Simplex under which a party votes.
const (
	RuleProposal = "proposal"
	RuleCatchUp  = "catch-up"
)

// The paths of recovery, as the Rule of a [Recovering] event.
const (
	RuleAsk      = "ask"       // it asks the others for what it has not heard, from View on
	RuleHelp     = "help"      // it does the same for the sake of a stuck party
	RuleResend   = "resend"    // it has sent messages again to From, from View on
	RuleUnpark   = "unpark"    // it takes in the messages that it had parked for View
	RuleRefused  = "refused"   // From lacks what it was asked for
	RulePassOver = "pass-over" // From did not answer in time
	RuleJump     = "jump"      // it goes on from the committed block of View, and skips the views before it
	RuleSnapshot = "snapshot"  // it begins to fetch the state after View
	RuleRetarget = "retarget"  // it gives up one snapshot for that of View
	RuleShed     = "shed"      // it retires views whose blocks it has not delivered, to make room
	RuleRest     = "rest"      // it sits out View, because it holds much that it cannot retire
	RuleOverflow = "overflow"  // a limit has turned away a message of From, or, without From, kept it out of View
)

// RecoveryRules lists the paths of recovery.
func RecoveryRules() []string {
	return []string{
		RuleAsk, RuleHelp, RuleResend, RuleUnpark, RuleRefused, RulePassOver,
		RuleJump, RuleSnapshot, RuleRetarget, RuleShed, RuleRest, RuleOverflow,
	}
}

// Delivery describes the application after a block.
type Delivery struct {
	Height   uint64
	Block    *wire.Block // nil after a jump
	Applied  []kv.Span
	Results  []kv.Result // of the applied transactions of [kv.Requester], in order
	Progress kv.Progress
	State    wire.Digest
}
