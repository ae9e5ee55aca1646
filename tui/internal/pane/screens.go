package pane

// Screen is an arrangement of panes.
type Screen uint8

// The screens, in the order of their keys.
const (
	Overview Screen = iota
	Blocks
	Messages
	Latency
	NumScreens
)

func (s Screen) String() string {
	return [NumScreens]string{"Overview", "Blocks", "Messages", "Latency"}[s]
}

// wide is the width from which panes that need a whole line at 80 columns stand side by side.
const wide = 130

// Draw draws a screen.
func (s *Scene) Draw(a area, screen Screen) {
	[NumScreens]func(area){s.overviewScreen, s.blocksScreen, s.messagesScreen, s.latencyScreen}[screen](a)
}

func (s *Scene) overviewScreen(a area) {
	why := s.whyHeight()
	top, rest := a.CutTop(min(s.plan.N+4, max(a.H-why-4, min(a.H-why, 10), 6)))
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
		s.drawChainRow(top.Sub(top.Put(0, 0, strong, "Chain "), 0, top.W, 1))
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
		s.drawDiagram(left)
		s.drawEvents(right)
		return
	}
	left, right := a.CutLeft(max(80, a.W/2))
	s.drawWhy(left, s.View())
	top, rest := right.CutTop(4)
	s.drawChain(top)
	s.drawEvents(rest)
}

func (s *Scene) blocksScreen(a area) {
	top, rest := a.CutTop(min(max(a.H-8, 10), 16))
	s.drawTree(top)
	left, right := rest.CutLeft(a.W * 5 / 8)
	s.drawBlock(left)
	s.drawStore(right)
}

func (s *Scene) messagesScreen(a area) {
	top, rest := a.CutTop(min(max(a.H*3/4, 4), 8*s.plan.N+4))
	if rest.H < 4 {
		s.drawDiagram(a)
		return
	}
	s.drawDiagram(top)
	s.drawMessages(rest)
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
