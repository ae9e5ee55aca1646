package pane

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// tally is one count of messages, with the rules that wait on it.
type tally struct {
	*va.Progress                // of the rule that needs most
	rules        []*va.Progress // by what they need
}

// tallies gives each count one bar, however many thresholds it has.
func tallies(quorums []va.Progress) []tally {
	var list []tally
	for i := range quorums {
		q := &quorums[i]
		if q.Unheard && slices.ContainsFunc(quorums, func(o va.Progress) bool { return o.Kind == q.Kind && !o.Value.IsBot() }) {
			continue // a rule for a sort of value that nobody has sent
		}
		at := slices.IndexFunc(list, func(t tally) bool { return t.Claim == q.Claim && t.Dissent == q.Dissent && t.Unheard == q.Unheard })
		if at < 0 {
			at, list = len(list), append(list, tally{})
		}
		t := &list[at]
		if q.Unheard && slices.ContainsFunc(t.rules, func(o *va.Progress) bool { return o.Need == q.Need }) {
			continue
		}
		t.rules = slices.Insert(t.rules, 0, q) // Of two that need as many, the earlier rule matters more.
		slices.SortStableFunc(t.rules, func(a, b *va.Progress) int { return cmp.Compare(a.Need, b.Need) })
		t.Progress = t.rules[len(t.rules)-1]
	}
	slices.SortStableFunc(list, func(a, b tally) int { return cmp.Compare(a.Kind, b.Kind) })
	return list
}

// quorumLines returns a row for each tally. Where there is no room, the emptiest give way.
func (s *Scene) quorumLines(a area, state *replica.ViewState, room int) (lines []line, hidden int) {
	list := tallies(state.Quorums)
	for len(list) > max(room, 0) {
		emptiest := len(list) - 1
		for i := range slices.Backward(list) {
			if list[i].Senders.Len() < list[emptiest].Senders.Len() {
				emptiest = i
			}
		}
		list, hidden = slices.Delete(list, emptiest, emptiest+1), hidden+1
	}

	labels := len("candidate 9c1e")
	for i := range list {
		labels = max(labels, a.Width(list[i].label()))
	}
	bars := min(s.plan.N, max(a.W/6, 4))
	counts, names := 2*digits(s.plan.N)+1, min(max(3*s.plan.N-3, 6), a.W/5)
	for i := range list { // the names give way to what the quorum is for
		spare := a.W - labels - bars - counts - 4
		if all := spare - a.Width(list[i].effects(a, a.W)); all >= len("p1,p2,p10") {
			names = min(names, all)
		}
		names = max(min(names, spare-a.Width(list[i].effect(list[i].Progress))), len("nobody"))
	}
	for i := range list {
		t := &list[i]
		row := a.Pad(t.label(), labels+1).Join(s.bar(t, bars)).Add(plain, " ").Join(a.Pad(t.count(), counts+1)).
			Join(a.Pad(s.senders(t, state, names), names+1))
		lines = append(lines, row.Join(t.effects(a, a.W-a.Width(row))))
	}
	return lines, hidden
}

func (t *tally) label() line {
	style := plain
	if t.Senders.Empty() {
		style = dim
	}
	switch {
	case t.Dissent:
		return style.Text("dissent")
	case t.Unheard:
		return style.Text(t.Kind.String())
	}
	return style.Text(claim(t.Kind, t.Value))
}

// bar stands for all n parties: ■ for those heard, □ up to the threshold, and · beyond it.
func (s *Scene) bar(t *tally, width int) line {
	cells := func(parties int) int { return (parties*width + s.plan.N - 1) / s.plan.N }
	filled, threshold, style := cells(t.Senders.Len()), min(cells(t.Need), width), good
	if t.Senders.Len() < t.Need {
		filled, style = max(min(filled, threshold-1), 0), pending
	} else if t.Value.IsBot() && t.Kind != wire.Finalize {
		style = warn
	}
	return style.Text(strings.Repeat("■", filled)).
		Add(dim, strings.Repeat("□", max(threshold-filled, 0))).Add(faint, strings.Repeat("·", width-max(filled, threshold)))
}

func (t *tally) count() line {
	text := fmt.Sprintf("%d/%d", t.Senders.Len(), t.Need)
	if t.Senders.Len() >= t.Need {
		return strong.Text(text)
	}
	return dim.Text(text)
}

// senders says who is counted, with ! after an equivocator. Of too many to name, it may name the others.
func (s *Scene) senders(t *tally, state *replica.ViewState, width int) line {
	if t.Senders.Empty() {
		return faint.Text("nobody")
	}
	var marked string
	for p := range t.Senders.Intersect(state.Equivocators).All() {
		marked += "," + p.String() + "!"
	}
	honest, others := spell(t.Senders.Minus(state.Equivocators)), "not "+spell(s.plan.Parties().Minus(t.Senders))
	if honest == "" {
		marked = marked[1:]
	}
	switch {
	case marked == "" && t.Senders == s.plan.Parties():
		return plain.Text("all")
	case len(honest)+len(marked) <= width:
		return plain.Text(honest).Add(byzantine, marked)
	case len(others) <= width && marked == "":
		return plain.Text(others)
	}
	return plain.Text((honest + marked)[:min(width-1, len(honest+marked))] + "…")
}

// effects says what happens at each threshold, or at as many of the highest as fit.
func (t *tally) effects(a area, width int) line {
	var parts []line
	for _, q := range t.rules {
		parts = append(parts, t.effect(q))
	}
	for len(parts) > 1 && a.Width(a.Join("  ", parts...)) > width {
		parts = parts[1:]
	}
	return a.Join("  ", parts...)
}

func (*tally) effect(q *va.Progress) line {
	means := cmp.Or(q.Means, q.Rule)
	if q.Fired {
		return good.Text(fmt.Sprintf("%d✓ ", q.Need)).Add(plain, means)
	}
	return dim.Text(fmt.Sprintf("%d: %s", q.Need, means))
}
