package scenario

import (
	"time"

	"simplexlab/wire"
)

// Verb says what an action does.
type Verb string

// The verbs of the action language.
const (
	Crash     Verb = "crash"
	Restart   Verb = "restart"
	Delay     Verb = "delay"
	Hold      Verb = "hold"
	Drop      Verb = "drop"
	Duplicate Verb = "duplicate"
	Partition Verb = "partition"
	Heal      Verb = "heal"
	Corrupt   Verb = "corrupt"
	Send      Verb = "send"
	Put       Verb = "put"
	Say       Verb = "say" // shows a caption, and changes nothing

	Pause    Verb = "pause"
	Resume   Verb = "resume"
	Slow     Verb = "slow"
	Skew     Verb = "skew"
	Timeout  Verb = "timeout"
	Deliver  Verb = "deliver"
	Lose     Verb = "lose"
	Postpone Verb = "postpone"
	Manual   Verb = "manual"
	Get      Verb = "get"
	Del      Verb = "del"
	Incr     Verb = "incr"
	Request  Verb = "request" // a Redis command, as a client sent it
)

// Transacts reports whether the verb submits a transaction to the replicated store.
func (v Verb) Transacts() bool { return v == Put || v == Get || v == Del || v == Incr || v == Request }

// NeedsMemory reports whether the verb handles messages in flight, which only the memory network can do.
func (v Verb) NeedsMemory() bool { return v == Deliver || v == Lose || v == Postpone || v == Manual }

// Action is one line of the action language. Each verb uses only the fields that name it.
type Action struct {
	When Moment
	Verb Verb

	Parties  wire.Set      // Crash, Restart, Corrupt, Pause, Resume, Slow, Skew, Timeout; the one speaker of Send
	Amnesia  bool          // Restart
	Strategy Strategy      // Corrupt
	Links    Links         // Delay, Hold, Drop, Duplicate, Heal, Deliver, Lose, Postpone; its filters for Partition
	Delay    time.Duration // Delay, Postpone, Slow
	Percent  float64       // Drop, Duplicate: 100 unless given
	Groups   []Group       // Partition
	Speech   Speech        // Send
	Focus    Focus         // Say
	Key      string        // Put, Get, Del, Incr
	Text     string        // the value of Put; the caption of Say

	After   wire.Kind // Crash: unless 0, each party crashes when it has next sent a message of this kind
	Forget  int       // Restart: how many records are lost from the end of the journal
	Rate    float64   // Skew: 1 is a true clock, and a faster one fires its timers early
	Off     bool      // Manual
	Only    int       // Deliver, Lose, Postpone: unless 0, just this one of the matching messages, where 1 is the oldest
	Command []string  // Request: the command's name, then its arguments, which may hold any bytes
}

// Everyone returns what the word "all" stands for, in a cluster of any size.
func Everyone() wire.Set { return wire.FirstN(wire.MaxParties) }

// Moment says when an action runs. The zero Moment is before the parties start.
type Moment struct {
	// View, unless 0, makes Time count from when the first correct party enters that view.
	View wire.View
	Time time.Duration
	// Step lets that many inputs of the same instant go first. It places an action that was taken
	// while stepping through a run.
	Step int
}

// Links selects messages by their link, kind, view and value. A bare "heal" selects Everyone.
type Links struct {
	From  wire.Set
	To    wire.Set    // empty: all links to and from From
	Kinds Kinds       // empty: every kind
	View  wire.View   // 0: every view
	Value SpokenValue // empty: every value, and the messages that have none
}

// Kinds is a set of message kinds.
type Kinds uint32

// KindsOf returns the set of the given kinds.
func KindsOf(kinds ...wire.Kind) Kinds {
	var set Kinds
	for _, k := range kinds {
		set |= 1 << k
	}
	return set
}

// Has reports whether k is in the set.
func (s Kinds) Has(k wire.Kind) bool { return s&(1<<k) != 0 }

// Group is one side of a partition. The second copy of a twinned p2 is written p2b; unless some
// group names it, it stays with p2.
type Group struct{ Parties, Twins wire.Set }

// Speech is what Send makes a corrupt party say.
type Speech struct {
	Kind  wire.Kind
	View  wire.View
	Value SpokenValue // empty where the kind has none
	To    wire.Set
}

// Strategy names a Byzantine behaviour.
type Strategy string

// The strategies.
const (
	Passive    Strategy = "passive"
	Silent     Strategy = "silent"
	Equivocate Strategy = "equivocate"
	Invalid    Strategy = "invalid"
	Stale      Strategy = "stale"
	Withhold   Strategy = "withhold"
	Disable    Strategy = "disable"
	Flood      Strategy = "flood"
	Garbage    Strategy = "garbage"
	Liar       Strategy = "liar"
	Twin       Strategy = "twin"
	Forge      Strategy = "forge"
	Censor     Strategy = "censor"
	Random     Strategy = "random"
)

// Strategies lists the strategies, with Random last.
func Strategies() []Strategy {
	return []Strategy{Passive, Silent, Equivocate, Invalid, Stale, Withhold, Disable, Flood, Garbage, Liar, Twin, Forge, Censor, Random}
}
