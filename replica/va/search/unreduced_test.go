package search

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// unreduced is a second opinion that shares no code with the search. Its parties are real instances
// with names, which get real messages one at a time, in every order. It has no symmetry, no batches
// of messages and no model of counts, so it can only do tiny sizes.
type unreduced struct {
	protocol va.Protocol
	n, f     int
	values   []wire.Value
	keys     *wire.Keyring

	// Unless 0, the search ends as soon as one of these properties is broken, or it has this many states.
	until propertySet
	limit int

	inputs  []plainInput
	numbers map[string]int // of the inputs
	parties []*plainParty
	known   map[string]int // their numbers
}

// plainInput is a call, the end of the timer, or a message.
type plainInput struct {
	call    Input
	from    wire.Party
	message wire.Message
}

// plainParty is one state of one correct party.
type plainParty struct {
	id       wire.Party
	engine   *va.Engine
	instance *va.Instance
	next     []int32 // by input: one more than the next state, or 0 if that is not known yet

	dropsVoters bool

	vote                       wire.Value
	requested, waiting, waited bool
	heard                      map[string]bool
	sent                       []int // as inputs
}

func (u *unreduced) number(in plainInput) int {
	key := fmt.Sprint(in.call, in.from, in.message.Kind, claimOf(&in.message), signers(&in.message))
	if _, known := u.numbers[key]; !known {
		u.numbers[key], u.inputs = len(u.inputs), append(u.inputs, in)
	}
	return u.numbers[key]
}

func (u *unreduced) intern(p *plainParty) int {
	committed, _ := p.instance.Committed()
	var votes []int // these can shrink, so what the party has heard does not determine them
	for _, x := range u.values {
		votes = append(votes, p.instance.Count(wire.Vote, x))
	}
	key := fmt.Sprint(p.id, votes, p.vote, p.requested, p.waiting, p.waited, slices.Sorted(maps.Keys(p.heard)),
		slices.Sorted(slices.Values(p.sent)), p.instance.Prepared(), p.instance.Disabled(), committed)
	if _, known := u.known[key]; !known {
		u.known[key], u.parties = len(u.parties), append(u.parties, p)
	}
	return u.known[key]
}

func (u *unreduced) after(party, input int) int {
	old := u.parties[party]
	if input >= len(old.next) {
		old.next = append(old.next, make([]int32, len(u.inputs)-len(old.next))...)
	}
	if next := old.next[input]; next > 0 {
		return int(next - 1)
	}
	p := *old
	p.instance, p.next, p.heard, p.sent = p.engine.Copy(p.instance), nil, maps.Clone(p.heard), slices.Clone(p.sent)
	for _, out := range p.take(u.inputs[input]) {
		if out.Kind == va.Broadcast {
			p.sent = append(p.sent, u.number(plainInput{Hear, p.id, out.Message}))
		}
		p.waiting = p.waiting || out.Kind == va.SetTimer
	}
	next := u.intern(&p)
	old.next[input] = int32(next + 1)
	return next
}

func (p *plainParty) take(in plainInput) []va.Output {
	switch in.call {
	case Vote:
		p.vote = in.message.Value
		return p.engine.Vote(p.instance, p.vote)
	case Request:
		p.requested = true
		return p.engine.RequestDisable(p.instance)
	case Timer:
		p.waiting, p.waited = false, true
		return p.engine.Expire(p.instance)
	}
	if in.message.Kind == wire.Cert && p.dropsVoters {
		// It comes only once, though a second copy would bring back the signers that were dropped.
		name := fmt.Sprint(in.from, claimOf(&in.message), "certificate")
		if p.heard[name] {
			return nil
		}
		p.heard[name] = true
	}
	outputs, err := p.engine.Receive(p.instance, in.from, &in.message)
	senders := signers(&in.message)
	if senders.Empty() {
		senders.Add(in.from)
	}
	for sender := range senders.All() {
		if err == nil {
			p.heard[fmt.Sprint(sender, claimOf(&in.message))] = true
		}
	}
	return outputs
}

type plainState [3]int

// broken returns the properties that some execution breaks, and the number of states.
func (u *unreduced) broken() (broken propertySet, states int) {
	u.numbers, u.known = map[string]int{}, map[string]int{}
	u.keys = wire.NewKeyring(wire.Ed25519, u.n, [32]byte{}).Remember(1000)
	var start plainState
	for i := range u.n - u.f {
		id := wire.Party(i + 1)
		engine := va.NewEngine(u.protocol, va.Config{Self: id, N: u.n, F: u.f, Bound: bound, Signer: u.keys.Signer(id)})
		start[i] = u.intern(&plainParty{
			id: id, engine: engine, instance: engine.Open(1), heard: map[string]bool{},
			dropsVoters: u.protocol.Spec().IgnoreEquivocators,
		})
	}
	var votes []int
	for _, x := range u.values[1:] {
		votes = append(votes, u.number(plainInput{call: Vote, message: wire.Message{Value: x}}))
	}
	request, timer, lies := u.number(plainInput{call: Request}), u.number(plainInput{call: Timer}), u.lies()

	seen, queue := map[plainState]bool{start: true}, []plainState{start}
	for ; len(queue) > 0 && broken&u.until == 0 && (u.limit == 0 || len(seen) < u.limit); queue = queue[1:] {
		st, parties, atRest := queue[0], []*plainParty{}, true
		for _, p := range st[:u.n-u.f] {
			parties = append(parties, u.parties[p])
		}
		tooLate := slices.ContainsFunc(parties, func(p *plainParty) bool { return p.waited })
		for i, p := range parties {
			try := func(input int) (changes bool) {
				next := st
				if next[i] = u.after(st[i], input); next != st && !seen[next] {
					seen[next], queue = true, append(queue, next)
				}
				return next != st
			}
			lacksVote := false
			for _, q := range parties {
				for _, input := range q.sent {
					if try(input) {
						atRest, lacksVote = false, lacksVote || u.inputs[input].message.Kind == wire.Vote
					}
				}
			}
			for _, input := range lies {
				try(input)
			}
			for _, input := range votes {
				if p.vote.IsBot() && !p.requested && !tooLate {
					try(input)
				}
			}
			if !p.requested {
				try(request)
			}
			if p.waiting && !lacksVote { // only sync has a timer, and it outlasts all correct votes
				atRest = !try(timer) && atRest
			}
		}
		broken |= plainVerdict(parties, atRest)
	}
	return broken, len(seen)
}

// lies lists every message of the Byzantine parties.
func (u *unreduced) lies() (inputs []int) {
	for from := range wire.FirstN(u.n).Minus(wire.FirstN(u.n - u.f)).All() {
		for kind := wire.Vote; kind.Counted(); kind++ {
			for _, a := range u.values {
				m := wire.Message{Kind: kind, View: 1, Value: a}
				if u.protocol.Spec().Signed {
					m.Signature = u.keys.Signer(from).Sign(wire.Statement{Kind: kind, View: 1, Value: a})
				}
				if vocabulary := va.VocabularyOf(u.protocol.Rules(u.n, u.f)); vocabulary.Has(claimOf(&m)) {
					inputs = append(inputs, u.number(plainInput{Hear, from, m}))
				}
			}
		}
	}
	return inputs
}

func plainVerdict(parties []*plainParty, atRest bool) (broken propertySet) {
	some := func(test func(*plainParty) bool) bool { return slices.ContainsFunc(parties, test) }
	mark := func(p propertySet, when bool) {
		if when && (atRest || p&safety != 0) {
			broken |= p
		}
	}
	for _, p := range parties {
		x, committed := p.instance.Committed()
		mark(consistency, committed && some(func(q *plainParty) bool {
			return q.instance.Disabled() || slices.ContainsFunc(q.instance.Prepared(), func(y wire.Value) bool { return y != x })
		}))
		for _, y := range p.instance.Prepared() {
			mark(validity, y.Invalid || !some(func(q *plainParty) bool { return q.vote == y }))
			mark(totality, some(func(q *plainParty) bool { return !slices.Contains(q.instance.Prepared(), y) }))
		}
		mark(totality, p.instance.Disabled() && some(func(q *plainParty) bool { return !q.instance.Disabled() }))
		mark(fallback, !p.instance.Cleared() && !some(func(q *plainParty) bool { return !q.requested }))
		owed := p.vote.Valid() && x != p.vote && !some(func(q *plainParty) bool { return q.vote != p.vote })
		mark(strongUnanimity, owed)
		mark(unanimity, owed && !some(func(q *plainParty) bool { return q.requested }))
	}
	return broken
}

// Each size has the thresholds of a cluster without faults, or is one party short of the smallest that
// is safe, so that some properties hold and others break.
func TestUnreducedSearchGivesTheSameVerdicts(t *testing.T) {
	type size struct {
		protocol     string
		n, f, values int
	}
	sizes := []size{{"minimmit", 3, 1, 1}, {"simplex", 2, 0, 2}, {"sync", 2, 0, 1}}
	if *thorough {
		sizes = append(sizes, size{"simplex", 3, 1, 1}, size{"sync", 3, 1, 1}, size{"minimmit", 2, 0, 2},
			size{"third", 2, 0, 1}, size{"strong", 2, 0, 1}, size{"fast", 2, 0, 1})
	}
	const limit = 200_000 // which only the thorough sizes reach
	var everBroken, everHeld propertySet
	for _, s := range sizes {
		most, cutShort := 0, 0
		for tweak, p := range weakenings(t, s.protocol, s.n, s.f) {
			want, states := (&unreduced{protocol: p, n: s.n, f: s.f, values: valuesInPlay(s.values), limit: limit}).broken()
			result := mustRun(t, Config{Protocol: p, N: s.n, F: s.f, Values: s.values, Only: properties[:], AnyCounterexample: true})
			if states >= limit && *thorough {
				if cutShort++; slices.ContainsFunc(result.Holding(), func(p Property) bool { return want&p.set() != 0 }) {
					t.Errorf("%v %s: %v hold, but without reductions %v break", s, tweak, result.Holding(), want.list())
				}
				continue
			}
			if holding := (^want).list(); !slices.Equal(result.Holding(), holding) || !result.Complete() {
				t.Errorf("%v %s: %v hold and %v are open, but without reductions %v hold", s, tweak, result.Holding(), result.Open(), holding)
			}
			everBroken, everHeld, most = everBroken|want, everHeld|^want, max(most, states)
		}
		t.Logf("%v: up to %d states, and %d searches cut short", s, most, cutShort)
	}
	if both := everBroken & everHeld; both != safety|liveness {
		t.Errorf("only %v have both held and broken", both.list())
	}
}
