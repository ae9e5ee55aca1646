package pane

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// whyHeight is what the Why pane needs for a bar for each kind of message. It depends on the protocol
// alone, so that the panes around it keep still.
func (s *Scene) whyHeight() int {
	kinds := 0
	for _, values := range va.VocabularyOf(s.plan.Protocol.Rules(s.plan.N, s.plan.F)) {
		if values != 0 {
			kinds++
		}
	}
	return max(kinds, 3) + 4
}

// whyNeeds returns the height at which the Why pane shows all quorums, or those with anybody in them.
func (s *Scene) whyNeeds(a area, all bool) int {
	state := s.inspect(s.View())
	shown := slices.DeleteFunc(tallies(state.Quorums), func(t tally) bool { return !all && t.Senders.Empty() })
	inside := a.Sub(0, 0, a.W-4, 1)
	return 2 + len(shown) + len(wrapped(inside, 0, s.outputs(inside, state.View), s.sentence(&state)))
}

// drawWhy explains what the selected party has made of a view, and what it waits for there.
func (s *Scene) drawWhy(a area, view wire.View) {
	state := s.inspect(view)
	title := s.whyTitle(view)
	if s.Crashed(s.Party) && view > s.party(s.Party).View {
		title = fmt.Sprintf("Why: %v misses view %d", s.Party, view)
	}
	inside := a.Box(faint, strong.Text(title).Add(dim, ", led by "+s.plan.Leaders.Of(view).String()))
	switch {
	case view != s.View():
	case s.Pinned != 0:
		aside(a, title+", led by p100", accent.Text("pinned").Add(dim, ": esc follows"))
	default:
		aside(a, title+", led by p100", dim.Text("following"))
	}

	head := inside.Wrap(s.outputs(inside, view), 0)
	foot := inside.Wrap(s.sentence(&state), 0)
	room := inside.H - len(head) - len(foot)
	bars, hidden := s.quorumLines(inside, &state, room)
	notes := []line{s.equivocators(&state), s.deadline(&state)}
	if hidden > 0 {
		notes = append(notes, accent.Text("enter").Add(dim, fmt.Sprintf(" shows %d more", hidden)))
	}
	a.Footnote(append(notes, legend(plain, "⊥", "is no block, to disable the view"))...)

	lines := slices.Concat(head, bars, foot)
	if steps := s.stepLines(view); inside.H >= len(lines)+2 && len(steps) > 0 {
		lines = slices.Concat(lines, []line{nil}, lastOf(steps, inside.H-len(lines)-1))
	}
	inside.WriteAll(lines)
}

func (s *Scene) whyTitle(view wire.View) string {
	return fmt.Sprintf("Why: %v in view %d", s.Party, view)
}

// WhyPage is the Why pane in full: every rule, everyone in each quorum, and each step of the party.
func (s *Scene) WhyPage(a area) Page {
	state := s.inspect(s.View())
	lines := wrapped(a, 0, s.outputs(a, state.View), s.sentence(&state), a.Join("  ", s.equivocators(&state), s.deadline(&state)))
	for i := range state.Quorums {
		q := &state.Quorums[i]
		t := tally{Progress: q, rules: []*va.Progress{q}}
		lines = append(lines, a.Pad(strong.Text(q.Rule), 22).Join(a.Pad(t.label(), 16)).Join(s.bar(&t, min(s.plan.N, 16))).Add(plain, " ").Join(t.count()))
		lines = append(lines, a.Wrap(plain.Text("  ").Join(t.effect(q)).Add(dim, ". From ").Join(s.senders(&t, &state, 1<<20)).Add(dim, "."), 2)...)
	}
	return Page{s.whyTitle(state.View), slices.Concat(lines, []line{nil}, s.stepLines(state.View))}
}

// steps returns what the selected party did in a view.
func (s *Scene) steps(view wire.View) []record.Step {
	var steps []record.Step
	if v := s.record.View(view); v != nil {
		for i := range v.Steps {
			step := &v.Steps[i]
			unsaid := step.Kind == replica.Voted && s.party(s.Party).Strategy != "" && !v.Said(s.Party, va.Claim{Kind: wire.Vote, Value: step.Value})
			if step.Party == s.Party && !unsaid {
				steps = append(steps, *step)
			}
		}
		for i := range v.Spoken {
			if v.Spoken[i].Party == s.Party {
				steps = append(steps, v.Spoken[i])
			}
		}
		slices.SortStableFunc(steps, func(a, b record.Step) int { return cmp.Compare(a.At, b.At) })
	}
	return steps
}

func (s *Scene) stepLines(view wire.View) []line {
	var lines []line
	for _, step := range s.steps(view) {
		lines = append(lines, s.stamp(step.At).Join(deed(&step)).Join(byRule(&step)))
	}
	return lines
}

// outputs shows the three outputs of view agreement, each with the rule that set it.
func (s *Scene) outputs(a area, view wire.View) line {
	steps := s.steps(view)
	write := func(unset bool) line {
		var parts []line
		for _, kind := range []replica.EventKind{replica.Prepared, replica.Disabled, replica.Committed} {
			before := len(parts)
			for i := range steps {
				if step := &steps[i]; step.Kind == kind {
					parts = append(parts, glyphOf(kind).Add(plain, " ").Join(deed(step)).Add(dim, " by "+step.Rule))
				}
			}
			if len(parts) == before && unset {
				parts = append(parts, dim.Text(map[replica.EventKind]string{
					replica.Prepared: "nothing prepared", replica.Disabled: "not disabled", replica.Committed: "not committed",
				}[kind]))
			}
		}
		return a.Join("  ", parts...)
	}
	return a.First(a.W, write(true), write(false))
}

func (s *Scene) sentence(state *replica.ViewState) line {
	if s.Crashed(s.Party) {
		return plain.Text("Is down, and hears nothing. ").Add(accent, "c").Add(plain, " restarts it from its journal, and ").
			Add(accent, "a").Add(plain, " shows a party that goes on.")
	}
	if state.Retired && s.Pinned != 0 {
		return plain.Text("Has retired this view, and forgotten its quorums. ").Add(accent, "g").Add(plain, " goes back to watch them fill.")
	}
	if strategy := s.party(s.Party).Strategy; strategy != "" && strategy != scenario.Passive {
		return byzantine.Text(fmt.Sprintf("Is corrupt (%s): ", s.state.Conduct(s.Party))).Add(plain, "it "+strategy.About()+". ").Add(accent, "S").Add(plain, " makes it speak.")
	}
	if s.waiting == "" || s.waitingIn != state.View { // It takes a rehearsal of the view, and the layout asks for it too.
		s.waitingIn, s.waiting = state.View, s.state.Waiting(s.Party, state.View)
	}
	text := plain.Text(s.waiting)
	if s.party(s.Party).Paused {
		return text.Add(accent, " f").Add(plain, " offers that.")
	}
	if progress := s.catchUp(s.Party); progress != nil && state.Current {
		text = text.Add(plain, " It ").Join(progress).Add(plain, ".")
	} else if behind := s.Front() - state.View; state.Current && behind > maxLead {
		text = text.Add(plain, fmt.Sprintf(" Is %d views behind.", behind))
	}
	return text
}

func (s *Scene) deadline(state *replica.ViewState) line {
	party := s.party(s.Party)
	if !state.Current || state.DisableRequested || party.View == 0 {
		return nil
	}
	if s.state.Manual() {
		return legend(accent, "T", "fires its timer")
	}
	return dim.Text("times out in ").Add(plain, length(s.timeLeft(s.Party)))
}

func (s *Scene) equivocators(state *replica.ViewState) line {
	if state.Equivocators.Empty() {
		return nil
	}
	text := "! " + s.who(state.Equivocators, 16) + " voted twice"
	if s.plan.Spec.IgnoreEquivocators {
		text += ": its votes do not count"
	}
	return byzantine.Text(text)
}

// inspect returns what the selected party holds of a view. Inside a corrupt party runs an honest
// replica, which counts its own messages even if they never left. Those are taken out.
func (s *Scene) inspect(view wire.View) replica.ViewState {
	state, v := s.state.Inspect(s.Party, view), s.record.View(view)
	if s.party(s.Party).Strategy == "" {
		for i := range state.Quorums {
			if q := &state.Quorums[i]; q.Fired && v != nil {
				q.Means = whatCameOf(q.Means, s.Party, v)
			}
		}
		return state
	}
	for i := range state.Quorums {
		q := &state.Quorums[i]
		if !q.Dissent && (v == nil || !v.Said(s.Party, q.Claim)) {
			q.Senders = q.Senders.Without(s.Party)
			q.Fired = q.Fired && q.Senders.Len() >= q.Need
		}
	}
	return state
}

// whatCameOf corrects the words of a rule that has fired, if a guard has kept it from sending its message.
func whatCameOf(means string, p wire.Party, v *record.View) string {
	clauses := strings.Split(means, ", ")
	for i, clause := range clauses {
		if kind, sends := strings.CutPrefix(clause, "send "); sends && v.Withheld(p, strings.TrimSuffix(kind, " ⊥")) {
			clauses[i] = "no " + kind
		}
	}
	return strings.Join(clauses, ", ")
}
