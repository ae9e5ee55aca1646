package pane

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
)

// serving reports whether requests deserve room on the screen: clients can connect, or one has just been made.
func (s *Scene) serving() bool {
	if s.Port.Address != "" {
		return true
	}
	all := s.state.Requests(1)
	return slices.ContainsFunc(all, func(r cluster.Request) bool { return !r.Over() || s.now-r.Ended <= 4*s.plan.Timing().Delay })
}

func (s *Scene) drawRequests(a area) {
	inside := box(a, "Requests", s.requestCounts(a, a.W-16), legend(accent, "O", "open"))
	aside(a, "Requests", s.portLine())
	inside.WriteAll(s.requestLines(inside, inside.H))
}

func (s *Scene) portLine() line {
	if s.Port.Address == "" {
		return nil
	}
	return dim.Text("redis ").Add(plain, s.Port.Address).Add(dim, ", "+counted(s.Port.Connections, "client"))
}

func (s *Scene) requestCounts(a area, width int) line {
	counts := s.state.RequestCounts()
	items := []line{pending.Text(fmt.Sprint(counts.Waiting)).Add(dim, " waiting"), good.Text(fmt.Sprint(counts.Replied)).Add(dim, " replied")}
	if counts.GivenUp > 0 {
		items = append(items, bad.Text(fmt.Sprint(counts.GivenUp)).Add(dim, " given up"))
	}
	return a.Fit(width, ", ", items...)
}

// requestLines gives a row to each of the oldest requests that wait, and any rows left to the last that are over.
func (s *Scene) requestLines(a area, rows int) (lines []line) {
	all := s.state.Requests(rows)
	for i := 0; len(all) > rows && i < len(all); {
		if all[i].Over() {
			all = slices.Delete(all, i, i+1)
		} else {
			i++
		}
	}
	for i := range all {
		way := s.way(&all[i])
		what := []rune(all[i].Transaction.String())
		width := min(max(a.W-54, 10), 40)
		if len(what) > width {
			what = append(what[:width-1], '…')
		}
		lines = append(lines, a.Pad(strong.Text(string(what)), width+1).Join(way))
	}
	if len(all) == 0 && s.Port.Address != "" {
		_, port, _ := strings.Cut(s.Port.Address, ":")
		return []line{dim.Text("None yet. In another terminal: ").Add(plain, "redis-cli -p "+port+" set a 1")}
	}
	return lines
}

// way shows a request's stages from the pool to the reply, and which of them it has reached.
func (s *Scene) way(r *cluster.Request) line {
	stage := func(reached bool, text string) line {
		if reached {
			return good.Text("●").Add(plain, " "+text)
		}
		return faint.Text("○ " + text)
	}
	arrow, block, agreeing := faint.Text(" → "), "block", 0
	if r.Proposals > 0 {
		block = fmt.Sprintf("%s v%d", r.Block.Short(), r.View)
	}
	for _, answer := range r.Answers {
		agreeing = max(agreeing, answer.Parties.Len())
	}
	text := stage(true, "pool").Join(arrow).Join(stage(r.Proposals > 0, block)).Join(arrow)
	switch r.Stage {
	case cluster.RequestReplied:
		return text.Join(stage(true, "reply ")).Add(good, scenario.Printable(r.Reply.Result.String())).Add(dim, " in "+length(r.Ended-r.Submitted))
	case cluster.RequestGivenUp:
		return text.Add(bad, "✗ outcome unknown")
	default:
		return text.Join(stage(false, "reply")).Add(pending, fmt.Sprintf(" %d of %d answers", agreeing, s.plan.F+1))
	}
}

// RequestsPage tells each request's way in full, with every answer that the parties have given.
func (s *Scene) RequestsPage(a area) Page {
	const most = 200
	page := Page{Title: "Requests, newest first", Lines: wrapped(a, 0, a.Join("  ", s.requestCounts(a, a.W), s.portLine()),
		dim.Text(fmt.Sprintf("A client believes a result once f+1 = %d parties have given it, since one of those is correct.", s.plan.F+1)))}
	for _, r := range slices.Backward(s.state.Requests(most)) {
		steps := []line{nil, strong.Text(r.Transaction.String()), s.stamp(r.Submitted).Add(plain, "is in the pool of each running party")}
		if r.Proposals > 0 {
			steps = append(steps, s.stamp(r.Proposed).Add(plain, fmt.Sprintf("is in block %s of view %d", r.Block.Short(), r.View)))
		}
		if r.Applied > 0 {
			steps = append(steps, s.stamp(r.Applied).Add(plain, "is applied"))
		}
		for _, answer := range r.Answers {
			steps = append(steps, a.Pad(nil, a.Width(s.stamp(0))).Add(dim, s.who(answer.Parties, 24)+" answered ").Add(plain, scenario.Printable(answer.Result.String())))
		}
		switch r.Stage {
		case cluster.RequestReplied:
			steps = append(steps, s.stamp(r.Ended).Add(plain, "the client gets ").Add(good, scenario.Printable(r.Reply.Result.String())))
		case cluster.RequestGivenUp:
			steps = append(steps, s.stamp(r.Ended).Add(bad, "the client gives up, and does not know the outcome"))
		default:
			steps = append(steps, s.stamp(s.now).Add(pending, "the client waits"))
		}
		page.Lines = append(page.Lines, wrapped(a, 2, steps...)...)
	}
	return page
}
