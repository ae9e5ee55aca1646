package pane

import (
	"slices"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Memo keeps what is slow to work out from one frame to the next. It belongs to one run.
type Memo struct {
	parts []Part
	bars  map[[2]int]line // by how much is filled, and their width

	// The n² links and their sums hold for as long as these rules do.
	rules []*scenario.Action
	front wire.View // 0 unless a rule names a view
	links []cluster.Link
	reach []Reach
}

// survey brings the memo's links up to date, unless there is no rule.
func (s *Scene) survey() {
	m, rules, front := s.memo, s.checker.Links(), wire.View(0)
	if slices.ContainsFunc(rules, func(a *scenario.Action) bool { return a.Links.View != 0 }) {
		front = s.checker.Views()
	}
	if s.ruled = len(rules) > 0; !s.ruled || front == m.front && slices.Equal(rules, m.rules) {
		return
	}
	n := s.plan.N
	m.rules, m.front, m.links, m.reach = slices.Clone(rules), front, make([]cluster.Link, n*n), make([]Reach, n)
	for i := range m.reach {
		m.reach[i] = Reach{Hears: 1, Delay: 1<<63 - 1, Lossy: true}
	}
	for from := range n {
		for to := range n {
			if from == to {
				continue
			}
			l, r := s.state.Link(wire.Party(from+1), wire.Party(to+1)), &m.reach[from]
			m.links[from*n+to], r.Delay, r.Lossy = l, min(r.Delay, l.Delay), r.Lossy && l.Lossy
			if !l.Cut {
				m.reach[to].Hears++
			}
		}
	}
}

// timerBar makes each bar once, since most parties have the same one.
func (m *Memo) timerBar(filled, width int) line {
	key := [2]int{filled, width}
	if m.bars == nil {
		m.bars = map[[2]int]line{}
	}
	if m.bars[key] == nil {
		m.bars[key] = slices.Clip(warn.Bar(float64(filled)/float64(max(width, 1)), width))
	}
	return m.bars[key]
}
