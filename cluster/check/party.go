package check

import (
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// Party is what the events have shown of one party.
type Party struct {
	View        wire.View
	Since       time.Duration // when its view timer started
	TimedOut    bool          // in its current view
	Height      uint64
	HeadView    wire.View
	Head, State wire.Digest
	Retired     wire.View

	Crashed  bool
	Paused   bool
	Slow     time.Duration     // what each of its inputs takes
	Skew     float64           // the rate of its clock, or 0 if that is true
	Strategy scenario.Strategy // empty unless it was corrupted
	Amnesia  bool              // it once restarted without its journal, or without the end of it

	applied     kv.Progress
	deliveredAt time.Duration
	jumpedTo    wire.View
	restedIn    wire.View
	reportedTo  wire.View // its last checkpoint, or where it was at a restart, which may have cost it a report
	reporting   reporting
}

// Corrupt reports whether the party counts against f for the rest of the run.
func (p *Party) Corrupt() bool { return p.Strategy != "" || p.Amnesia }

// remembers reports whether the party has yet to retire a view. Genesis goes with the first views.
func (p *Party) remembers(view wire.View) bool { return view > p.Retired || p.Retired == 0 }

var emptyState = new(kv.Store).Hash()

func (p *Party) forget() {
	*p = Party{Head: wire.Genesis(), State: emptyState, Slow: p.Slow, Skew: p.Skew, Strategy: p.Strategy, Amnesia: p.Amnesia}
}

func (p *Party) follow(e *replica.Event) {
	switch e.Kind {
	case replica.Entered:
		p.View, p.Since, p.TimedOut = e.View, e.At, false
	case replica.Resumed:
		p.Since, p.reporting, p.reportedTo = e.At, reporting{}, p.HeadView
	case replica.TimedOut:
		p.TimedOut = true
	case replica.Delivered, replica.Synced:
		d := e.Delivery
		p.deliveredAt = e.At
		p.Height, p.HeadView, p.Head, p.State, p.applied = d.Height, e.View, e.Value.Digest, d.State, d.Progress
	case replica.Retired:
		p.Retired = e.View
	case replica.Recovering:
		switch e.Rule {
		case replica.RuleJump:
			p.jumpedTo = e.View
		case replica.RuleRest:
			p.restedIn = e.View
		}
	default:
	}
}
