package pane

import (
	"fmt"
	"slices"

	"simplexlab/cluster/check"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

func (s *Scene) drawChain(a area) {
	inside := box(a, fmt.Sprintf("Chain of %v", s.Party), s.agreement())
	s.drawChainRow(inside)
}

// agreement says whether the correct parties have one chain.
func (s *Scene) agreement() line {
	if s.violated(check.Consistency) {
		return bad.Text("FORK").Add(dim, ": 2 shows it")
	}
	words, lowest, highest := "all agree to height %d", s.checker.Height(), s.checker.Height()
	for _, party := range s.checker.Parties() {
		if !party.Corrupt() {
			highest = max(highest, party.Height)
		}
		if party.Crashed && party.Height < lowest {
			words = "one chain, to height %d"
		}
	}
	if highest > lowest+maxLead {
		return dim.Text(fmt.Sprintf("one chain, at heights %d-%d", lowest, highest))
	}
	return dim.Text(fmt.Sprintf(words, lowest))
}

// throughput shows the transactions of the last second, or nothing if the run has no load.
func (s *Scene) throughput() line {
	if s.plan.Load == 0 {
		return nil
	}
	return strong.Text(fmt.Sprintf("%.0f", s.record.Throughput(s.now))).Add(dim, " tx/s")
}

// head returns the last block that a party has delivered, or nil if that is forgotten.
func (s *Scene) head(p wire.Party) *record.Node {
	party := s.party(p)
	nodes := s.tree().In(party.HeadView)
	for i := range nodes {
		if nodes[i].Digest == party.Head || party.Height == 0 {
			return &nodes[i]
		}
	}
	return nil
}

// rival returns a correct party whose chain conflicts with that of the given one, or 0.
func (s *Scene) rival(p wire.Party) wire.Party {
	if !s.violated(check.Consistency) || s.head(p) == nil {
		return 0
	}
	if s.heads == nil { // one party for each head
		for q := range s.plan.Parties().All() {
			same := func(other wire.Party) bool { return s.party(other).Head == s.party(q).Head }
			if !s.party(q).Corrupt() && s.head(q) != nil && !slices.ContainsFunc(s.heads, same) {
				s.heads = append(s.heads, q)
			}
		}
	}
	for _, q := range s.heads {
		if a, b := s.head(p), s.head(q); !descends(a, b) && !descends(b, a) {
			return q
		}
	}
	return 0
}

// descends takes a block whose ancestors are forgotten to descend from any older one.
func descends(n, from *record.Node) bool {
	for n != nil && n.View > from.View {
		n = n.Parent
	}
	return n == from || n == nil
}

// drawChainRow draws the end of the selected party's chain. A second row gets each block's view, or
// after a fork the other chain.
func (s *Scene) drawChainRow(a area) {
	other := s.rival(s.Party)
	if other == 0 {
		s.drawBlocksOf(a, s.Party, nil)
		return
	}
	for y, p := range []wire.Party{s.Party, other} {
		row := a.Sub(0, y, a.W, 1)
		if a.H == 1 {
			row = a.Sub(y*a.W/2, 0, a.W/2-1, 1)
		}
		x := row.Write(0, 0, row.Pad(bad.Text(p.String()), digits(s.plan.N)+2))
		s.drawBlocksOf(row.Sub(x, 0, row.W, 1), p, s.head(s.Party+other-p))
	}
}

// drawBlocksOf marks the blocks that the rival head, if there is one, does not descend from.
func (s *Scene) drawBlocksOf(a area, p wire.Party, rival *record.Node) {
	node := s.head(p)
	if node == nil {
		party := s.party(p)
		a.Write(0, 0, dim.Text(fmt.Sprintf("… %s, from view %d", party.Head.Short(), party.HeadView)))
		return
	}
	label := func(n *record.Node) line {
		if rival != nil && !descends(rival, n) {
			return bad.Text("!" + name(n.Digest))
		}
		return good.Text(name(n.Digest))
	}
	width := func(n *record.Node) int { return max(a.Width(label(n)), digits(n.View)+1) }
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
		a.Write(x, 0, label(n))
		if n.View > 0 {
			a.Put(x, 1, dim, fmt.Sprintf("v%d", n.View))
			s.Mark(a.Sub(x, 0, width(n), 2), Target{Kind: OnBlock, View: n.View})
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
