package va

import (
	"encoding/binary"
	"slices"

	"simplexlab/wire"
)

// A Model saves its state as a string of bytes, in a form that is the same for states which no rule
// can tell apart: lists are sorted, and a count is left out once no rule is waiting for it.

// Save appends the state to key. Every value in it must be one of the model's.
func (m *Model) Save(key []byte) []byte {
	in := &m.in
	key = append(key, m.index(in.committed), flag(in.disabled)|flag(in.timerSet)<<1, byte(m.waitingDissent()))
	key = binary.AppendUvarint(key, uint64(in.fired&^m.repeatable[0]&^m.repeatable[m.index(in.voteValue())]))

	key = append(key, byte(len(in.prepared)))
	for _, x := range in.prepared {
		key = append(key, m.index(x))
	}
	if !m.settled.preparedOrder {
		slices.Sort(key[len(key)-len(in.prepared):])
	}
	for _, claims := range [...][]Claim{in.sent, in.forwarded} {
		key = append(key, byte(len(claims)))
		for i := range claims {
			key = append(key, m.code(&claims[i]))
		}
		slices.Sort(key[len(key)-len(claims):])
	}

	order := m.order[:0]
	for i := range in.tallies {
		if t := &in.tallies[i]; t.class != Bot || !t.Value.Invalid { // not the anonymous dissenters
			order = append(order, uint16(m.code(&t.Claim))<<8|uint16(i))
		}
	}
	slices.Sort(order)
	for _, entry := range order {
		t := &in.tallies[byte(entry)]
		if count, fired := m.waitingCount(t), t.fired&^m.repeatable[entry>>8&15]; count > 0 || fired != 0 {
			key = binary.AppendUvarint(append(key, byte(entry>>8), byte(count)), uint64(fired))
		}
	}
	m.order = order
	return key
}

// waitingCount returns a count if a rule may still act on it, and otherwise 0.
func (m *Model) waitingCount(t *tally) int {
	for _, i := range m.guarded {
		if rule := &m.engine.rules[i]; t.fired&(1<<i) == 0 && rule.Upon.need <= t.count && rule.Upon.counts(t.Claim) {
			return t.count
		}
	}
	if m.settled.counts[t.Kind] {
		return t.count
	}
	return 0
}

// waitingDissent returns the highest threshold of dissent that is met, but whose rule its If holds back.
func (m *Model) waitingDissent() (count int) {
	for _, i := range m.guarded {
		if upon := &m.engine.rules[i].Upon; upon.cause == byDissent && m.in.fired&(1<<i) == 0 {
			if x := m.in.voteValue(); !x.IsBot() && m.in.dissenters(x, m.dissentKind).Len() >= upon.need {
				count = max(count, upon.need)
			}
		}
	}
	return count
}

// Load puts the model in a state that Save wrote.
func (m *Model) Load(key []byte) {
	take := func(n int) []byte {
		taken := key[:n]
		key = key[n:]
		return taken
	}
	list := func() []byte { return take(int(take(1)[0])) }
	rules := func() ruleSet {
		set, n := binary.Uvarint(key)
		take(n)
		return ruleSet(set)
	}
	in, head := &m.in, take(3)
	in.committed, in.disabled, in.timerSet, in.fired = m.values[head[0]], head[1]&1 != 0, head[1]&2 != 0, rules()
	in.prepared, in.sent, in.forwarded, in.tallies = in.prepared[:0], in.sent[:0], in.forwarded[:0], in.tallies[:0]
	if head[2] > 0 {
		m.AssumeDissent(int(head[2]))
	}
	for _, v := range list() {
		in.prepared = append(in.prepared, m.values[v])
	}
	for _, code := range list() {
		in.sent = append(in.sent, m.claim(code))
	}
	for _, code := range list() {
		in.forwarded = append(in.forwarded, m.claim(code))
	}
	for len(key) > 0 {
		t := take(2)
		m.raise(m.claim(t[0]), int(t[1])).fired = rules()
	}
}

func (m *Model) index(a wire.Value) byte { return m.places[a.Digest[0]] }

// A claim takes one byte: the kind in the high half, and the value in the low one.
func (m *Model) code(c *Claim) byte    { return byte(c.Kind)<<4 | m.places[c.Value.Digest[0]] }
func (m *Model) claim(code byte) Claim { return Claim{wire.Kind(code >> 4), m.values[code&15]} }

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}
