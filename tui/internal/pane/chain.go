package pane

import (
	"fmt"
	"slices"

	"simplexlab/cluster/check"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

func (s *Scene) drawChain(a area) {
	note := dim.Text(fmt.Sprintf("all agree to height %d", s.checker.Height()))
	if s.violated(check.Consistency) {
		note = bad.Text("FORK").Add(dim, ": 2 shows it")
	}
	s.drawChainRow(box(a, "Committed chain", note))
}

// drawChainRow draws the end of the chain, with each block's view under it if there is a second row.
func (s *Scene) drawChainRow(a area) {
	node := s.tree().Tip
	if node == nil {
		party := s.party(s.Party)
		a.Write(0, 0, dim.Text(fmt.Sprintf("… %s, from view %d", party.Head.Short(), party.HeadView)))
		return
	}
	width := func(n *record.Node) int { return max(len(name(n.Digest)), digits(n.View)+1) }
	var blocks []*record.Node
	for room := a.W - 1; node != nil && (len(blocks) == 0 || room >= width(node)+3); node = node.Parent {
		blocks, room = append(blocks, node), room-width(node)-3
	}
	x := 0
	for _, n := range slices.Backward(blocks) {
		if x == 0 && n.View > 0 {
			x = a.Put(x, 0, faint, "…")
		}
		if x > 0 {
			x = a.Put(x, 0, faint, " ← ")
		}
		a.Put(x, 0, good, name(n.Digest))
		if n.View > 0 {
			a.Put(x, 1, dim, fmt.Sprintf("v%d", n.View))
		}
		x += width(n)
	}
}

func name(digest wire.Digest) string {
	if digest == wire.Genesis() {
		return "genesis"
	}
	return digest.Short()
}
