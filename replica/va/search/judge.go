package search

import (
	"slices"

	"simplexlab/wire"
)

// Property is a promise of view agreement.
type Property string

// The properties, which [Property.Promise] puts into words.
const (
	Consistency     Property = "va-consistency"
	Validity        Property = "va-validity"
	Totality        Property = "va-totality"
	Fallback        Property = "va-fallback"
	Unanimity       Property = "va-unanimity"
	StrongUnanimity Property = "va-strong-unanimity"
)

var properties = [...]Property{Consistency, Validity, Totality, Fallback, Unanimity, StrongUnanimity}

// Promise says what the property means, in one sentence.
func (p Property) Promise() string {
	return map[Property]string{
		Consistency:     "If a correct party commits a block, none disables the view or prepares another block.",
		Validity:        "A block that a correct party prepares is valid, and a correct party has voted for it.",
		Totality:        "If a correct party prepares a block or disables the view, all correct parties do so in the end.",
		Fallback:        "If all correct parties request disabling, each prepares a block or disables the view in the end.",
		Unanimity:       "If all correct parties vote for one valid block and none requests disabling, all commit it.",
		StrongUnanimity: "If all correct parties vote for one valid block, all commit it, even if some request disabling afterwards.",
	}[p]
}

// Safety reports whether the property is broken by something that happens. The others are broken by
// something that never does.
func (p Property) Safety() bool { return p.set()&safety != 0 }

// propertySet has one bit for each property, in the order above.
type propertySet uint8

const (
	consistency propertySet = 1 << iota
	validity
	totality
	fallback
	unanimity
	strongUnanimity

	safety   = consistency | validity
	liveness = totality | fallback | unanimity | strongUnanimity
)

func (p Property) set() propertySet {
	if i := slices.Index(properties[:], p); i >= 0 {
		return 1 << i
	}
	return 0
}

func (s propertySet) list() []Property {
	return slices.DeleteFunc(slices.Clone(properties[:]), func(p Property) bool { return s&p.set() == 0 })
}

// judge reads the properties off the counts of a state.
type judge struct {
	all                          uint8 // the number of correct parties
	byValue                      []valueFacts
	requested, objected, cleared factID
}

type valueFacts struct {
	value                                wire.Value
	voted, caughtUp, prepared, committed factID
}

func newJudge(pr *problem, facts *factList) judge {
	j := judge{
		all:       uint8(pr.N - pr.F),
		requested: facts.find(fact{deed: requested}), objected: facts.find(fact{deed: objected}), cleared: facts.find(fact{deed: cleared}),
	}
	for _, a := range pr.values {
		id := func(d deed) factID { return facts.find(about(d, a)) }
		j.byValue = append(j.byValue, valueFacts{a, id(voted), id(caughtUp), id(prepared), id(committed)})
	}
	return j
}

// unsafe returns the safety properties that a state breaks.
func (j *judge) unsafe(st *state) (broken propertySet) {
	outcomes, commits := 0, false
	for i := range j.byValue {
		v := &j.byValue[i]
		if st.counts[v.prepared] == 0 {
			continue
		}
		outcomes, commits = outcomes+1, commits || st.counts[v.committed] > 0
		// A catch-up vote comes after the block is prepared, so it cannot be what justifies that.
		if v.value.Invalid || v.value.Valid() && st.counts[v.voted] == st.counts[v.caughtUp] {
			broken |= validity
		}
	}
	if commits && outcomes > 1 {
		broken |= consistency
	}
	return broken
}

// owed returns the other properties that a state breaks, if nothing more happens.
func (j *judge) owed(st *state) (broken propertySet) {
	for i := range j.byValue {
		v := &j.byValue[i]
		if count := st.counts[v.prepared]; 0 < count && count < j.all {
			broken |= totality
		}
		if v.value.Valid() && st.counts[v.voted] == j.all && st.counts[v.committed] < j.all {
			// The state stays the same without the requests that had no effect.
			if broken |= strongUnanimity; st.counts[j.objected] == 0 {
				broken |= unanimity
			}
		}
	}
	if st.counts[j.requested] == j.all && st.counts[j.cleared] < j.all {
		broken |= fallback
	}
	return broken
}
