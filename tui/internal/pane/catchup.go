package pane

import (
	"fmt"

	"simplexlab/replica"
	"simplexlab/tui/internal/canvas"
	"simplexlab/wire"
)

// recovery asks each replica once in a frame.
func (s *Scene) recovery(p wire.Party) replica.CatchUp {
	for len(s.catchUps) < s.plan.N {
		s.catchUps = append(s.catchUps, s.state.CatchUp(wire.Party(len(s.catchUps)+1)))
	}
	return s.catchUps[p-1]
}

// catchUp says how a party is catching up, from whom, and how far it has come. It returns nil if the
// party lacks nothing, or only asks because the whole cluster waits.
func (s *Scene) catchUp(p wire.Party) line {
	c, behind := s.recovery(p), int(s.Front())-int(s.party(p).View)
	from := ""
	if !c.From.Empty() {
		from = " from " + s.who(c.From, 12)
	}
	var text, amount string
	switch c.Stage {
	case replica.AskingForViews:
		if behind <= maxLead {
			return nil
		}
		text, amount = "fetches the views that it missed"+from, fmt.Sprintf("%d behind", behind)
	case replica.FetchingBlocks:
		text, amount = "fetches blocks"+from, fmt.Sprintf("%d of %d", c.Done, c.Total)
	case replica.FetchingSnapshot:
		text = fmt.Sprintf("fetches the store as of view %d%s", c.View, from)
		if c.Total > 0 {
			amount = size(float64(c.Done)) + " of " + size(float64(c.Total))
		}
	case replica.Resting:
		return warn.Text(fmt.Sprintf("sits out view %d, since it holds many views that it cannot retire", c.View))
	default:
		return nil
	}
	if c.Total == 0 {
		return pending.Text(text).Add(plain, " "+amount)
	}
	return pending.Text(text+" ").Join(pending.Bar(float64(c.Done)/float64(c.Total), 10)).Add(plain, " "+amount)
}

// CatchingUp tells of a correct party that is catching up: the selected one, or else the first.
func (s *Scene) CatchingUp() canvas.Line {
	var first line
	others := 0
	for i := range s.plan.N {
		p := wire.Party((int(s.Party)-1+i)%s.plan.N + 1)
		if s.party(p).Strategy != "" || s.party(p).Paused {
			continue
		}
		if progress := s.catchUp(p); progress != nil && first == nil {
			first = strong.Text(p.String() + " ").Join(progress)
		} else if progress != nil {
			others++
		}
	}
	if others > 0 {
		return first.Add(dim, fmt.Sprintf("  (+%d)", others))
	}
	return first
}

// recoveryDeed says which path of recovery a party has taken.
func recoveryDeed(rule string) string {
	return map[string]string{
		replica.RuleJump: "jumped ahead", replica.RuleSnapshot: "began to fetch the store", replica.RuleRetarget: "turned to a newer store",
		replica.RulePassOver: "passed over a silent party", replica.RuleShed: "made room", replica.RuleRest: "sat out",
		replica.RuleOverflow: "reached a limit", replica.RuleAsk: "asked for what it missed", replica.RuleHelp: "asked for another's sake",
		replica.RuleResend: "sent messages again", replica.RuleUnpark: "took in early messages", replica.RuleRefused: "asked in vain",
	}[rule]
}
