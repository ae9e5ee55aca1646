package pane

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"simplexlab/replica"
	"simplexlab/wire"
)

// drawParties draws one box with the parties on the left and, in the same rows, their views.
func (s *Scene) drawParties(a area) {
	inside := box(a, "Parties", viewLegend...)
	shown, heads := slices.Collect(s.plan.Parties().All()), 2
	if inside.H < s.plan.N+heads { // The row of the leaders goes first.
		heads = 1
	}
	if inside.H < s.plan.N+heads {
		shown = s.worthShowing(inside.H - heads)
	}

	// Each column is given by where it ends.
	status := digits(s.plan.N) + 6
	view := status + 10 + max(digits(s.Front()), 4) + 1
	height := view + max(digits(s.Front()), 6) + 1
	head, state := height+5, height+11
	timer := state + 1 + min(max((a.W-70)/6, 5), 16)
	inside.Put(status, heads-1, dim, "status")
	inside.WriteRight(view, heads-1, dim.Text("view"))
	inside.WriteRight(height, heads-1, dim.Text("height"))
	inside.WriteRight(head, heads-1, dim.Text("head"))
	inside.WriteRight(state, heads-1, dim.Text("state"))
	inside.Put(state+1, heads-1, dim, "timer")
	for i, p := range shown {
		y, party, style, hashes := i+heads, s.party(p), plain, dim
		if party.Crashed {
			style = dim
		}
		if s.rival(p) != 0 {
			hashes = bad
		}
		inside.Write(0, y, s.marker(p))
		if s.plan.Leaders.Of(s.Front()) == p {
			inside.Put(status-2, y, warn, "★")
		}
		inside.Sub(status, y, view-status-digits(party.View)-1, 1).Write(0, 0, s.status(p))
		inside.WriteRight(view, y, style.Text(strconv.Itoa(int(party.View))))
		inside.WriteRight(height, y, style.Text(strconv.Itoa(int(party.Height))))
		inside.WriteRight(head, y, hashes.Text(party.Head.Short()))
		inside.WriteRight(state, y, hashes.Text(party.State.Short()))
		inside.Write(state+1, y, s.timer(p, timer-state-1))
		s.Mark(inside.Sub(0, y, timer, 1), Target{Kind: OnParty, Party: p})
	}

	inside.Sub(timer+1, 0, 1, inside.H).Fill(faint, "│")
	if len(shown) < s.plan.N {
		border := a.Sub(1, 0, a.W-2, 1)
		border.Write(0, 0, plain.Text(" ").Join(s.census(a, border.W-2)).Add(plain, " "))
	} else {
		title, views := a.Sub(timer+3, 0, a.W-timer-4, 1), faint.Text("┬").Add(strong, " Views ")
		if heads == 2 {
			views = title.First(title.W, views.Add(dim, "and their leaders "), views)
		}
		title.Write(0, 0, views)
		aside(a.Sub(0, 0, timer+4, 1), "Parties", s.throughput())
	}
	s.drawViews(inside.Sub(timer+3, 0, inside.W, inside.H), heads, shown)
}

// worthShowing returns so many parties: the selected one, those in trouble, and then its neighbours.
func (s *Scene) worthShowing(count int) []wire.Party {
	ranks := make([]int, s.plan.N+1)
	turns := map[string]int{} // Each sort of trouble gets a row before any gets a second.
	for p := range s.plan.Parties().Without(s.Party).All() {
		ranks[p] = s.plan.N + max(int(p)-int(s.Party), int(s.Party)-int(p))
		if word := s.status(p)[0]; word.Style != good {
			turns[word.Text]++
			ranks[p] = turns[word.Text]
		}
	}
	all := slices.Collect(s.plan.Parties().All())
	slices.SortStableFunc(all, func(a, b wire.Party) int { return cmp.Compare(ranks[a], ranks[b]) })
	return slices.Sorted(slices.Values(all[:min(max(count, 1), len(all))]))
}

// census sums up all the parties, for when not all have a row.
func (s *Scene) census(a area, width int) line {
	var words line
	counts, lowest := map[string]int{}, s.Front()
	for p := range s.plan.Parties().All() {
		word := s.status(p)[0]
		if counts[word.Text]++; counts[word.Text] == 1 {
			words = append(words, word)
		}
		if !s.Crashed(p) {
			lowest = min(lowest, s.party(p).View)
		}
	}
	slices.SortStableFunc(words, func(a, b span) int { return cmp.Compare(counts[b.Text], counts[a.Text]) })
	var items []line
	for _, word := range words {
		items = append(items, word.Style.Text(fmt.Sprintf("%d %s", counts[word.Text], word.Text)))
	}
	views := fmt.Sprintf("in view %d", s.Front())
	if s.record.Front == 0 {
		views = "about to start"
	} else if lowest < s.Front() {
		views = fmt.Sprintf("in views %d-%d", lowest, s.Front())
	}
	all := strong.Text(fmt.Sprintf("Parties, all %d: ", s.plan.N))
	rate := s.throughput()
	return a.Join(", ", all.Join(a.Fit(width-a.Width(all)-a.Width(rate)-2, ", ", append(items, dim.Text(views))...)), rate)
}

// Crashed reports whether a party is down.
func (s *Scene) Crashed(p wire.Party) bool { return s.party(p).Crashed }

// NextActive returns the next party after the selected one that is correct and keeps up, or else any
// that runs. It returns 0 if there is none.
func (s *Scene) NextActive() (running wire.Party) {
	for i := 1; i < s.plan.N; i++ {
		p := wire.Party((int(s.Party)+i-1)%s.plan.N + 1)
		if !s.troubled(p) {
			return p
		}
		if running == 0 && !s.Crashed(p) && !s.party(p).Corrupt() {
			running = p
		}
	}
	return running
}

func (s *Scene) troubled(p wire.Party) bool { return s.status(p)[0].Style != good }

// status names the worst that is wrong with a party, in one span.
func (s *Scene) status(p wire.Party) line {
	if s.statuses == nil {
		s.statuses = make([]line, s.plan.N)
	}
	if s.statuses[p-1] == nil {
		s.statuses[p-1] = s.diagnose(p)
	}
	return s.statuses[p-1]
}

// maxLead is by how many views the front may be ahead of a party that keeps up.
const maxLead = 2

func (s *Scene) diagnose(p wire.Party) line {
	party := s.party(p)
	switch {
	case party.Crashed:
		return bad.Text("crashed")
	case party.Paused:
		return warn.Text("paused")
	case party.Strategy != "":
		return byzantine.Text(s.state.Conduct(p))
	case party.Amnesia:
		return byzantine.Text("amnesia")
	case s.rival(p) != 0:
		return bad.Text("forked")
	}
	switch reach, stage := s.Reach(p), s.recovery(p).Stage; {
	case reach.Hears == 1:
		return warn.Text("isolated")
	case reach.Hears < s.plan.N-s.plan.F:
		return warn.Text("no quorum") // on its side of a partition
	case party.Slow > 0:
		return warn.Text("slow")
	case reach.Delay > 0:
		return warn.Text("+" + length(reach.Delay))
	case reach.Lossy:
		return warn.Text("lossy")
	case party.Skew != 0:
		return warn.Text("clock " + strconv.FormatFloat(party.Skew, 'g', 3, 64) + "×")
	case stage == replica.Resting:
		return warn.Text("resting")
	case stage == replica.FetchingBlocks || stage == replica.FetchingSnapshot:
		return pending.Text("fetching")
	case party.View+maxLead < s.Front():
		return pending.Text("behind")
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
	spent := 1 - float64(s.timeLeft(p))/float64(s.plan.Timeout)*cmp.Or(party.Skew, 1)
	return s.memo.timerBar(int(math.Round(min(max(spent, 0), 1)*float64(width))), width)
}

// timeLeft says when a party's view timer is due.
func (s *Scene) timeLeft(p wire.Party) time.Duration {
	party := s.party(p)
	if party.Skew == 0 && !party.Paused && !s.state.Manual() { // Asking for the timers is slow in a large cluster.
		return max(party.Since+s.plan.Timeout-s.now, 0)
	}
	for _, t := range s.state.Timers(p) {
		if t.Kind == replica.ViewTimer {
			return t.Left
		}
	}
	return 0
}
