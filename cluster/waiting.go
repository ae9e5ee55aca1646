package cluster

import (
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/why"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Waiting says in one sentence what a party is waiting for in a view, or in its current view if
// that is 0. Of a view that has ended, it says how.
func (s State) Waiting(p wire.Party, view wire.View) string { return why.Sentence(witness{s}, p, view) }

// Conduct names a corrupt party's strategy, and is empty for any other party. One that does nothing
// wrong by itself, but that the script speaks for, is "scripted".
func (s State) Conduct(p wire.Party) string {
	strategy := s.Checker().Parties()[p-1].Strategy
	if s.c.script.speakers.Has(p) && (strategy == scenario.Silent || strategy == scenario.Passive) {
		return "scripted"
	}
	return string(strategy)
}

// Fetching returns the blocks whose bodies a party is waiting for.
func (s State) Fetching(p wire.Party) []wire.Digest {
	var digests []wire.Digest
	s.with(p, func(r *replica.Replica) { digests = r.Fetching() })
	return digests
}

// witness answers the questions of package why.
type witness struct{ State }

func (w witness) Plan() *scenario.Plan     { return w.c.plan }
func (w witness) Down(p wire.Party) bool   { return !w.c.running.Has(p) }
func (w witness) Paused(p wire.Party) bool { return w.c.node(fault.End{Party: p}).backlog.paused }

func (w witness) AgreementTimer(p wire.Party, view wire.View) (left time.Duration, set bool) {
	for _, t := range w.Timers(p) {
		if t.Timer == (replica.Timer{Kind: replica.AgreementTimer, View: view}) {
			return t.Left, true
		}
	}
	return 0, false
}

func (w witness) Hindrance(from, to wire.Party, view wire.View, claim va.Claim) string {
	traits := w.c.names.TraitsOf(&wire.Packet{Message: wire.Message{Kind: claim.Kind, View: view, Value: claim.Value}})
	switch fate := w.c.transit.Rules().Fate(fault.End{Party: from}, fault.End{Party: to}, traits); {
	case fate.Hold:
		return "held"
	case fate.Drop > 0:
		return "lossy"
	case fate.Delay > 0:
		return "slow"
	}
	return ""
}
