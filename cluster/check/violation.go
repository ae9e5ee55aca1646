package check

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/replica"
	"simplexlab/wire"
)

// Property names something that must hold.
type Property string

// The safety properties, which are checked on every run.
const (
	Consistency   Property = "consistency"    // correct parties never commit incompatible blocks
	Validity      Property = "validity"       // nor invalid ones
	VAConsistency Property = "va-consistency" // a view that commits is not disabled, and prepares nothing else
	VAValidity    Property = "va-validity"    // a prepared block is valid, and a correct party voted for it
	VAInterface   Property = "va-interface"   // one vote in a view, and none after a request to disable
	StateHash     Property = "state-hash"     // the same chain gives the same state
	ExactlyOnce   Property = "exactly-once"   // each transaction of the chain is applied once, in order, as it was submitted
	Recovery      Property = "recovery"       // restarts, jumps and retirements keep to their rules

	Linearizability Property = "linearizability" // clients get the replies that a single copy of the store would give
)

// The properties that are checked while liveness is guaranteed.
const (
	Totality   Property = "totality"    // what one correct party delivers, all do
	Liveness   Property = "liveness"    // new blocks keep coming
	Inclusion  Property = "inclusion"   // each submitted transaction is applied
	VATotality Property = "va-totality" // an output at one correct party is at all within d_t
	Latency    Property = "latency"     // the paper's bounds on commit latency and gaps
)

// Safety reports whether the property is one of safety.
func (p Property) Safety() bool {
	return p != Totality && p != Liveness && p != Inclusion && p != VATotality && p != Latency
}

// Violation is the first breach of a property.
type Violation struct {
	Property Property
	At       time.Duration
	View     wire.View
	Parties  wire.Set
	Blocks   []wire.Digest
	Detail   string // one sentence, which names the view, the parties and the blocks
	// Facts are the events that break the property together, each of which has causes to work back to.
	// A missed deadline may have none.
	Facts []Fact
}

// Fact names an event of a correct party. For a message, Value is the one that it carries.
type Fact struct {
	Party wire.Party
	Kind  replica.EventKind
	View  wire.View
	Value wire.Value
}

// Violations returns the first breach of each property, in the order in which they happened.
func (c *Checker) Violations() []Violation { return c.violations }

// breach is where a property broke.
type breach struct {
	view    wire.View
	parties wire.Set
	blocks  []wire.Value
	facts   []Fact
}

func in(view wire.View, parties wire.Set, blocks ...wire.Value) breach {
	return breach{view: view, parties: parties, blocks: blocks}
}

// after adds events that have a part in a breach. The one that is being judged always has.
func (b breach) after(facts ...Fact) breach {
	b.facts = append(slices.Clip(b.facts), facts...)
	return b
}

func (c *Checker) violate(property Property, where breach, format string, arguments ...any) {
	if slices.ContainsFunc(c.violations, func(v Violation) bool { return v.Property == property }) {
		return // later breaches are mostly echoes of the first
	}
	v := Violation{Property: property, At: c.now, View: where.view, Parties: where.parties, Detail: fmt.Sprintf(format, arguments...)}
	for _, x := range where.blocks {
		if !x.IsBot() {
			v.Blocks = append(v.Blocks, x.Digest)
		}
	}
	v.Facts = where.facts
	if e := c.judging; e != nil {
		last := Fact{e.Party, e.Kind, e.View, e.Value}
		if e.Packet != nil {
			last.Value = e.Packet.Value
		}
		v.Facts = append(slices.DeleteFunc(v.Facts, func(f Fact) bool { return f == last }), last)
	}
	c.violations = append(c.violations, v)
}
