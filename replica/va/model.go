package va

import (
	"errors"
	"slices"

	"simplexlab/wire"
)

// Model is one party's instance as the exhaustive search (package search) drives it. The protocol's
// own rules run in the same engine as in a replica. Only the counting differs: a count is set to a
// number, without saying which parties are behind it.
type Model struct {
	engine *Engine
	in     Instance
	values []wire.Value // all that are in play, with ⊥ first
	places [256]byte    // among them, by the first byte of the digest

	read    reading
	settled kept
	// For each value, the rules that read nothing. Running one again changes nothing, so a saved
	// state need not say whether it has run.
	repeatable []ruleSet

	eager       bool     // some Condition holds from the start, and so runs on the first message of any sort
	guarded     []int    // the rules with a threshold and an If
	order       []uint16 // room for Save
	dissentKind wire.Kind
	firstN      []wire.Set
	signatures  []wire.Signature // blank: nothing is verified
}

// NewModel prepares a protocol's rules for up to 16 values. The first must be ⊥, and their digests
// must differ in the first byte.
func NewModel(p Protocol, config Config, values []wire.Value) (*Model, error) {
	m := &Model{engine: NewEngine(p, config), values: values, repeatable: make([]ruleSet, len(values))}
	for i, a := range values {
		m.places[a.Digest[0]] = byte(i)
	}
	e := m.engine
	if e.spec.Signed {
		m.signatures = make([]wire.Signature, config.N)
	}
	e.watch, e.spec.Signed, e.rules = &m.read, false, slices.Clone(e.rules)
	for i := range e.rules {
		rule := &e.rules[i]
		if rule.If == nil {
			rule.Do = m.watched(i, rule.Do)
		} else if rule.Upon.cause == byQuorum || rule.Upon.cause == byDissent {
			m.guarded = append(m.guarded, i)
		}
		if rule.Upon.cause == byDissent {
			if m.dissentKind != 0 && m.dissentKind != rule.Upon.kind {
				return nil, errors.New("its Dissent rules count different kinds of message")
			}
			m.dissentKind = rule.Upon.kind
		}
	}
	for k := range config.N + 1 {
		m.firstN = append(m.firstN, wire.FirstN(k))
	}
	e.Reopen(&m.in, 1)
	m.eager = len(m.Settle()) > 0
	e.Reopen(&m.in, 1)
	return m, nil
}

func (m *Model) watched(i int, do func(*Instance, wire.Value)) func(*Instance, wire.Value) {
	return func(in *Instance, a wire.Value) {
		m.read.anything = false
		do(in, a)
		if !m.read.anything {
			m.repeatable[m.index(a)] |= 1 << i
		}
	}
}

// Refined reports whether a rule has, since the last call, asked for something that saved states
// left out. They keep it from now on, so all earlier ones are void. It returns an error if the rule
// has asked for something that a Model cannot know.
func (m *Model) Refined() (bool, error) {
	if m.read.whoSent {
		return false, errors.New("a rule asks who sent a message, with Signatures, Equivocators or Progress")
	}
	if e := m.engine; m.read.counts[wire.Vote] && e.spec.IgnoreEquivocators && e.config.F > 0 {
		// Such a rule could tell a count that falls by one from DiscardVotes.
		return false, errors.New("a rule asks for the number of votes, which falls when equivocators are dropped")
	}
	refined := m.read.kept != m.settled
	if m.settled = m.read.kept; refined {
		clear(m.repeatable)
	}
	return refined, nil
}

// Thresholds lists the counts of a message at which a rule may start to act, from the lowest up.
func (m *Model) Thresholds(c Claim) []int {
	if !m.engine.vocabulary.Has(c) {
		return nil
	}
	if !m.settled.counts[c.Kind] {
		list := m.thresholds(func(t *Trigger) bool { return t.counts(c) })
		if m.eager {
			list = slices.Compact(slices.Insert(list, 0, 1))
		}
		return list
	}
	every := make([]int, m.engine.config.N)
	for i := range every {
		every[i] = i + 1
	}
	return every
}

// Dissent returns the kind that the protocol's [Dissent] rules count, and their thresholds.
func (m *Model) Dissent() (wire.Kind, []int) {
	return m.dissentKind, m.thresholds(func(t *Trigger) bool { return t.cause == byDissent })
}

func (m *Model) thresholds(of func(*Trigger) bool) (list []int) {
	for i := range m.engine.rules {
		if upon := &m.engine.rules[i].Upon; of(upon) && upon.need <= m.engine.config.N {
			list = append(list, max(upon.need, 1))
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// Vote is [Engine.Vote].
func (m *Model) Vote(x wire.Value) []Output { return m.engine.Vote(&m.in, x) }

// RequestDisable is [Engine.RequestDisable].
func (m *Model) RequestDisable() []Output { return m.engine.RequestDisable(&m.in) }

// Expire is [Engine.Expire].
func (m *Model) Expire() []Output { return m.engine.Expire(&m.in) }

// Hear raises the count of a message, and runs the rules as [Engine.Receive] does.
func (m *Model) Hear(c Claim, count int) []Output { return m.settle(m.raise(c, count)) }

// Settle runs the rules after a message that took no count to a threshold.
func (m *Model) Settle() []Output { return m.settle(nil) }

func (m *Model) settle(grown *tally) []Output {
	m.engine.outputs = m.engine.outputs[:0]
	m.engine.settle(&m.in, grown)
	return m.engine.outputs
}

func (m *Model) raise(c Claim, count int) *tally {
	t := m.in.find(c)
	if t == nil {
		t = m.in.open(c)
	}
	// All counts use the same senders, so that together they imply no more dissent than they must.
	t.count = max(t.count, count)
	t.senders, t.signatures = m.firstN[t.count], m.signatures[:min(t.count, len(m.signatures))]
	return t
}

// anonymous stands for whatever the dissenters have sent.
var anonymous = wire.Value{Invalid: true}

// AssumeDissent makes at least count parties dissent from this party's vote. No rule runs yet.
func (m *Model) AssumeDissent(count int) {
	c := Claim{m.dissentKind, anonymous}
	t := m.in.find(c)
	if t == nil {
		t = m.in.open(c)
	}
	t.senders = t.senders.Union(m.firstN[count]) // its count stays 0, so no Quorum sees it
}

// DiscardVotes forgets how many votes for blocks the party has heard. It stands for any loss of
// votes by equivocation, since the counts can then be raised again to whatever was left.
func (m *Model) DiscardVotes() {
	for i := range m.in.tallies {
		if t := &m.in.tallies[i]; t.Value == anonymous || t.Kind == wire.Vote && t.class != Bot {
			t.count, t.senders, t.signatures = 0, wire.Set{}, nil
		}
	}
}
