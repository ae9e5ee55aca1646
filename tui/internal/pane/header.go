package pane

import (
	"fmt"
	"strings"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
)

// DrawHeader draws the two rows above every screen: the settings and the guarantees, then the tabs.
func (s *Scene) DrawHeader(a area, current Screen) {
	p, g := s.plan, s.checker.Guarantees()
	promises := s.faults().Add(plain, "  ").Join(s.promise("safe", g.Safety, true)).Add(plain, "  ").Join(s.promise("live", g.Liveness, false))
	a.WriteRight(a.W-1, 0, promises)
	s.Mark(a.Sub(a.W-1-a.Width(promises), 0, a.W, 1), Target{Kind: OnKey, Key: "v"})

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
	if a.Width(a.Join("  ", items...)) > a.W-len("   faults 10/33  safe off  live off ") { // whatever they say, or it would flicker
		items = items[1:]
	}
	items = append(items, dim.Text("timeout ").Add(plain, length(p.Timeout)), strong.Text(scenario.Printable(p.Scenario.Title)))
	a.Write(1, 0, a.Fit(a.W-a.Width(promises)-4, "  ", items...))
	s.drawTabs(a.Sub(1, 1, a.W-2, 1), current)
}

// drawTabs draws the tabs, and beside them whatever makes this run unlike the paper's.
func (s *Scene) drawTabs(a area, current Screen) {
	var flags []line
	if len(s.plan.Tweaks) > 0 {
		flags = append(flags, bad.Solid().Text("TWEAKED"))
	}
	if s.state.Manual() {
		flags = append(flags, warn.Solid().Text("MANUAL"))
	}
	brief := a.Join(" ", flags...)
	named := a.W-a.Width(brief) > len("[1 Overview] 2 Blocks  3 Messages  4 Latency  5 Network  6 Rules ")
	x := 0
	for screen := range NumScreens {
		tab := dim.Text(fmt.Sprintf(" %d ", screen+1))
		if screen == current {
			tab = accent.Text(fmt.Sprintf("[%d %v]", screen+1, screen))
		} else if named {
			tab = dim.Text(fmt.Sprintf(" %d %v ", screen+1, screen))
		}
		s.Mark(a.Sub(x, 0, a.Width(tab), 1), Target{Kind: OnTab, Screen: screen})
		x = a.Write(x, 0, tab)
	}
	full := a.Join(" ", brief, warn.Text(scenario.Printable(strings.Join(s.plan.Tweaks, ", "))))
	if len(s.plan.Tweaks) == 0 {
		full = brief
	}
	_, port, serves := strings.Cut(s.Port.Address, ":")
	short := brief
	if serves {
		short = a.Join("  ", dim.Text("redis :"+port), brief)
	}
	a.WriteRight(a.W, 0, a.First(a.W-x-1, a.Join("  ", s.portLine(), full), a.Join("  ", s.portLine(), brief), short, brief))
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
