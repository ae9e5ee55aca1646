package tui

import (
	"cmp"
	"slices"
	"strings"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
	"simplexlab/wire"
)

// This file builds a partition. Until it is applied, it is only part of the selection, which the
// Network screen draws as if it held.

// startPartition begins with the sides that there are, or else with the selected party alone.
func (m *model) startPartition() {
	m.look(func(s *pane.Scene) { m.selection.Sides = s.Partition() })
	if slices.Max(m.selection.Sides) == 0 {
		m.selection.Sides[m.selection.Party-1] = 1
	}
	m.screen = pane.Network
}

// changeSide moves the selected party on by so many sides, or with 0 between the first two.
func (m *model) changeSide(by int) {
	side := &m.selection.Sides[m.selection.Party-1]
	if by == 0 {
		*side = 1 - min(*side, 1)
	} else {
		*side = max(min(*side+by, pane.MaxSides-1, m.run.Plan().N-1), 0)
	}
}

// swapSide also selects the next party, so that holding the key moves a range of them.
func (m *model) swapSide() {
	m.changeSide(0)
	m.moveParty(1)
}

// partitionLine returns the action that makes the sides, or "" if all parties are on one.
func (m *model) partitionLine() string {
	sides := make([]wire.Set, slices.Max(m.selection.Sides)+1)
	for i, side := range m.selection.Sides {
		sides[side].Add(wire.Party(i + 1))
	}
	var groups []string
	sides = slices.DeleteFunc(sides, wire.Set.Empty)
	slices.SortFunc(sides, func(a, b wire.Set) int { return cmp.Compare(a.First(), b.First()) })
	for _, side := range sides {
		groups = append(groups, side.String())
	}
	if len(groups) < 2 {
		return ""
	}
	return "partition " + strings.Join(groups, " | ")
}

func (m *model) applyPartition() {
	line := m.partitionLine()
	if line == "" {
		m.say(canvas.Warn, "All parties are on one side: space moves one across, and esc gives up.")
		return
	}
	m.selection.Sides = nil
	m.report(m.act(line))
}
