package pane

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Part is a row of the Rules screen: a rule of view agreement, a guard, or a rule of Generic Simplex.
type Part struct {
	va.RuleEntry
	Sort PartSort
}

// PartSort says what sort of thing a part is.
type PartSort uint8

// The sorts, in the order of their rows.
const (
	AgreementRule PartSort = iota
	Guard
	ConsensusRule
)

// Parts lists all that a tweak can name.
func (m *Memo) Parts(plan *scenario.Plan) []Part {
	if m.parts == nil {
		m.parts = partsOf(plan)
	}
	return m.parts
}

func partsOf(plan *scenario.Plan) (parts []Part) {
	table := va.Describe(plan.Protocol, plan.N, plan.F)
	for _, rule := range table.Rules {
		parts = append(parts, Part{rule, AgreementRule})
	}
	for sort, guards := range [...][]va.GuardEntry{Guard: table.Guards, ConsensusRule: plan.ConsensusRules()} {
		for _, g := range guards {
			parts = append(parts, Part{va.RuleEntry{Name: g.Name, Means: g.Means, Removed: g.Removed}, PartSort(sort)})
		}
	}
	return parts
}

// Tweaked reports whether the part differs from the protocol's own.
func (p *Part) Tweaked() bool { return p.Removed || p.Threshold != p.Original }

// drawRules draws the protocol's table, and beside each rule how far the selected party is with it.
func (s *Scene) drawRules(a area) {
	parts, state := s.memo.Parts(s.plan), s.inspect(s.View())
	title := fmt.Sprintf("Rules of %s", s.plan.Spec.Name)
	inside := box(a, title, legend(accent, "enter", "tweaks it"), legend(accent, "V", "verifies"), legend(good, "✓", "has fired"), legend(accent, "←→", "view"), legend(accent, "a", "party"))
	selected := min(s.Rule, len(parts)-1)
	about := wrapped(inside, 0, s.aboutPart(parts, &parts[selected]))
	table, below := inside.CutTop(max(min(len(parts)+1, inside.H-max(len(about), 2)-1), 2))
	below.Sub(0, 0, below.W, 1).Fill(faint, "─")
	below.Sub(0, 1, below.W, below.H).WriteAll(about)

	names, triggers, effects := len("rule"), len("upon"), len("does")
	for i := range parts {
		if p := &parts[i]; p.Sort == AgreementRule {
			triggers, effects = max(triggers, a.Width(plain.Text(p.Upon))), max(effects, a.Width(plain.Text(p.Means)))
		}
		names = max(names, len(parts[i].Name))
	}
	gap := 1 + min(a.W/100, 2)
	progress := max(len("v 999.99ms"), len("v ")+len(Clock(s.now)), len("##### /")+2*digits(s.plan.N)) // a tick and a time, or a bar and a count
	upon, fired := names+2+gap, max(min(names+triggers+effects+2+3*gap, table.W-progress), 0)
	does := upon + triggers + gap
	table.Write(0, 0, table.Pad(table.Pad(dim.Text("  rule"), upon).Add(dim, "upon"), does).Add(dim, "does"))
	table.Sub(fired, 0, table.W, 1).Write(0, 0, table.First(table.W-fired,
		accent.Text(fmt.Sprintf("%v in view %d", s.Party, state.View)), accent.Text(fmt.Sprintf("%v v%d", s.Party, state.View))))
	first := max(min(selected-(table.H-1)/2, len(parts)-table.H+1), 0)
	if len(parts) >= table.H {
		aside(a, title, dim.Text(fmt.Sprintf("%d of %d", selected+1, len(parts))))
	}
	for i := first; i < min(len(parts), first+table.H-1); i++ {
		p, row := &parts[i], table.Sub(0, i-first+1, table.W, 1)
		name, style := plain.Text("  "+p.Name), plain
		if i == selected {
			name = accent.Text("▸ ").Add(strong, p.Name)
		}
		if p.Tweaked() {
			style = bad
		}
		text, firing, room := row.Pad(name, upon), s.firing(row.Sub(fired, 0, row.W, 1), p, &state), fired
		if p.Sort != AgreementRule && firing == nil {
			room = row.W + 1
		}
		if p.Sort == AgreementRule {
			text = row.Pad(text.Add(style, p.Upon), does)
			text = row.First(fired-1, text.Add(dim, p.Means), text.Add(dim, firstWords(p.Means, fired-does-1)))
		} else {
			means := [...]string{Guard: "guard: ", ConsensusRule: "Generic Simplex: "}[p.Sort] + p.Means
			text = row.First(room-1, text.Add(dim, means), text.Add(dim, firstWords(means, room-upon-1)))
		}
		row.Sub(0, 0, room, 1).Write(0, 0, text)
		row.Sub(fired, 0, row.W, 1).Write(0, 0, firing)
		s.Mark(row, Target{Kind: OnRule, Index: i})
	}
}

// firstWords cuts text between words.
func firstWords(text string, width int) string {
	for len([]rune(text)) >= width && strings.Contains(text, " ") {
		text = strings.TrimSuffix(text[:strings.LastIndex(text, " ")], ",")
	}
	return text + "…"
}

// aboutPart tells of a part in full.
func (s *Scene) aboutPart(parts []Part, p *Part) line {
	text := strong.Text(p.Name + ": ")
	switch p.Sort {
	case AgreementRule:
		if text = text.Add(plain, fmt.Sprintf("upon %s, %s.", p.Upon, p.Means)); p.Threshold != p.Original {
			text = text.Add(bad, fmt.Sprintf(" It needs %d, where the protocol says %d.", p.Threshold, p.Original))
		} else if p.Threshold > 0 {
			text = text.Add(dim, fmt.Sprintf(" That is %d of the %d parties.", p.Threshold, s.plan.N))
		}
		if len(p.Guards) > 0 {
			text = text.Add(dim, " Its guards: "+strings.Join(p.Guards, ", ")+".")
		}
	case Guard:
		var rules []string
		for i := range parts {
			if slices.Contains(parts[i].Guards, p.Name) {
				rules = append(rules, parts[i].Name)
			}
		}
		text = text.Add(plain, p.Means+".").Add(dim, " It guards "+strings.Join(rules, ", ")+".")
	case ConsensusRule:
		text = text.Add(plain, p.Means+".")
	}
	if p.Removed {
		text = text.Add(bad, " A tweak has removed it.")
	}
	return text
}

// firing says whether a rule has run at the selected party, or how near it is. With room, it adds where else it has.
func (s *Scene) firing(a area, p *Part, state *replica.ViewState) line {
	if p.Removed {
		return bad.Text("removed")
	}
	rule := p.Name
	if p.Sort == ConsensusRule && strings.HasPrefix(rule, replica.RuleCatchUp) {
		rule = replica.RuleCatchUp
	}
	var mine, others line
	var at wire.Set
	if v := s.record.View(state.View); v != nil && p.Sort != Guard {
		for i := range v.Steps {
			if step := &v.Steps[i]; step.Rule == rule {
				if step.Party == s.Party && mine == nil {
					mine = good.Text("✓ ").Add(plain, Clock(step.At))
				}
				at.Add(step.Party)
			}
		}
	}
	var nearest *tally
	for i := range state.Quorums {
		if q := &state.Quorums[i]; q.Rule == p.Name && (nearest == nil || !nearest.Fired && (q.Fired || q.Senders.Len() > nearest.Senders.Len())) {
			nearest = &tally{Progress: q}
		}
	}
	switch {
	case mine != nil:
	case nearest != nil && nearest.Fired:
		mine = good.Text("✓").Add(dim, " no news")
	case nearest != nil:
		mine = s.bar(nearest, min(s.plan.N, 4+a.W/10)).Add(plain, " ").Join(nearest.count())
	}
	if !at.Without(s.Party).Empty() {
		others = dim.Text("fired at " + s.who(at, 12))
	}
	if others == nil {
		return mine
	}
	return a.First(a.W, a.Pad(mine, 14).Join(others), mine)
}
