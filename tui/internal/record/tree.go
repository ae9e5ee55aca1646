package record

import (
	"slices"

	"simplexlab/wire"
)

// Tree links the remembered blocks to their parents, and says what has become of each.
type Tree struct {
	Nodes []Node // by view
	// Tip is the latest block that a correct party has committed, or nil.
	Tip *Node
}

// Node is a block in its tree.
type Node struct {
	*Block
	Parent *Node // nil if it is forgotten or unknown
	Fate   Fate
	// Trunk says that the block is the tip, one of its ancestors, or on the likeliest way on from it.
	Trunk bool
}

// Fate says what has become of a block.
type Fate uint8

// The fates.
const (
	Open      Fate = iota // proposed, and it may yet be prepared
	Standing              // prepared, and it may yet join the chain
	Final                 // committed in its own view
	Ancestor              // committed through a descendant
	Abandoned             // the chain has passed it by
	Refused               // invalid, or no correct party found it safe
	Forked                // committed, but not on the tip's chain
)

var genesis = Block{Digest: wire.Genesis(), Stage: Committed}

// Tree returns the blocks of the remembered views, after genesis if view 1 is among them.
func (r *Record) Tree() *Tree {
	t := &Tree{Nodes: make([]Node, 0, len(r.views)+1)}
	if len(r.views) == 0 || r.views[0].Number == 1 {
		t.Nodes = append(t.Nodes, Node{Block: &genesis})
	}
	for _, v := range r.views {
		for i := range v.Blocks {
			t.Nodes = append(t.Nodes, Node{Block: &v.Blocks[i]})
		}
	}
	byDigest := make(map[wire.Digest]*Node, len(t.Nodes))
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if n.Body != nil {
			n.Parent = byDigest[n.Body.Parent]
		}
		if byDigest[n.Digest] = n; n.Stage >= Delivered && (t.Tip == nil || n.View > t.Tip.View) {
			t.Tip = n
		}
	}
	t.judge(r)
	return t
}

func (t *Tree) judge(r *Record) {
	var settled, known wire.View // the tip's view, and from which view on its ancestors are known
	for n := t.Tip; n != nil; n = n.Parent {
		n.Trunk, settled = true, t.Tip.View
		if n.Body == nil {
			known = n.View
		}
	}
	for i := range t.Nodes {
		n := &t.Nodes[i]
		switch chain := n.Trunk || n.View < known; {
		case n.Stage >= Delivered && !chain:
			n.Fate = Forked
		case n.Stage == Committed:
			n.Fate = Final
		case n.Trunk || n.Stage == Delivered:
			n.Fate = Ancestor
		case n.Body != nil && n.Body.Invalid, n.Stage == Proposed && r.unsafe(n):
			n.Fate = Refused
		case n.View <= settled:
			n.Fate = Abandoned
		case n.Stage == Prepared:
			n.Fate = Standing
		}
	}
	t.extendTrunk(settled)
}

// unsafe reports whether a block can never be safe: its parent link jumps over a committed view.
func (r *Record) unsafe(n *Node) bool {
	for view := n.View - 1; n.Body != nil && (n.Parent == nil || view > n.Parent.View); view-- {
		v := r.View(view)
		if v == nil || v.Committed() {
			return v != nil
		}
	}
	return false
}

// extendTrunk follows the latest block that descends from the tip.
func (t *Tree) extendTrunk(settled wire.View) {
	for i := range slices.Backward(t.Nodes) {
		root := &t.Nodes[i]
		for root != nil && root.View > settled && root.Fate != Refused {
			root = root.Parent
		}
		if root == t.Tip {
			for n := &t.Nodes[i]; n != root; n = n.Parent {
				n.Trunk = true
			}
			return
		}
	}
}

// In returns the blocks of a view.
func (t *Tree) In(view wire.View) []Node {
	from, _ := slices.BinarySearchFunc(t.Nodes, view, func(n Node, v wire.View) int { return int(n.View) - int(v) })
	to := from
	for to < len(t.Nodes) && t.Nodes[to].View == view {
		to++
	}
	return t.Nodes[from:to]
}
