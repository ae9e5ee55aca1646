package pane

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"simplexlab/cluster/check"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// look is how a block of some fate is drawn.
type look struct {
	style       canvas.Style
	glyph, word string
	frame       lipgloss.Border
}

var (
	heavy, light = lipgloss.ThickBorder(), lipgloss.RoundedBorder()
	dotted       = lipgloss.Border{
		Top: "┄", Bottom: "┄", Left: "┆", Right: "┆", TopLeft: "╭", TopRight: "╮", BottomLeft: "╰", BottomRight: "╯",
	}

	looks = [...]look{
		record.Final:     {good, "●", "committed", heavy},
		record.Ancestor:  {good, "◆", "ancestor", light},
		record.Standing:  {pending, "○", "prepared", light},
		record.Open:      {plain, "·", "proposed", dotted},
		record.Abandoned: {dim, "–", "abandoned", dotted},
		record.Refused:   {bad, "✗", "refused", dotted},
		record.Forked:    {bad, "!", "FORK", heavy},
	}
)

// A view's column is a gutter for the arrows, and then a block.
const (
	gutter, blockWidth = 3, 8
	columnWidth        = gutter + blockWidth
	longestLink        = 8 // views; a longer one off the trunk is cut short, or it would take a lane for good
)

// treeLayout places the blocks: views are columns, and each branch has a lane.
type treeLayout struct {
	area
	first, last wire.View
	lanes       map[*record.Node]int
	laneHeight  int
}

// drawTree draws the blocks by view, each with an arrow to its parent, as the paper's example does.
func (s *Scene) drawTree(a area) {
	var notes []line
	for _, fate := range []record.Fate{record.Final, record.Ancestor, record.Standing, record.Open, record.Abandoned, record.Refused} {
		notes = append(notes, legend(looks[fate].style, looks[fate].glyph, looks[fate].word))
	}
	inside := box(a, "Blocks", notes...)
	if s.violated(check.Consistency) {
		aside(a, "Blocks", bad.Text("! FORK: correct parties have committed different chains"))
	} else {
		aside(a, "Blocks", dim.Text("each points to its parent"))
	}

	s.Mark(a, Target{Kind: OverViews})
	count := max((inside.W+gutter-2)/columnWidth, 1)
	l := treeLayout{area: inside, first: s.firstView(count, 0), lanes: assignLanes(s.tree()), laneHeight: 3}
	l.last = l.first + wire.View(count) - 1
	for n, lane := range l.lanes {
		if n.View >= l.first && n.View <= l.last && 2+3*(lane+1) > l.H {
			l.laneHeight = 1
		}
	}
	for view := l.first; view <= l.last; view++ {
		s.drawColumn(&l, view)
	}
	l.drawLinks(s.tree())
	for i := range s.tree().Nodes {
		if n := &s.tree().Nodes[i]; n.View >= l.first && n.View <= l.last {
			l.drawNode(n)
			if n.View > 0 {
				s.Mark(l.Sub(l.x(n.View), l.y(n)-l.laneHeight/2, blockWidth, l.laneHeight), Target{Kind: OnBlock, View: n.View})
			}
		}
	}
}

// linked reports whether a block's arrow is drawn all the way.
func linked(n *record.Node) bool {
	return n.Parent != nil && n.Parent.View < n.View && (n.Trunk || n.View-n.Parent.View <= longestLink)
}

// assignLanes gives the trunk the first lane, and any other block its parent's, or else the first that
// is free for its arrow.
func assignLanes(t *record.Tree) map[*record.Node]int {
	lanes := make(map[*record.Node]int, len(t.Nodes))
	taken := []wire.View{wire.MaxView} // up to which view
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if n.Trunk {
			lanes[n] = 0
			continue
		}
		after, lane := n.View-min(n.View, 2), 0 // a gap, or the block would seem to extend its neighbour
		if linked(n) {
			after, lane = n.Parent.View, lanes[n.Parent]
		}
		if taken[lane] > after {
			if linked(n) && after > 0 && n.View > after+1 {
				after--
			}
			if lane = slices.IndexFunc(taken, func(upTo wire.View) bool { return upTo <= after }); lane < 0 {
				lane, taken = len(taken), append(taken, 0)
			}
		}
		lanes[n], taken[lane] = lane, n.View
	}
	return lanes
}

func (l *treeLayout) x(view wire.View) int { return 2 + (int(view)-int(l.first))*columnWidth }

// y returns the row of a block's middle.
func (l *treeLayout) y(n *record.Node) int { return 2 + l.lanes[n]*l.laneHeight + l.laneHeight/2 }

func (s *Scene) drawColumn(l *treeLayout, view wire.View) {
	x := l.x(view)
	if view > 0 {
		s.Mark(l.Sub(x, 0, blockWidth, l.H), Target{Kind: OnView, View: view})
	}
	if view == s.View() {
		l.Put(x, 0, accent, fmt.Sprintf("[v%d]", view))
	} else {
		l.Put(x+1, 0, dim, fmt.Sprintf("v%d", view))
	}
	switch v := s.record.View(view); {
	case view == 0:
	case v != nil && v.Skippable:
		l.Put(x, 1, warn, "disabled")
		l.Sub(x, 2, blockWidth, l.H).Fill(faint, "░")
	case v == nil && view < s.Front():
		l.Put(x, 1, faint, "too old")
	default:
		l.Put(x+1, 1, faint, s.plan.Leaders.Of(view).String())
	}
}

// The ways out of a cell, and the glyph for each set of them.
const (
	west = 1 << iota
	east
	north
	south
)

var joints = strings.Split(" ───│┘└┴│┐┌┬│┤├┼", "")

// drawLinks leads each arrow left along its block's lane, and up or down beside the parent.
func (l *treeLayout) drawLinks(t *record.Tree) {
	ways := map[[2]int]int{}
	draw := func(x, y, way int, style canvas.Style) {
		ways[[2]int{x, y}] |= way
		l.Put(x, y, style, joints[ways[[2]int{x, y}]])
	}
	for i := len(t.Nodes) - 1; i >= 0; i-- {
		n := &t.Nodes[i]
		style, y := looks[n.Fate].style, l.y(n)
		switch {
		case n.View == 0 || n.View < l.first || linked(n) && n.Parent.View > l.last:
			continue
		case !linked(n):
			if n.View <= l.last {
				l.Put(l.x(n.View)-2, y, style, "…─")
			}
			continue
		}
		corner, top := l.x(n.Parent.View)+blockWidth+1, l.y(n.Parent)
		for x := max(corner+1, 0); x < min(l.x(n.View), l.W); x++ {
			draw(x, y, west|east, style)
		}
		draw(corner, y, east, style)
		for row := min(y, top); row < max(y, top); row++ {
			draw(corner, row, south, style)
			draw(corner, row+1, north, style)
		}
		draw(corner, top, west, style)
		l.Put(corner-1, top, style, "◂")
	}
}

func (l *treeLayout) drawNode(n *record.Node) {
	look, x, y := looks[n.Fate], l.x(n.View), l.y(n)
	label := look.glyph + " " + n.Digest.Short()
	if n.View == 0 {
		x, label = x-1, "genesis"
	}
	width := l.Put(x+1, y, look.style, label) - x - 1
	l.Frame(x, y-l.laneHeight/2, width+2, l.laneHeight, look.style, look.frame)
	if l.laneHeight == 1 {
		return
	}
	if n.Fate == record.Forked {
		l.Put(x+2, y-1, bad, "FORK")
	}
	if n.Body != nil && n.Body.Transactions > 0 {
		count := fmt.Sprintf("%dtx", n.Body.Transactions)
		if len(count) > width {
			count = fmt.Sprintf("%dktx", n.Body.Transactions/1000)
		}
		l.Put(x+1+(width-len(count))/2, y+1, dim, count)
	}
}
