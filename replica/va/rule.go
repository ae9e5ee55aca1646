package va

import "simplexlab/wire"

// MaxRules is the most rules that a protocol may have: an instance keeps one bit for each.
const MaxRules = 64

// Rule is one "upon" or "when" of a figure.
//
// A rule with a threshold runs at most once per value. After a restart it may run again, which is
// harmless: an instance never sends a message or gives an output twice.
type Rule struct {
	Name  string // as traces and the explorer show it
	Means string // what it does, in a few words, as the dashboard shows it
	Upon  Trigger
	// If holds a threshold rule or a Condition back until it returns true. On a call or the timer it
	// is asked once, and false skips the rule. It may be nil. Make it of [Guard] values to name it.
	If func(in *Instance, a wire.Value) bool
	// Do gets the value that was voted for or that reached the threshold, and ⊥ if there is none.
	Do func(in *Instance, a wire.Value)

	waived []string // the guards that tweaks have removed from the rule's protocol
}

// Trigger says when a rule runs.
type Trigger struct {
	cause  cause
	kind   wire.Kind
	values Values
	need   int
}

type cause uint8

const (
	byCondition cause = iota
	byVote
	byRequest
	byTimer
	byQuorum
	byDissent
)

// VoteCall is "upon vote(x)".
func VoteCall() Trigger { return Trigger{cause: byVote} }

// DisableRequest is "upon request_disable()".
func DisableRequest() Trigger { return Trigger{cause: byRequest} }

// TimerExpiry is "upon the timer expiring": see [Instance.SetTimer].
func TimerExpiry() Trigger { return Trigger{cause: byTimer} }

// Condition is "when": the rule runs once, as soon as its If holds.
func Condition() Trigger { return Trigger{cause: byCondition} }

// Quorum is "upon #[⟨kind, a⟩] ≥ need", for any a among values. It counts distinct parties.
func Quorum(kind wire.Kind, values Values, need int) Trigger {
	return Trigger{byQuorum, kind, values, need}
}

// Dissent is "upon vote_value = x and #[⟨vote, y⟩: y ≠ x or ⟨kind, ⊥⟩] ≥ need".
func Dissent(kind wire.Kind, need int) Trigger { return Trigger{byDissent, kind, Bot, need} }

// counts reports whether t is a Quorum of this message.
func (t *Trigger) counts(c Claim) bool {
	return t.cause == byQuorum && t.kind == c.Kind && t.values&classOf(c.Value) != 0
}

// Values selects the values that a threshold applies to.
type Values uint8

// Kinds that carry no value count under Bot.
const (
	Valid Values = 1 << iota
	Invalid
	Bot

	Blocks = Valid | Invalid
	Any    = Blocks | Bot
)

func classOf(a wire.Value) Values {
	switch {
	case a.IsBot():
		return Bot
	case a.Invalid:
		return Invalid
	}
	return Valid
}

// Vocabulary says, for each kind, which values a protocol listens to.
type Vocabulary [wire.NumKinds]Values

// VocabularyOf reads the vocabulary from a protocol's rules.
func VocabularyOf(rules []Rule) Vocabulary {
	var v Vocabulary
	for _, r := range rules {
		v[r.Upon.kind] |= r.Upon.values
		if r.Upon.values&Blocks != 0 {
			v[r.Upon.kind] |= Blocks // a vote for an invalid block is still that party's vote
		}
		if r.Upon.cause == byDissent {
			v[wire.Vote] |= Blocks
		}
	}
	return v
}

// Has reports whether the protocol has such a message.
func (v *Vocabulary) Has(c Claim) bool { return c.Kind.Counted() && v[c.Kind]&classOf(c.Value) != 0 }
