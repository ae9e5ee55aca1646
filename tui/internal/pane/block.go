package pane

import (
	"fmt"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// drawBlock describes the blocks of the selected view.
func (s *Scene) drawBlock(a area) {
	page := s.blockPage(a.Sub(0, 0, a.W-4, a.H), a.H > 12)
	inside := box(a, page.Title, legend(accent, "←→", "view"), legend(accent, "enter", "open"))
	if inside.H > 0 && len(page.Lines) > inside.H {
		page.Lines[inside.H-1] = page.Lines[inside.H-1].Add(dim, " …")
	}
	inside.WriteAll(page.Lines)
}

// BlockPage shows the blocks of the selected view with their transactions.
func (s *Scene) BlockPage(a area) Page { return s.blockPage(a, true) }

func (s *Scene) blockPage(a area, full bool) Page {
	view := s.View()
	nodes := s.tree().In(view)
	page := Page{Title: fmt.Sprintf("View %d: %s", view, counted(len(nodes), "block"))}
	switch v := s.record.View(view); {
	case len(nodes) > 0:
	case v == nil && view < s.Front():
		page.Lines = a.Wrap(plain.Text("This view is too old to be remembered. ").Add(accent, "g").Add(plain, " goes back to it."), 0)
	case v != nil && v.Skippable:
		page.Lines = a.Wrap(plain.Text("Nothing was proposed. The view is disabled, so a later block may skip it."), 0)
	default:
		page.Lines = a.Wrap(plain.Text(fmt.Sprintf("Its leader %v has not proposed.", s.plan.Leaders.Of(view))), 0)
	}
	for i := range nodes {
		n, look := &nodes[i], looks[nodes[i].Fate]
		if i > 0 && full {
			page.Lines = append(page.Lines, nil)
		}
		page.Lines = append(page.Lines, a.Wrap(look.style.Text(look.glyph+" "+n.Digest.Short()+" ").Add(plain, s.fate(n)), 2)...)
		if full || len(nodes) == 1 {
			page.Lines = append(page.Lines, s.blockFacts(a, n, full)...)
		}
	}
	return page
}

// fate says in a sentence what has become of a block, and why.
func (s *Scene) fate(n *record.Node) string {
	switch n.Fate {
	case record.Final:
		return "is committed, and so are its ancestors."
	case record.Ancestor:
		return "is committed as the ancestor of a later block."
	case record.Standing:
		return "is prepared: a later block may extend it."
	case record.Abandoned:
		return "is abandoned: the chain has gone on without it."
	case record.Forked:
		return "is committed, but off the other committed chain: a fork."
	case record.Refused:
		if n.Body.Invalid {
			return "is refused: its contents are not valid."
		}
		return "is refused as unsafe: its parent link jumps over a committed view."
	default:
		return "is proposed, and needs a quorum of votes."
	}
}

func (s *Scene) blockFacts(a area, n *record.Node, full bool) []line {
	b := n.Body
	if b == nil {
		return []line{dim.Text("  Its body was never sent.")}
	}
	parent := name(b.Parent)
	if n.Parent != nil && n.Parent.View > 0 {
		parent += fmt.Sprintf(" (v%d)", n.Parent.View)
	}
	facts := []line{
		dim.Text("  from ").Add(plain, b.From.String()).Add(dim, " at ").Add(plain, Clock(b.At)).Add(dim, ", parent ").Add(plain, parent),
	}
	if b.Note != "" {
		facts[0] = facts[0].Add(dim, ", marked ").Add(plain, scenario.Printable(b.Note))
	}
	stages := []wire.Set{n.Voted, n.Prepared, n.Committed, n.Delivered}
	for i, stage := range []string{"voted for", "prepared", "committed", "delivered"} {
		if full && !stages[i].Empty() {
			facts = append(facts, dim.Text("  "+stage+" by ").Add(plain, s.who(stages[i], 1000)))
		}
	}
	facts = append(facts, plain.Text("  "+counted(b.Transactions, "transaction")).Add(dim, ", "+size(float64(b.Bytes))))
	lines := wrapped(a, 4, facts...)
	for _, put := range b.Shown {
		if put.Other != "" {
			lines = append(lines, plain.Text("  "+scenario.Printable(put.Other)))
		} else {
			lines = append(lines, dim.Text("  put ").Join(entry(put.Key, put.Value)))
		}
	}
	if more := b.Transactions - uint64(len(b.Shown)); more > 0 {
		lines = append(lines, dim.Text(fmt.Sprintf("  and %d more", more)))
	}
	return lines
}

func entry(key, value string) line {
	return pending.Text(scenario.Printable(key)).Add(dim, " = ").Add(plain, scenario.Printable(value))
}
