package va

import (
	"slices"

	"simplexlab/wire"
)

// Guard is a named "if" of a figure. The name lets a tweak remove it, to show what it is for.
// Guards that share a name are removed together.
type Guard struct {
	Name  string // lower-case words with hyphens, and not the name of a rule
	Means string // what must be true, in a few words
	Holds func(in *Instance, a wire.Value) bool
}

// Allows reports whether the guard holds or has been removed. Ask it in a rule's If or in its Do,
// ahead of any condition without a name: [Describe] finds a rule's guards by running the rule on
// an empty instance.
func (g *Guard) Allows(in *Instance, a wire.Value) bool {
	e := in.engine
	if e.asked != nil {
		e.asked(g)
		return true
	}
	return g.Holds(in, a) || slices.Contains(e.waived, g.Name)
}

// All joins guards into a rule's If.
func All(guards ...*Guard) func(*Instance, wire.Value) bool {
	return func(in *Instance, a wire.Value) bool {
		for _, g := range guards {
			if !g.Allows(in, a) {
				return false
			}
		}
		return true
	}
}

// These guards are built into the engine, so every protocol has those that apply to it.
var (
	validOutput = &Guard{
		Name: "valid-output", Means: "only a valid block is prepared or committed",
		Holds: func(_ *Instance, x wire.Value) bool { return x.Valid() },
	}
	validSupport       = &Guard{Name: "valid-support", Means: "the block that is counted is valid"}
	ignoreEquivocators = &Guard{Name: "ignore-equivocators", Means: "a party that votes for two blocks is left out of all vote counts"}
	forwarding         = &Guard{Name: "forwarding", Means: "a party passes each certificate on to all others"}
)

// These guards appear in more than one figure.
var (
	oneVote = &Guard{Name: "one-vote", Means: notVoted.Means, Holds: notVoted.Holds}

	notVoted = &Guard{
		Name: "not-voted", Means: "the party has not voted",
		Holds: func(in *Instance, _ wire.Value) bool { return !in.voted() },
	}
)
