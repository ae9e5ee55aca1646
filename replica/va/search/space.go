package search

import (
	"math/bits"
	"slices"
)

// state is a moment of the whole cluster. Byzantine parties have no state: whenever a threshold is
// within f of what the correct parties have sent, they can supply the rest.
type state struct {
	counts  [maxFacts]uint8    // how many correct parties have done each fact
	parties [MaxCorrect]uint16 // the state of each one's machine
}

// space is the graph that a search walks.
type space struct {
	*problem
	*machine
	judge
	caller    caller
	correct   int
	edges     [][]edge
	reduction reduction
	renamings []renaming

	// By state: the edges that the reduction takes first if it can, those that it leaves to the end,
	// and all that it does not.
	eager, last, usual [][]edge

	waitedOut factID
	calls     factSet // the votes, as calls

	countBits, stateBits, words int // of a packed state
}

func newSpace(pr *problem, m *machine, c caller) *space {
	s := &space{
		problem: pr, machine: m, caller: c, judge: newJudge(pr, m.facts), correct: pr.N - pr.F,
		edges: m.edges(), renamings: m.renamings(pr.Values),
		waitedOut: m.facts.find(fact{deed: waitedOut}), calls: m.facts.where(func(f fact) bool { return f.deed == voted }),
	}
	s.countBits, s.stateBits = bits.Len(uint(s.correct)), max(bits.Len(uint(m.states()-1)), 1)
	s.words = (s.countBits*(len(m.facts.list)-1) + s.stateBits*s.correct + 63) / 64
	return s
}

// met reports whether the correct parties, with that many others, meet the needs of an edge.
func (e *edge) met(st *state, helpers int) bool {
	return (int(st.counts[e.senders.fact])+helpers >= int(e.senders.count) || st.counts[e.senders.certificate] > 0) &&
		int(st.counts[e.others.fact])+helpers >= int(e.others.count)
}

// possible reports whether party p can take an edge now.
func (s *space) possible(st *state, p int, e *edge) bool {
	switch {
	case !e.met(st, s.F):
		return false
	case s.waitedOut == 0:
		return true
	case e.did&s.calls != 0 && st.counts[s.waitedOut] > 0:
		return false // a vote this late would be more than T after a request
	}
	// The wait outlasts the votes themselves, but not a certificate that someone has forwarded later.
	overdue := func(v edge) bool { return v.onVotes && v.inevitable && st.counts[v.senders.fact] >= v.senders.count }
	return !e.did.has(s.waitedOut) || !slices.ContainsFunc(s.edges[st.parties[p]], overdue)
}

// atRest reports whether nothing more will happen unless a party makes a call, or a Byzantine one helps.
func (s *space) atRest(st *state) bool { return s.restless(st) == 0 }

// restless counts the parties that are bound to take another step.
func (s *space) restless(st *state) (parties int) {
	for _, party := range st.parties[:s.correct] {
		for i := range s.edges[party] {
			if e := &s.edges[party][i]; e.inevitable && e.met(st, 0) {
				parties++
				break
			}
		}
	}
	return parties
}

func (st *state) take(p int, e *edge) {
	st.parties[p] = e.next
	for rest := e.did; rest != 0; rest &= rest - 1 {
		st.counts[rest.first()]++
	}
}

// step is one party's move on a path.
type step struct {
	party int // counting from 0
	move  move
	edge  *edge
}

func (s *space) firstEager(st *state, p int) *edge {
	eager := s.eager[st.parties[p]]
	for i := range eager {
		if eager[i].met(st, 0) {
			return &eager[i]
		}
	}
	return nil
}

// advance takes an edge, and under onlyRest all the eager ones that follow. Unless path is nil, it
// adds the steps to it.
func (s *space) advance(st *state, p int, e *edge, path *[]step) {
	take := func(p int, e *edge) {
		if st.take(p, e); path != nil {
			*path = append(*path, step{p, s.moves[e.move], e})
		}
	}
	take(p, e)
	if s.reduction != onlyRest {
		return
	}
	for quiet := 0; quiet < s.correct; p = (p + 1) % s.correct {
		quiet++
		for e := s.firstEager(st, p); e != nil; e = s.firstEager(st, p) {
			take(p, e)
			quiet = 1
		}
	}
}

// successors calls visit with each state that follows one whose parties are sorted. It uses next to hold them.
func (s *space) successors(st, next *state, wanted propertySet, visit func()) {
	if s.reduction == shortestToRest {
		for p := range s.correct {
			if e := s.firstEager(st, p); e != nil {
				*next = *st
				next.take(p, e)
				visit()
				return
			}
		}
	}
	s.takeEach(s.usual, st, next, visit)
	if s.lastStepsMatter(st, next, wanted) {
		s.takeEach(s.last, st, next, visit)
	}
}

func (s *space) takeEach(edges [][]edge, st, next *state, visit func()) {
	for p, party := range st.parties[:s.correct] {
		if p > 0 && party == st.parties[p-1] {
			continue // it can do just what the party before it can
		}
		for i := range edges[party] {
			if e := &edges[party][i]; s.possible(st, p, e) {
				*next = *st
				s.advance(next, p, e, nil)
				visit()
			}
		}
	}
}

// lastStepsMatter takes all the steps that are left to the end, to see whether some of them could break
// a wanted property. They only add outputs, so they cannot break one by which an output is owed, except
// for totality: there the first output makes the debt.
func (s *space) lastStepsMatter(st, end *state, wanted propertySet) bool {
	*end = *st
	for p := range s.correct {
		for i := 0; i < len(s.last[end.parties[p]]); i++ {
			if e := &s.last[end.parties[p]][i]; e.met(end, s.F) {
				end.take(p, e)
				i = -1
			}
		}
	}
	first := func(v valueFacts) bool { return st.counts[v.prepared] == 0 && end.counts[v.prepared] > 0 }
	return s.unsafe(end)&wanted != 0 || wanted&totality != 0 && slices.ContainsFunc(s.byValue, first) && s.atRest(st)
}

// canonical returns the one state that stands for all that differ from st only in the names of
// parties and of valid blocks.
func (s *space) canonical(st *state) state {
	least, facts := *st, len(s.facts.list)
	slices.Sort(least.parties[:s.correct])
	for i := range s.renamings {
		r := &s.renamings[i]
		var other state
		for id, count := range st.counts[:facts] {
			other.counts[r.facts[id]] = count
		}
		order := slices.Compare(other.counts[:facts], least.counts[:facts])
		if order > 0 {
			continue
		}
		for p, party := range st.parties[:s.correct] {
			other.parties[p] = r.states[party]
		}
		slices.Sort(other.parties[:s.correct])
		if order < 0 || slices.Compare(other.parties[:s.correct], least.parties[:s.correct]) < 0 {
			least = other
		}
	}
	return least
}

// pack writes the canonical form of a state into s.words words.
func (s *space) pack(st *state, key []uint64) {
	least := s.canonical(st)
	clear(key)
	at := uint(0)
	put := func(value uint64, width uint) {
		if key[at/64] |= value << (at % 64); at%64+width > 64 {
			key[at/64+1] = value >> (64 - at%64)
		}
		at += width
	}
	for _, count := range least.counts[1:len(s.facts.list)] {
		put(uint64(count), uint(s.countBits))
	}
	for _, party := range least.parties[:s.correct] {
		put(uint64(party), uint(s.stateBits))
	}
}

func (s *space) unpack(key []uint64, st *state) {
	at := uint(0)
	get := func(width uint) uint64 {
		value := key[at/64] >> (at % 64)
		if at%64+width > 64 {
			value |= key[at/64+1] << (64 - at%64)
		}
		at += width
		return value & (1<<width - 1)
	}
	for id := 1; id < len(s.facts.list); id++ {
		st.counts[id] = uint8(get(uint(s.countBits)))
	}
	for p := range s.correct {
		st.parties[p] = uint16(get(uint(s.stateBits)))
	}
}

// retrace finds the steps that lead through the given packed states, of which the first is the start.
// The keys have lost the names of parties and blocks, so it tries each step and compares.
func (s *space) retrace(keys [][]uint64) (path []step) {
	var st state
	key := make([]uint64, s.words)
	leadsTo := func(want []uint64) bool {
		for p, party := range st.parties[:s.correct] {
			for i := range s.edges[party] {
				if e, next, longer := &s.edges[party][i], st, path; s.possible(&st, p, e) {
					s.advance(&next, p, e, &longer)
					if s.pack(&next, key); slices.Equal(key, want) {
						st, path = next, longer
						return true
					}
				}
			}
		}
		return false
	}
	for _, want := range keys[1:] {
		if !leadsTo(want) {
			return nil
		}
	}
	return path
}
