// Package why says in a sentence what a party is waiting for in a view.
//
// The nearest unmet threshold is often one that will never be met: the parties that are missing from it
// may have timed out, or voted otherwise. So the view is first played on with the protocol's own rules
// (rehearsal.go), and the sentence names only messages that were sent in that rehearsal, and that made
// the party act (need.go).
package why

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Run is a cluster that stands still.
type Run interface {
	Plan() *scenario.Plan
	Checker() *check.Checker
	Inspect(p wire.Party, view wire.View) replica.ViewState
	CatchUp(p wire.Party) replica.CatchUp
	Down(p wire.Party) bool
	Paused(p wire.Party) bool
	// Conduct says in a word how a corrupt party behaves, or is empty.
	Conduct(p wire.Party) string
	// AgreementTimer returns what is left of a timer that a party's view agreement has set.
	AgreementTimer(p wire.Party, view wire.View) (left time.Duration, set bool)
	// Hindrance says in a word what the link rules do to a message, or is empty.
	Hindrance(from, to wire.Party, view wire.View, claim va.Claim) string
}

// subject is one party in one view.
type subject struct {
	run   Run
	party wire.Party
	replica.ViewState
}

// Sentence says what a party is waiting for in a view, or in its current view if that is 0. Of a view
// that has ended, it says how.
func Sentence(run Run, p wire.Party, view wire.View) string {
	if run.Down(p) {
		return "Is down, and hears nothing until it is restarted."
	}
	s := subject{run, p, run.Inspect(p, view)}
	chain := run.Checker().Parties()[p-1]
	switch {
	case s.Retired:
		return "Has retired this view, or jumped over it: enough parties hold a later checkpoint."
	case !s.Committed.IsBot():
		return fmt.Sprintf("Has committed %v, and waits for nothing here.", s.Committed)
	case chain.HeadView == s.View:
		return fmt.Sprintf("Has %s delivered in its chain, and waits for nothing here.", chain.Head.Short())
	case chain.HeadView > s.View:
		return s.outcome() + ". Its chain has since grown past this view, so it waits for nothing here."
	case s.Disabled && len(s.Prepared) > 0:
		return fmt.Sprintf("Has disabled the view, so %v can commit only as an ancestor of a later block.", s.Prepared[0])
	case s.Disabled:
		return "Has disabled the view, so later blocks may skip it."
	case len(s.Prepared) > 1:
		return "Has prepared two blocks, so the view commits neither; a later block may extend either."
	case run.Paused(p):
		return "Is paused. Its messages and timers wait until it is resumed."
	case !s.Entered && chain.View == 0:
		return "Is about to start."
	case !s.Entered:
		return "Has not entered this view, but counts its messages already."
	case s.Current && run.CatchUp(p).Stage == replica.Resting:
		return "Sits this view out for a while, because it holds too many views that it cannot retire yet."
	case len(s.Prepared) > 0:
		return s.untilCommitted()
	case !s.Current:
		return "Has jumped over this view to join the others."
	}
	return s.untilCleared()
}

func (s *subject) outcome() string {
	switch {
	case s.Disabled && len(s.Prepared) > 0:
		return fmt.Sprintf("Has prepared %v and disabled the view", s.Prepared[0])
	case s.Disabled:
		return "Has disabled the view"
	case len(s.Prepared) > 1:
		return "Has prepared two blocks"
	case len(s.Prepared) > 0:
		return fmt.Sprintf("Has prepared %v", s.Prepared[0])
	}
	return "Has seen no outcome"
}

// untilCommitted describes a party that has prepared one block.
func (s *subject) untilCommitted() string {
	start, stage := s.outcome()+" and moved on.", s.stage()
	for _, premise := range []premise{{only: s.Prepared[0]}, {only: s.Prepared[0], faulty: true}} {
		if n, found := stage.need(premise); found {
			return start + " To commit, it " + s.word(n)
		}
	}
	if !stage.gone.Empty() {
		return start + " Others have retired the view, so the block's fate comes with a later one."
	}
	return start + " Too few parties can still back a commit in this view, so the block commits only as an ancestor of a later one."
}

// untilCleared describes a party in its current view, which it leaves by preparing or disabling.
func (s *subject) untilCleared() string {
	stage, leader := s.stage(), s.run.Plan().Leaders.Of(s.View)
	start, premises := "Has voted, and ", []premise{{}, {faulty: true}}
	switch left, _ := s.run.AgreementTimer(s.party, s.View); {
	case s.DisableRequested && stage.timerWouldAct():
		return fmt.Sprintf("Has timed out, and waits %v more on its own timer, for any late messages.", left.Round(time.Microsecond))
	case s.DisableRequested:
		start, premises = "Has timed out, and ", []premise{{}, {timeouts: true}, {timeouts: true, faulty: true}}
	case s.Voted:
	case s.Proposal != nil:
		return fmt.Sprintf("Cannot vote for %s: %v has not seen its parent %s prepared and every view since disabled.",
			s.Proposal.Digest.Short(), s.party, s.Proposal.Parent.Short())
	case leader != s.party && stage.mayPropose(leader):
		return fmt.Sprintf("Waits for a proposal from %s.", s.name(wire.SetOf(leader), va.Claim{Kind: wire.Propose}))
	default:
		start, premises = "Will get no proposal, and ", premises[:1]
	}
	for _, premise := range premises {
		if n, found := stage.need(premise); found {
			return start + s.word(n)
		}
	}
	switch {
	case !stage.gone.Empty():
		return start + "must catch up, because others have retired this view."
	case !s.DisableRequested:
		return start + "waits for its view timer: no block can reach a quorum now."
	}
	return start + "is stuck: no message that the others can still send would move it."
}

// word tells a need. What only a faulty party could send is not said to be awaited.
func (s *subject) word(n need) string {
	verb, message := "waits for", n.Kind.String()
	if n.Kind.HasValue() {
		message += " " + n.Value.String()
	}
	if message = `"` + message + `"`; n.dissent {
		message += " or vote for another block"
	}
	if n.faulty {
		verb = "would need"
	}
	return fmt.Sprintf("%s %d more %s (%d of %d), from %s.", verb, n.missing, message, n.have, n.have+n.missing, s.name(n.from, n.Claim))
}

// name lists a few parties with what keeps their message from the subject, or counts many.
func (s *subject) name(parties wire.Set, claim va.Claim) string {
	const mostNamed = 4
	if parties.Len() > mostNamed {
		return fmt.Sprintf("any of %d parties", parties.Len())
	}
	var names []string
	for p := range parties.All() {
		name := p.String()
		if hindrance := s.hindrance(p, claim); hindrance != "" {
			name += " (" + hindrance + ")"
		}
		names = append(names, name)
	}
	last := len(names) - 1
	return strings.Join(slices.DeleteFunc([]string{strings.Join(names[:last], ", "), names[last]}, func(part string) bool { return part == "" }), " or ")
}

func (s *subject) hindrance(from wire.Party, claim va.Claim) string {
	switch conduct := s.run.Conduct(from); {
	case s.run.Down(from):
		return "crashed"
	case s.run.Paused(from):
		return "paused"
	case conduct != "":
		return conduct
	}
	return s.run.Hindrance(from, s.party, s.View, claim)
}
