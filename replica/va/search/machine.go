package search

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// machine is a correct party as a finite state machine: for each state and move, the next state and
// what the party does on the way. State 0 is the start. A move that cannot happen, or changes
// nothing, leads back to its state.
type machine struct {
	moves   []move
	facts   *factList
	table   []outcome // by state, then by move
	failure string    // what the fact "failed" stands for
}

type outcome struct {
	did  factSet
	next int32
}

func (m *machine) states() int { return len(m.table) / len(m.moves) }

func (m *machine) row(state int32) []outcome {
	return m.table[int(state)*len(m.moves):][:len(m.moves)]
}

// then returns the outcome of one more move.
func (m *machine) then(o outcome, move int) outcome {
	after := m.row(o.next)[move]
	return outcome{o.did | after.did, after.next}
}

var errRefined = errors.New("the model has been refined")

// buildMachine runs the rules on every state that a party can reach by itself.
func buildMachine(ctx context.Context, pr *problem, c caller) (*machine, error) {
	model, err := va.NewModel(pr.Protocol, va.Config{Self: 1, N: pr.N, F: pr.F, Bound: bound}, pr.values)
	if err != nil {
		return nil, err
	}
	start := model.Save(nil)
	for {
		b := &builder{party: party{problem: pr, caller: c, model: model, facts: newFactList()}, index: map[localState]int32{}}
		if m, err := b.build(ctx, start); !errors.Is(err, errRefined) {
			return m, err
		}
	}
}

type localState struct {
	calls
	instance string
}

type builder struct {
	party
	machine
	states []localState
	index  map[localState]int32
	key    []byte
}

func (b *builder) build(ctx context.Context, start []byte) (*machine, error) {
	b.moves, b.machine.facts = allMoves(b.model, b.spec, b.values, b.F), b.party.facts
	b.dissentKind, b.dissent = b.model.Dissent()
	b.thresholds = map[va.Claim][]int{}
	for _, m := range b.moves {
		b.thresholds[m.claim] = b.model.Thresholds(m.claim)
	}
	b.model.Load(start)
	b.save()

	// A threshold that the Byzantine parties cannot reach alone is left out until some correct party
	// is found to send that message. Each move therefore keeps its own place in the list of states.
	done := make([]int, len(b.moves))
	for busy := true; busy; {
		busy = false
		for i := range b.moves {
			for ; done[i] < len(b.states) && (done[i] > 0 || b.reachable(&b.moves[i])); done[i]++ {
				b.follow(int32(done[i]), i)
				if busy = true; done[i]%1024 == 1023 {
					if err := b.check(ctx); err != nil {
						return nil, err
					}
				}
			}
			if err := b.check(ctx); err != nil {
				return nil, err
			}
		}
	}
	b.machine.failure = b.party.failure
	return &b.machine, nil
}

func (b *builder) check(ctx context.Context) error {
	const besideRow = 200 // bytes for a state's key, and its places in the list, the index and later tables
	refined, err := b.model.Refined()
	switch {
	case err != nil:
		return err
	case refined:
		return errRefined
	case len(b.party.facts.list) > maxFacts:
		return fmt.Errorf("a party can do more than %d different things: use fewer values", maxFacts-1)
	case int64(len(b.states))*int64(3*16*len(b.moves)+besideRow) > b.Memory:
		return errMemory
	}
	return ctx.Err()
}

func (b *builder) reachable(m *move) bool {
	facts := b.party.facts
	return (m.count <= b.F || facts.find(fact{sent, m.claim}) != 0) &&
		(m.dissent <= b.F || facts.find(about(dissented, m.against)) != 0)
}

func (b *builder) follow(state int32, i int) {
	from, m := b.states[state], &b.moves[i]
	if b.calls = from.calls; b.allows(m) {
		b.key = append(b.key[:0], from.instance...)
		b.model.Load(b.key)
		did := b.perform(m)
		next := b.save()
		b.row(state)[i] = outcome{did, next}
	}
}

// save returns the number of the state that the party is in, which is new if no move has led there yet.
func (b *builder) save() int32 {
	if b.failed {
		b.calls = calls{failed: true}
		b.key = append(b.key[:0], b.states[0].instance...)
	} else {
		b.key = b.model.Save(b.key[:0])
	}
	if number, known := b.index[localState{b.calls, string(b.key)}]; known {
		return number
	}
	state, number := localState{b.calls, string(b.key)}, int32(len(b.states))
	b.states, b.index[state] = append(b.states, state), number
	for range b.moves {
		b.table = append(b.table, outcome{next: number})
	}
	return number
}

// minimal merges the states from which every sequence of moves makes the party do the same. That
// drops all of its past that no rule will ask about, such as the block that it voted for.
func (m *machine) minimal() *machine {
	class, classes := make([]int32, m.states()), 1
	for {
		finer, first := m.refine(class)
		if class = finer; len(first) > classes {
			classes = len(first)
			continue
		}
		merged := &machine{moves: m.moves, facts: m.facts, failure: m.failure}
		for _, state := range first {
			for _, o := range m.row(state) {
				merged.table = append(merged.table, outcome{o.did, class[o.next]})
			}
		}
		return merged
	}
}

// refine puts two states in one class if each move does the same in both and leads to one old class.
// It also returns the first state of each class.
func (m *machine) refine(class []int32) (finer, first []int32) {
	alike := func(a, b outcome) bool { return a.did == b.did && class[a.next] == class[b.next] }
	finer = make([]int32, len(class))
	byHash := map[uint64]int32{}
	for state := range int32(len(class)) {
		var h uint64
		for _, o := range m.row(state) {
			h = mix(mix(h^uint64(o.did)) + uint64(class[o.next]))
		}
		c, known := byHash[h]
		for known && !slices.EqualFunc(m.row(state), m.row(first[c]), alike) {
			h++
			c, known = byHash[h]
		}
		if !known {
			c = int32(len(first))
			first, byHash[h] = append(first, state), c
		}
		finer[state] = c
	}
	return finer, first
}

// mix spreads each bit of h over all of them.
func mix(h uint64) uint64 {
	h = (h ^ h>>32) * 0x9e3779b97f4a7c15
	h = (h ^ h>>29) * 0xbf58476d1ce4e5b9
	return h ^ h>>32
}

// renaming is what becomes of facts and states when the valid blocks exchange their names.
type renaming struct {
	facts  [maxFacts]factID
	states []uint16
}

// renamings returns the ways to exchange the valid blocks that leave the machine as it is. A protocol
// that prefers one block to another, by its digest for instance, has none.
func (m *machine) renamings(valid int) (list []renaming) {
	for _, order := range [][MaxValues]int{{1, 0, 2}, {0, 2, 1}, {2, 1, 0}, {1, 2, 0}, {2, 0, 1}} {
		if slices.Max(order[:valid]) >= valid || !slices.IsSorted(order[valid:]) || slices.IsSorted(order[:valid]) {
			continue
		}
		r, ok := m.renaming(func(a wire.Value) wire.Value {
			if i := slices.Index(validBlocks[:], a); i >= 0 {
				return validBlocks[order[i]]
			}
			return a
		})
		if ok {
			list = append(list, r)
		}
	}
	return list
}

func (m *machine) renaming(rename func(wire.Value) wire.Value) (r renaming, ok bool) {
	for id, f := range m.facts.list {
		f.Value = rename(f.Value)
		if r.facts[id] = m.facts.find(f); id > 0 && r.facts[id] == 0 {
			return r, false
		}
	}
	twins := make([]int, len(m.moves))
	for i := range m.moves {
		twins[i] = slices.Index(m.moves, m.moves[i].renamed(rename))
	}
	// States are numbered in the order in which they were found, so each has its twin before its turn.
	r.states = make([]uint16, m.states())
	paired := make([]bool, m.states())
	paired[0] = true
	for state := range int32(m.states()) {
		for i, o := range m.row(state) {
			var did factSet
			for rest := o.did; rest != 0; rest &= rest - 1 {
				did |= 1 << r.facts[rest.first()]
			}
			twin := m.row(int32(r.states[state]))[twins[i]]
			if !paired[state] || twin.did != did || paired[o.next] && r.states[o.next] != uint16(twin.next) {
				return r, false
			}
			r.states[o.next], paired[o.next] = uint16(twin.next), true
		}
	}
	return r, true
}
