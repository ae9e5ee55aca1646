package pane

import (
	"fmt"
	"slices"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/wire"
)

// Page is text that may be longer than the screen.
type Page struct {
	Title string
	Lines []line
}

// Trouble says the worst that is wrong with the run, or nothing.
func (s *Scene) Trouble() canvas.Line {
	switch g := s.checker.Guarantees(); {
	case len(s.Violations()) > 0:
		return Violation(&s.Violations()[0])
	case !g.Safety.Holds:
		return warn.Text("Safety is off: ").Add(plain, g.Safety.Reason)
	case !g.Liveness.Holds && !s.state.Manual(): // which the header shows
		return warn.Text("Liveness is off: ").Add(plain, g.Liveness.Reason)
	}
	return nil
}

// Violation says what broke.
func Violation(v *check.Violation) canvas.Line {
	return bad.Text(fmt.Sprintf("✗ %s broke at %s: ", v.Property, Clock(v.At))).Add(plain, scenario.Printable(v.Detail))
}

// Outcomes says how each expectation stands.
func (s *Scene) Outcomes() []canvas.Line {
	var lines []line
	for _, o := range s.checker.Outcomes() {
		if o.Met {
			lines = append(lines, good.Text("✓ ").Add(plain, o.Expectation.String()))
		} else {
			lines = append(lines, bad.Text("✗ ").Add(plain, o.Expectation.String()).Add(dim, " ("+o.Found+")"))
		}
	}
	return lines
}

// VerdictPage gives the guarantees with their reasons, and all else that bears on them.
func (s *Scene) VerdictPage(a area) Page {
	page, g := Page{Title: "Verdict"}, s.checker.Guarantees()
	section := func(title string, paragraphs ...line) {
		if len(paragraphs) > 0 {
			page.Lines = append(append(append(page.Lines, strong.Text(title)), wrapped(a, 2, paragraphs...)...), nil)
		}
	}
	section("What the paper promises now",
		guarantee("Safety (no two chains)", g.Safety), guarantee("Liveness (new blocks keep coming)", g.Liveness))
	var violations, rules, captions []line
	for i := range s.Violations() {
		violations = append(violations, Violation(&s.Violations()[i]))
	}
	if violations == nil {
		violations = append(violations, good.Text("✓ ").Add(plain, "No property has broken."))
	}
	section("Checks", violations...)
	section("Expectations, if the run ended now", s.Outcomes()...)
	for _, rule := range s.checker.Links() {
		rules = append(rules, plain.Text(rule.String()))
	}
	section("Link rules", rules...)
	section("Regions", s.regions()...)
	if about := s.plan.Scenario.About; about != "" {
		section("About", plain.Text(scenario.Printable(about)))
	}
	for _, c := range s.record.Captions {
		captions = append(captions, s.stamp(c.At).Add(plain, s.Caption(c.Text)))
	}
	section("Captions so far", captions...)
	section("Protocol", plain.Text(scenario.Printable(s.plan.Spec.Name+": "+s.plan.Spec.About)),
		dim.Text(fmt.Sprintf("It needs n ≥ %df+1. The view timeout is %s, and the paper's is %v.", s.plan.Spec.Resilience, length(s.plan.Timeout), s.plan.Spec.Timeout())))
	page.Lines = page.Lines[:len(page.Lines)-1]
	return page
}

func (s *Scene) regions() []line {
	var lines []line
	for _, region := range slices.Compact(slices.Sorted(slices.Values(s.plan.Regions))) {
		var parties wire.Set
		for p := range s.plan.Parties().All() {
			if s.plan.Regions[p-1] == region {
				parties.Add(p)
			}
		}
		lines = append(lines, plain.Text(scenario.Printable(region)+": "+spell(parties)))
	}
	if s.plan.Estimated {
		lines = append(lines, dim.Text("The delays are estimates, from the distances between the regions."))
	}
	for _, note := range s.plan.RTTNotes {
		lines = append(lines, dim.Text("rtt: "+note))
	}
	return lines
}

func guarantee(name string, g check.Guarantee) line {
	if g.Holds {
		return good.Text("✓ ").Add(plain, name+" holds: "+g.Reason+".")
	}
	return warn.Text("! ").Add(plain, name+" is off: "+g.Reason+".")
}
