package pane

import (
	"fmt"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
)

// DrawHeader draws the two rows above every screen: the settings and the clock, then the tabs and
// the guarantees.
func (s *Scene) DrawHeader(a area, current Screen, pace line) {
	p := s.plan
	clock := dim.Text("t ").Add(strong, Clock(s.now)).Add(plain, " ").Join(pace)
	name := p.Spec.Name
	if p.Spec.Signed {
		name += "/" + string(p.Signature)
	}
	net := string(p.Net)
	if p.Regions != nil && p.Net == scenario.Memory {
		net = "regions"
	}
	items := []line{
		accent.Text("simplexlab"), strong.Text(name), plain.Text(fmt.Sprintf("n=%d f=%d", p.N, p.F)), plain.Text(net),
		dim.Text("δ ").Add(plain, length(p.Timing().Delay)), dim.Text("Δ ").Add(plain, length(p.Bound)),
	}
	room := a.W - a.Width(clock) - 3
	if a.Width(a.Join("  ", items...)) > a.W-len(" t 10.000s | paused 0.04x  ") { // whatever the clock says, or it would flicker
		items = items[1:]
	}
	items = append(items, dim.Text("timeout ").Add(plain, length(p.Timeout)), strong.Text(scenario.Printable(p.Scenario.Title)))
	a.Write(1, 0, a.Fit(room, "  ", items...))
	a.WriteRight(a.W-1, 0, clock)

	var tabs line
	for screen := range NumScreens {
		if screen == current {
			tabs = tabs.Add(accent, fmt.Sprintf("[%d %v]", screen+1, screen))
		} else {
			tabs = tabs.Add(dim, fmt.Sprintf(" %d %v ", screen+1, screen))
		}
	}
	g := s.checker.Guarantees()
	promises := s.faults().Add(plain, "  ").Join(s.promise("safe", g.Safety, true)).Add(plain, "  ").Join(s.promise("live", g.Liveness, false))
	a.Write(1, 1, a.First(a.W-a.Width(promises)-3, tabs, accent.Text(fmt.Sprintf("[%d %v]", current+1, current))))
	a.WriteRight(a.W-1, 1, promises)
}

func (s *Scene) faults() line {
	count, style := 0, plain
	for _, p := range s.checker.Parties() {
		if p.Crashed || p.Corrupt() {
			count, style = count+1, warn
		}
	}
	if count > s.plan.F {
		style = bad
	}
	return dim.Text("faults ").Add(style, fmt.Sprintf("%d/%d", count, s.plan.F))
}

func (s *Scene) promise(name string, g check.Guarantee, safety bool) line {
	for _, v := range s.Violations() {
		if v.Property.Safety() == safety {
			return bad.Text(name + " ✗")
		}
	}
	if !g.Holds {
		return warn.Text(name + " off")
	}
	return good.Text(name + " ✓")
}
