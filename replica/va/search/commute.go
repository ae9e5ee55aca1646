package search

// Most orders of the same steps end alike, and one of them is enough. This file finds the moves of a
// party whose place in the order does not matter. It checks the machine's table, state by state, and
// so assumes nothing about the protocol. Steps of different parties always commute, because a
// message that is sent can only enable another party's move.

// order answers such questions about one machine.
type order struct {
	*machine
	entries [][]entry // by state: the moves that lead there from another
	outputs factSet
}

type entry struct{ from, move int32 }

func newOrder(m *machine) *order {
	entries := make([][]entry, m.states())
	for state := range int32(m.states()) {
		for i, o := range m.row(state) {
			if o.next != state {
				entries[o.next] = append(entries[o.next], entry{state, int32(i)})
			}
		}
	}
	outputs := m.facts.where(func(f fact) bool { return f.deed == prepared || f.deed == cleared || f.deed == committed })
	return &order{m, entries, outputs}
}

// wherever returns the states in which a test holds for every move, and goes on holding after it. The
// test also says whether the states after that move still matter.
func (m *order) wherever(test func(state int32, move int) (holds, matters bool)) []bool {
	good := make([]bool, m.states())
	var bad []int32
	for state := range int32(len(good)) {
		good[state] = true
		for i := 0; i < len(m.moves) && good[state]; i++ {
			if good[state], _ = test(state, i); !good[state] {
				bad = append(bad, state)
			}
		}
	}
	for i := 0; i < len(bad); i++ {
		for _, in := range m.entries[bad[i]] {
			if !good[in.from] {
				continue
			}
			if _, matters := test(in.from, int(in.move)); matters {
				good[in.from], bad = false, append(bad, in.from)
			}
		}
	}
	return good
}

// hastens says where a party may as well make move a at once: whatever else it might do first, it can
// do second, with the same result. With keepLength, that must not take more steps.
func (m *order) hastens(a int, keepLength bool) []bool {
	return m.wherever(func(state int32, b int) (holds, matters bool) {
		stay, first, other := outcome{next: state}, m.row(state)[a], m.row(state)[b]
		if other == stay {
			return true, false
		}
		early, late := m.then(first, b), m.then(other, a)
		absorbed := late == other // the other move does all that a would
		longer := absorbed && first != stay && early != first
		return early == late && (!keepLength || !longer), !absorbed
	})
}

// defers says where a party may as well make move a last: it gives outputs and nothing else, and no
// other move depends on whether it has been made.
func (m *order) defers(a int) []bool {
	return m.wherever(func(state int32, b int) (holds, matters bool) {
		stay, first, other := outcome{next: state}, m.row(state)[a], m.row(state)[b]
		inTheWay := first != stay && other != first && m.moves[b].above(&m.moves[a])
		return first.did&^m.outputs == 0 && !inTheWay && m.then(first, b) == m.then(other, a), true
	})
}
