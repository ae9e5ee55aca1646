package pane

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"simplexlab/wire"
)

// drawParties draws one box with the parties on the left and, in the same rows, their views.
func (s *Scene) drawParties(a area) {
	first, last := s.partiesInSight(a.H - 4)
	title := "Parties"
	if int(last-first)+1 < s.plan.N {
		title = fmt.Sprintf("Parties %d-%d of %d", first, last, s.plan.N)
	}
	inside := box(a, title, viewLegend...)

	// Each column is given by where it ends.
	status := digits(s.plan.N) + 6
	view := status + 10 + max(digits(s.Front()), 4) + 1
	height := view + max(digits(s.Front()), 6) + 1
	state := height + 6
	timer := state + 1 + min(max((a.W-70)/6, 5), 16)
	inside.Put(status, 1, dim, "status")
	inside.WriteRight(view, 1, dim.Text("view"))
	inside.WriteRight(height, 1, dim.Text("height"))
	inside.WriteRight(state, 1, dim.Text("state"))
	inside.Put(state+1, 1, dim, "timer")
	for p := first; p <= last; p++ {
		y, party, style := int(p-first)+2, s.party(p), plain
		if party.Crashed {
			style = dim
		}
		inside.Write(0, y, s.marker(p))
		if s.plan.Leaders.Of(s.Front()) == p {
			inside.Put(status-2, y, warn, "★")
		}
		inside.Sub(status, y, view-status-digits(party.View)-1, 1).Write(0, 0, s.status(p))
		inside.WriteRight(view, y, style.Text(strconv.Itoa(int(party.View))))
		inside.WriteRight(height, y, style.Text(strconv.Itoa(int(party.Height))))
		inside.WriteRight(state, y, dim.Text(party.State.Short()))
		inside.Write(state+1, y, s.timer(p, timer-state-1))
	}

	a.Sub(timer+3, 1, 1, a.H-2).Fill(faint, "│")
	a.Sub(timer+3, 0, a.W-timer-4, 1).Write(0, 0, faint.Text("┬").Add(strong, " Views").Add(dim, " and their leaders "))
	s.drawViews(inside.Sub(timer+3, 0, inside.W, inside.H), first, last)
}

// Reach is what the link rules do to one party.
type Reach struct {
	Hears int           // how many parties, itself included
	Delay time.Duration // the least that is added to its messages
	Lossy bool          // all its links are
}

// Reach sums up the links of a party.
func (s *Scene) Reach(p wire.Party) Reach {
	r := Reach{Hears: 1, Delay: 1<<63 - 1, Lossy: true}
	for other := range s.plan.Parties().Without(p).All() {
		out := s.state.Link(p, other)
		r.Delay, r.Lossy = min(r.Delay, out.Delay), r.Lossy && out.Lossy
		if !s.state.Link(other, p).Cut {
			r.Hears++
		}
	}
	return r
}

// Crashed reports whether a party is down.
func (s *Scene) Crashed(p wire.Party) bool { return s.party(p).Crashed }

// status names the worst that is wrong with a party.
func (s *Scene) status(p wire.Party) line {
	switch party, reach := s.party(p), s.Reach(p); {
	case party.Crashed:
		return bad.Text("crashed")
	case party.Strategy != "":
		return byzantine.Text(string(party.Strategy))
	case party.Amnesia:
		return byzantine.Text("amnesia")
	case reach.Hears == 1:
		return warn.Text("isolated")
	case reach.Hears < s.plan.N-s.plan.F:
		return warn.Text("no quorum") // on its side of a partition
	case reach.Delay > 0:
		return warn.Text("+" + length(reach.Delay))
	case reach.Lossy:
		return warn.Text("lossy")
	}
	return good.Text("correct")
}

// timer shows how much of the view timeout has passed.
func (s *Scene) timer(p wire.Party, width int) line {
	party := s.party(p)
	switch {
	case party.Crashed || party.View == 0:
		return nil
	case party.TimedOut:
		return warn.Text("! out")
	}
	share := min(float64(s.now-party.Since)/float64(s.plan.Timeout), 1)
	filled := int(share*float64(width) + 0.5)
	return warn.Text(strings.Repeat("━", filled)).Add(faint, strings.Repeat("┄", width-filled))
}
