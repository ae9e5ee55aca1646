package search

import (
	"fmt"
	"strings"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Counterexample is an execution that breaks a property. The last f parties are the Byzantine ones.
type Counterexample struct {
	Property Property
	Steps    []Step
	// Ending says what is wrong after the steps. Unless the property is one of safety, all that correct
	// parties have sent to each other has then arrived, and all timers have ended.
	Ending  string
	Parties wire.Set // those that Ending blames: they have done wrong, or are stuck

	Shortest bool // no execution by the same sort of caller breaks the property in fewer steps
	// Generic says that a replica, which runs Generic Simplex, acts just so. NeedsOtherCaller says that no
	// execution with the calls of Generic Simplex breaks the property. If neither is set, that is not known.
	Generic, NeedsOtherCaller bool

	// Inputs is what happens to the parties, message by message. The steps summarize it.
	Inputs []Event

	manner
	path      []step
	byzantine wire.Set
	names     map[wire.Value]string
}

// Step is a call, the end of a timer, or a threshold that one party reaches.
type Step struct {
	Party   wire.Party
	Input   Input
	Claim   va.Claim // Vote: just the value. Hear: the message. Dissent: its kind, and the party's vote.
	Senders wire.Set // Hear, Dissent: all that the party counts, which may include itself
	Outputs []va.Output
	CatchUp wire.Value // unless ⊥, the party then casts its catch-up vote for this block

	Events int // how many of the counterexample's Inputs it takes to get this far
}

// Event is one input of one party. Its own messages are listed only if it does not hear them at once.
type Event struct {
	To    wire.Party
	Input Input    // Vote, Request, Timer or Hear
	Claim va.Claim // Vote: just the value

	From        wire.Party // Hear
	Certificate wire.Set   // Hear: unless empty, the message is a certificate with these signers
	Departs     bool       // Generic Simplex would not make this call, or would have made another by now
}

// Name returns "A", "B" or "C" for a valid block, in the order in which they turn up. The invalid
// block is "invalid", and ⊥ is itself.
func (c *Counterexample) Name(a wire.Value) string {
	switch {
	case a.IsBot():
		return "⊥"
	case a.Invalid:
		return "invalid"
	}
	return c.names[a]
}

func (c *Counterexample) meet(a wire.Value) {
	if _, known := c.names[a]; !known && a.Valid() {
		c.names[a] = string(rune('A' + len(c.names)))
	}
}

func (c *Counterexample) block(a wire.Value) string {
	if a.Invalid {
		return "the invalid block"
	}
	return c.Name(a)
}

func (c *Counterexample) message(claim va.Claim) string {
	switch {
	case !claim.Kind.HasValue():
		return claim.Kind.String()
	case claim.Value.Invalid:
		return claim.Kind.String() + " for the invalid block"
	}
	return claim.Kind.String() + " " + c.Name(claim.Value)
}

// Sentence tells a step in plain words.
func (c *Counterexample) Sentence(s Step) string {
	text := s.Party.String() + " " + c.cause(s)
	var deeds []string
	for i, out := range s.Outputs {
		if out.Kind == va.Broadcast && out.Message.Kind == wire.Vote && !out.Message.Value.IsBot() && (s.Input == Vote || out.Message.Value == s.CatchUp) {
			continue // the vote is told as a call
		}
		deed := c.deed(&out)
		if i+1 == len(s.Outputs) || s.Outputs[i+1].Rule != out.Rule {
			deed += " (" + out.Rule + ")"
		}
		deeds = append(deeds, deed)
	}
	if !s.CatchUp.IsBot() {
		deeds = append(deeds, "casts its catch-up vote for "+c.block(s.CatchUp))
	}
	switch {
	case len(deeds) > 0:
		return text + ", so it " + listed(deeds) + "."
	case s.Input == Vote && len(s.Outputs) > 0:
		return text + "."
	}
	return text + ", but sends nothing."
}

func (c *Counterexample) cause(s Step) string {
	switch s.Input {
	case Vote:
		return "votes for " + c.block(s.Claim.Value)
	case Request:
		return "times out and requests disabling"
	case Timer:
		return "reaches the end of its wait"
	case Dissent:
		return fmt.Sprintf("has another vote than %s, or %s, from %s",
			c.block(s.Claim.Value), c.message(va.Claim{Kind: s.Claim.Kind}), c.senders(s))
	}
	return fmt.Sprintf("has %s from %s", c.message(s.Claim), c.senders(s))
}

func (c *Counterexample) senders(s Step) string {
	var names []string
	if s.Senders.Has(s.Party) {
		names = append(names, "itself")
	}
	for p := range s.Senders.Without(s.Party).All() {
		if c.byzantine.Has(p) {
			names = append(names, "Byzantine "+p.String())
		} else {
			names = append(names, p.String())
		}
	}
	return listed(names)
}

func (c *Counterexample) deed(out *va.Output) string {
	m := &out.Message
	switch {
	case out.Kind == va.SetTimer:
		return "starts to wait"
	case out.Kind == va.Committed:
		return "commits " + c.block(m.Value)
	case out.Kind != va.Broadcast:
		return c.clears(m.Value, "prepares", "disables")
	case m.Kind == wire.Cert:
		return "forwards the certificate"
	}
	return "sends " + c.message(va.Claim{Kind: m.Kind, Value: m.Value})
}

func (c *Counterexample) clears(a wire.Value, prepare, disable string) string {
	if a.IsBot() {
		return disable + " the view"
	}
	return prepare + " " + c.block(a)
}

// String tells the steps, numbered, and the ending.
func (c *Counterexample) String() string {
	var text strings.Builder
	for i, s := range c.Steps {
		fmt.Fprintf(&text, "%2d. %s\n", i+1, c.Sentence(s))
	}
	return text.String() + c.Ending
}

func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func named(parties wire.Set) string {
	var names []string
	for p := range parties.All() {
		names = append(names, p.String())
	}
	return listed(names)
}
