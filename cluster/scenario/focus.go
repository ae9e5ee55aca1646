package scenario

import (
	"fmt"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// Focus is what a caption is about, for the dashboard to select: say [p3 view 1 blocks] TEXT.
// The zero Focus leaves the selection alone.
type Focus struct {
	Party  wire.Party // 0: the one that is selected
	View   wire.View  // 0: the party's own
	Screen Screen     // empty: the one that is open
}

// Screen names a screen of the dashboard.
type Screen string

var screens = []string{"overview", "blocks", "messages", "latency", "network", "rules"}

// focus takes the brackets before a caption, if there are any.
func (s *scanner) focus() (f Focus) {
	text, opened := strings.CutPrefix(prose.Trim(s.rest), "[")
	inside, rest, closed := strings.Cut(text, "]")
	if !opened {
		return f
	}
	in := newScanner(inside)
	if hasDigit(in.peek()) {
		f.Party = in.party()
	}
	if in.accept("view") {
		f.View = in.view()
	}
	if in.peek() != "" {
		f.Screen = Screen(in.among("screen", screens))
	}
	if s.rest = rest; in.err != nil || !closed || in.peek() != "" || f == (Focus{}) {
		s.fail(fmt.Errorf("cannot select %s: write [p2 view 3 blocks] or any part of that, or put the caption in quotes", prose.Excerpt("["+inside+"]")))
	}
	return f
}

func (f Focus) format() string {
	inside := words(onlyIf(f.Party != 0, f.Party.String()), onlyIf(f.View != 0, "view "+formatView(f.View)), string(f.Screen))
	return onlyIf(inside != "", "["+inside+"]")
}
