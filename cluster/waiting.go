package cluster

import (
	"fmt"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Waiting says in one sentence what a party is waiting for in a view, or in its current view if
// that is 0. Of a view that has ended, it says how.
func (s State) Waiting(p wire.Party, view wire.View) string {
	if !s.c.running.Has(p) {
		return "Is down, and hears nothing until it is restarted."
	}
	v := s.Inspect(p, view)
	switch {
	case v.Retired:
		return "Has retired this view, or jumped over it: enough parties hold a later checkpoint."
	case !v.Committed.IsBot():
		return fmt.Sprintf("Has committed %v, and waits for nothing here.", v.Committed)
	case v.Disabled && len(v.Prepared) > 0:
		return fmt.Sprintf("Has disabled the view, so %v can commit only as an ancestor of a later block.", v.Prepared[0])
	case v.Disabled:
		return "Has disabled the view, so later blocks may skip it."
	case len(v.Prepared) > 1:
		return "Has prepared two blocks, so the view commits neither; a later block may extend either."
	case !v.Entered && s.c.checker.Parties()[p-1].View == 0:
		return "Is about to start."
	case !v.Entered:
		return "Has not entered this view, but counts its messages already."
	case len(v.Prepared) > 0:
		return fmt.Sprintf("Has prepared %v and moved on. %s", v.Prepared[0], s.nearestQuorum(p, &v, "To commit, it waits"))
	}
	return s.waitingInView(p, &v)
}

func (s State) waitingInView(p wire.Party, v *replica.ViewState) string {
	switch {
	case v.DisableRequested:
		if left, set := s.agreementTimer(p, v.View); set {
			return fmt.Sprintf("Has timed out, and waits %v more on its own timer, for any late messages.", left.Round(time.Microsecond))
		}
		return s.nearestQuorum(p, v, "Has timed out, and waits")
	case v.Proposal == nil:
		return fmt.Sprintf("Waits for a proposal from %s.", s.describe(wire.SetOf(s.c.plan.Leaders.Of(v.View)), p, wire.Propose, v.View))
	case !v.Voted:
		return fmt.Sprintf("Cannot vote for %s yet: %v has not seen its parent %s prepared and every view since disabled.",
			v.Proposal.Digest.Short(), p, v.Proposal.Parent.Short())
	}
	return s.nearestQuorum(p, v, "Has voted, and waits")
}

// agreementTimer returns what is left of a timer that a party's view agreement has set.
func (s State) agreementTimer(p wire.Party, view wire.View) (left time.Duration, set bool) {
	for _, t := range s.Timers(p) {
		if t.Timer == (replica.Timer{Kind: replica.AgreementTimer, View: view}) {
			return t.Left, true
		}
	}
	return 0, false
}

// nearestQuorum describes the unmet threshold with the most parties behind it. Once a block is
// prepared, only those for that block count.
func (s State) nearestQuorum(p wire.Party, v *replica.ViewState, waits string) string {
	var best *va.Progress
	voted := v.Equivocators
	for _, q := range v.Quorums {
		if q.Kind == wire.Vote && !q.Value.IsBot() {
			voted = voted.Union(q.Senders)
		}
	}
	awaited := func(q *va.Progress) wire.Set {
		if q.Kind == wire.Vote && !q.Value.IsBot() { // no correct party votes for a second block
			return s.c.plan.Parties().Minus(voted)
		}
		return s.c.plan.Parties().Minus(q.Senders)
	}
	for i := range v.Quorums {
		q := &v.Quorums[i]
		elsewhere := len(v.Prepared) > 0 && q.Kind != wire.Finalize && (q.Kind == wire.Candidate || q.Kind == wire.Ready || q.Value != v.Prepared[0])
		missing := q.Need - q.Senders.Len()
		if !q.Fired && !q.Dissent && !elsewhere && missing > 0 && missing <= awaited(q).Len() && (best == nil || nearer(q, best, v.DisableRequested)) {
			best = q
		}
	}
	if best == nil || best.Senders.Empty() {
		return waits + " for messages from the others."
	}
	claim := best.Kind.String()
	if best.Kind.HasValue() {
		claim += " " + best.Value.String()
	}
	return fmt.Sprintf("%s for %d more \"%s\" (%d of %d), from %s.", waits, best.Need-best.Senders.Len(), claim,
		best.Senders.Len(), best.Need, s.describe(awaited(best), p, best.Kind, v.View))
}

// nearer takes the highest threshold of a count. Between counts it breaks a tie towards ⊥ after a
// timeout, and otherwise towards the earlier rule.
func nearer(q, than *va.Progress, timedOut bool) bool {
	if q.Claim == than.Claim {
		return q.Need > than.Need
	}
	if q.Senders.Len() != than.Senders.Len() {
		return q.Senders.Len() > than.Senders.Len()
	}
	return timedOut && q.Value.IsBot() && !than.Value.IsBot()
}

// describe names a few parties with what keeps their message from a listener, or counts many.
func (s State) describe(parties wire.Set, listener wire.Party, kind wire.Kind, view wire.View) string {
	if parties.Len() > 4 {
		return fmt.Sprintf("any of %d parties", parties.Len())
	}
	text, left := "", parties.Len()
	for p := range parties.All() {
		var link fault.Fate
		if p != listener {
			link = s.c.transit.Rules().Fate(fault.End{Party: p}, fault.End{Party: listener}, fault.Traits{Kind: kind, View: view})
		}
		switch party := s.c.checker.Parties()[p-1]; {
		case party.Crashed:
			text += p.String() + " (crashed)"
		case party.Strategy != "":
			text += fmt.Sprintf("%v (%s)", p, party.Strategy)
		case link.Hold:
			text += p.String() + " (held)"
		case link.Drop > 0:
			text += p.String() + " (lossy)"
		case link.Delay > 0:
			text += p.String() + " (slow)"
		default:
			text += p.String()
		}
		if left--; left > 1 {
			text += ", "
		} else if left == 1 {
			text += " or "
		}
	}
	return text
}

// Fetching returns the blocks whose bodies a party is waiting for.
func (s State) Fetching(p wire.Party) []wire.Digest {
	var digests []wire.Digest
	s.with(p, func(r *replica.Replica) { digests = r.Fetching() })
	return digests
}
