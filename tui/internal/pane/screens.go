package pane

import "fmt"

// Screen is an arrangement of panes.
type Screen uint8

// The screens, in the order of their keys.
const (
	Overview Screen = iota
	Blocks
	Messages
	Latency
	Network
	Rules
	NumScreens
)

func (s Screen) String() string {
	return [NumScreens]string{"Overview", "Blocks", "Messages", "Latency", "Network", "Rules"}[s]
}

// wide is the width from which panes that need a whole line at 80 columns stand side by side.
const wide = 130

// Draw draws a screen.
func (s *Scene) Draw(a area, screen Screen) {
	[NumScreens]func(area){s.overviewScreen, s.blocksScreen, s.messagesScreen, s.latencyScreen, s.networkScreen, s.rulesScreen}[screen](a)
}

func (s *Scene) overviewScreen(a area) {
	why := s.whyHeight()
	top, rest := a.CutTop(min(s.plan.N+4, max(a.H-why-4, min(a.H-why, 10), min(s.plan.N+3, a.H-6, 9), 5)))
	s.drawParties(top)
	if a.W >= wide {
		s.wideOverview(rest)
		return
	}
	if rest.H >= why+18 {
		why += 6
	}
	below := max(rest.H-why-2, min(rest.H-why, 4))
	top, rest = rest.CutBottom(max(min(below, rest.H-s.whyNeeds(a, below < 4)), 0)) // a quorum says more than an event
	s.drawWhy(top, s.View())
	switch {
	case s.serving() && rest.H >= 11:
		top, rest = rest.CutTop(4)
		s.drawChain(top)
		top, rest = rest.CutTop(max(rest.H/2, 4))
		s.drawRequests(top)
		s.drawEvents(rest)
	case s.serving() && rest.H >= 3:
		s.drawRequests(rest)
	case s.serving():
		rest = rest.Sub(2, 0, a.W-4, rest.H)
		rest.WriteAll(s.requestLines(rest, rest.H))
	case rest.H >= 8:
		top, rest = rest.CutTop(4)
		s.drawChain(top)
		s.drawEvents(rest)
	case rest.H >= 4:
		left, right := rest.CutLeft(a.W * 2 / 5)
		s.drawChain(left)
		s.drawEvents(right)
	default: // no room for borders
		top, rest = rest.Sub(2, 0, a.W-4, rest.H).CutTop(1)
		title, note := strong.Text(fmt.Sprintf("Chain of %v ", s.Party)), s.agreement()
		if s.rival(s.Party) != 0 {
			title, note = bad.Text("FORK  "), nil
		}
		x := top.Write(0, 0, title)
		top.WriteRight(top.W, 0, note)
		s.drawChainRow(top.Sub(x, 0, top.W-x-top.Width(note)-2, 1))
		rest.WriteAll(s.eventLines(rest, rest.H))
	}
}

// wideOverview shows the view before the selected one too, since that is where commits happen, and
// fills a tall terminal with the pictures of the other screens.
func (s *Scene) wideOverview(a area) {
	const treeRows, diagramRows = 11, 12
	why := s.whyHeight() + 9
	if a.H >= why+treeRows+diagramRows {
		top, rest := a.CutTop(why)
		left, right := top.CutLeft(a.W / 2)
		s.drawWhy(left, max(s.View(), 2)-1)
		s.drawWhy(right, max(s.View(), 2))
		top, rest = rest.CutTop(min(rest.H-diagramRows, treeRows+2)) // with two more, three branches fit in full
		s.drawTree(top)
		left, right = rest.CutLeft(a.W * 3 / 5)
		if s.serving() {
			s.drawRequests(left)
		} else {
			s.drawDiagram(left)
		}
		s.drawEvents(right)
		return
	}
	left, right := a.CutLeft(max(80, a.W/2))
	s.drawWhy(left, s.View())
	top, rest := right.CutTop(4)
	s.drawChain(top)
	if s.serving() {
		top, rest = rest.CutTop(max(rest.H/2, 3))
		s.drawRequests(top)
	}
	s.drawEvents(rest)
}

func (s *Scene) blocksScreen(a area) {
	if s.Port.Address != "" || s.serving() && a.H >= 24 {
		var below area
		a, below = a.CutBottom(max(a.H/5, 4))
		s.drawRequests(below)
	}
	top, rest := a.CutTop(min(max(a.H-8, 10), 16))
	s.drawTree(top)
	left, right := rest.CutLeft(a.W * 5 / 8)
	s.drawBlock(left)
	s.drawStore(right)
}

func (s *Scene) messagesScreen(a area) {
	top, rest := a.CutTop(min(max(a.H*3/4, 4), 8*s.plan.N+4))
	if rest.H < 4 {
		top, rest = a.CutBottom(0)
	}
	if s.Cursor() >= 0 && rest.H < 6 {
		top, rest = a.CutBottom(6)
	}
	s.drawDiagram(top)
	switch {
	case a.W >= 110:
		left, right := rest.CutLeft(a.W - 36)
		s.drawMessages(left)
		s.drawPending(right)
	case s.Cursor() >= 0:
		s.drawPending(rest)
	default:
		s.drawMessages(rest)
	}
}

// networkScreen adds the selected party's Why pane, and the events, where there is room.
func (s *Scene) networkScreen(a area) {
	if why := s.whyHeight(); a.H >= 24+why {
		var below area
		a, below = a.CutBottom(why + 1)
		if a.W >= wide {
			var events area
			below, events = below.CutLeft(max(80, a.W/2))
			s.drawEvents(events)
		}
		s.drawWhy(below, s.View())
	}
	left, right := a.CutLeft(a.W - min(max(a.W/4+4, 32), 44))
	if left.W < min(max(12*s.plan.N, 60), 72) && !s.state.Manual() && s.Cursor() < 0 { // The picture needs the room more.
		s.drawNetwork(a)
		return
	}
	s.drawNetwork(left)
	s.drawPending(right)
}

func (s *Scene) latencyScreen(a area) {
	left, right := a.CutLeft(a.W - min(max(a.W/4, 28), 52))
	top, rest := left.CutTop(a.H / 2)
	s.drawChart(top, s.commitLatency())
	s.drawChart(rest, s.blockTime())
	top, rest = right.CutTop(a.H / 2)
	s.drawViewTraffic(top)
	s.drawMeanTraffic(rest)
}

func (s *Scene) rulesScreen(a area) {
	top, rest := a.CutTop(len(s.memo.Parts(s.plan)) + 7)
	if rest.H < 5 {
		s.drawRules(a)
		return
	}
	s.drawRules(top)
	s.drawWhy(rest, s.View())
}
