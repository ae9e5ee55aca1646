package cause

import (
	"maps"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// These bound a recorder, whatever corrupt parties send and however long the run.
const (
	maxDeeds   = 48 // of one party in one view
	maxActions = 4096
)

// Recorder is an observer that keeps what the parties did in the views near each party's present one
// and near its last commit. On loopback, call its methods within [cluster.Cluster.Read].
type Recorder struct {
	plan       *scenario.Plan
	thresholds map[string]va.Progress // by the rule's name
	checker    *check.Checker

	views    map[wire.View]*viewRecord
	pruneAt  int // the number of views at which old ones are forgotten
	parties  []partyRecord
	actions  []action
	speakers wire.Set // the parties that a send action has spoken for
	count    uint64   // of deeds and actions, which gives their order

	lastCommit *deed
	stories    []Story
}

type partyRecord struct {
	corrupt    bool
	view       wire.View
	lastCommit *deed
}

type viewRecord struct {
	ledgers []ledger // by party, counting from 0
}

// ledger is one party's part in a view.
type ledger struct {
	deeds   []*deed
	tallies []tally // the one that grew last is last
}

// tally is the parties from which one message has come, directly or in a certificate.
type tally struct {
	va.Claim
	senders wire.Set
}

// deed is an event of one party, with what the party had heard that made it act.
type deed struct {
	order   uint64
	at      time.Duration
	party   wire.Party
	corrupt bool
	kind    replica.EventKind
	view    wire.View
	claim   va.Claim // the message that it sent, or just the value
	rule    string

	to      wire.Set    // of a message
	parent  wire.Digest // of a proposal
	counted []tally     // what crossed the rule's threshold
	after   *deed       // its own earlier deed that led to this one
	blind   bool        // it timed out without a proposal
}

type action struct {
	scenario.Action
	order uint64
	at    time.Duration
}

// NewRecorder returns a recorder to put among the observers of a run. Call [Recorder.Follow] next.
func NewRecorder(plan *scenario.Plan) *Recorder {
	r := &Recorder{
		plan: plan, thresholds: map[string]va.Progress{},
		views: map[wire.View]*viewRecord{}, parties: make([]partyRecord, plan.N),
	}
	for _, t := range va.NewEngine(plan.Protocol, va.Config{Self: 1, N: plan.N, F: plan.F}).Open(1).Progress() {
		r.thresholds[t.Rule] = t
	}
	return r
}

// Follow shows the recorder where violations appear, so that it explains each before it forgets the views.
func (r *Recorder) Follow(run cluster.State) { r.checker = run.Checker() }

// Notice keeps the actions that can be a cause.
func (r *Recorder) Notice(n *event.Notice) {
	if n.Kind == event.Acted && n.Action.Verb == scenario.Send {
		r.speakers = r.speakers.Union(n.Action.Parties)
	}
	if n.Kind != event.Acted || !canCause(n.Action.Verb) {
		return
	}
	if n.Action.Verb == scenario.Corrupt {
		for p := range n.Action.Parties.Intersect(r.plan.Parties()).All() {
			r.parties[p-1].corrupt = true
		}
	}
	if len(r.actions) == maxActions {
		r.explainNew()
		old := r.actions[maxActions/2].order
		r.actions = slices.DeleteFunc(r.actions, func(a action) bool { return a.order < old && a.Verb != scenario.Corrupt })
		r.actions = r.actions[max(0, len(r.actions)-maxActions*3/4):]
	}
	r.count++
	r.actions = append(r.actions, action{*n.Action, r.count, n.At})
}

// Observe keeps an event. Of a corrupt party, only the messages count.
func (r *Recorder) Observe(e *replica.Event) {
	party := &r.parties[e.Party-1]
	if e.Packet != nil && (e.Packet.Kind.Recovery() || e.Packet.Kind == wire.Malformed) || party.corrupt && e.Kind != replica.Sent {
		return
	}
	switch e.Kind {
	case replica.Received:
		r.ledger(e.Party, e.View).hear(e.From, &e.Packet.Message)
	case replica.Entered, replica.Resumed:
		party.view = e.View
		r.note(e)
	case replica.Committed:
		party.lastCommit = r.note(e)
		r.lastCommit = party.lastCommit
	case replica.Sent, replica.Voted, replica.TimedOut, replica.Waiting, replica.Prepared, replica.Disabled, replica.Delivered, replica.Synced:
		r.note(e)
	default: // no other event makes a party act
	}
}

func (r *Recorder) ledger(p wire.Party, view wire.View) *ledger {
	v := r.views[view]
	if v == nil {
		r.prune()
		v = &viewRecord{ledgers: make([]ledger, r.plan.N)}
		r.views[view] = v
	}
	return &v.ledgers[p-1]
}

// prune forgets the views that are far from every party. A violation may join a straggler's view, or
// the last commit before a long outage, to a view of the present.
func (r *Recorder) prune() {
	if len(r.views) < r.pruneAt {
		return
	}
	r.explainNew()
	reach := wire.View(max(8, 1024/r.plan.N))
	maps.DeleteFunc(r.views, func(view wire.View, _ *viewRecord) bool {
		near := func(to wire.View) bool { return view <= to+reach && to <= view+reach }
		return !slices.ContainsFunc(r.parties, func(p partyRecord) bool {
			return !p.corrupt && (near(p.view) || p.lastCommit != nil && near(p.lastCommit.view))
		})
	})
	r.pruneAt = len(r.views) + int(reach)
}

func (l *ledger) hear(from wire.Party, m *wire.Message) {
	heard := tally{va.Claim{Kind: m.Kind, Value: m.Value}, wire.SetOf(from)}
	if m.Kind == wire.Cert {
		heard = tally{Claim: va.Claim{Kind: m.Cert.Of, Value: m.Value}}
		for _, s := range m.Cert.Signatures {
			heard.senders.Add(s.Signer)
		}
	}
	if i := slices.IndexFunc(l.tallies, func(t tally) bool { return t.Claim == heard.Claim }); i >= 0 {
		heard.senders = heard.senders.Union(l.tallies[i].senders)
		l.tallies = slices.Delete(l.tallies, i, i+1)
	}
	l.tallies = append(l.tallies, heard)
}

// note makes a deed of an event. A message that is sent again stays one deed.
func (r *Recorder) note(e *replica.Event) *deed {
	l, party := r.ledger(e.Party, e.View), &r.parties[e.Party-1]
	r.count++
	d := &deed{order: r.count, at: e.At, party: e.Party, corrupt: party.corrupt, kind: e.Kind, view: e.View, rule: e.Rule, to: e.To}
	if d.claim.Value = e.Value; e.Kind == replica.Sent {
		d.claim = va.Claim{Kind: e.Packet.Kind, Value: e.Packet.Value}
		if same := l.find(replica.Sent, d.claim); same != nil && same.corrupt == d.corrupt {
			same.to = same.to.Union(e.To)
			return same
		}
		if e.Packet.Kind == wire.Propose {
			d.parent = e.Packet.Block.Parent
		}
	}
	switch threshold, counts := r.thresholds[e.Rule]; {
	case d.corrupt:
	case e.Kind == replica.Delivered:
		d.after = party.lastCommit
	case e.Kind == replica.TimedOut:
		d.blind = !slices.ContainsFunc(l.tallies, func(t tally) bool { return t.Kind == wire.Propose })
	case e.Kind == replica.Voted && e.Rule == replica.RuleCatchUp:
		d.after = l.find(replica.Prepared, d.claim)
	case e.Kind == replica.Voted || e.Rule == "":
	case counts:
		d.counted = l.crossed(threshold, d.claim.Value)
	default:
		d.after = l.prompt(d)
	}
	if len(l.deeds) < maxDeeds {
		l.deeds = append(l.deeds, d)
	}
	return d
}

func (l *ledger) find(kind replica.EventKind, claim va.Claim) *deed {
	return l.last(func(d *deed) bool { return d.kind == kind && d.claim == claim })
}

func (l *ledger) last(matches func(*deed) bool) *deed {
	for _, d := range slices.Backward(l.deeds) {
		if matches(d) {
			return d
		}
	}
	return nil
}

// crossed returns the tallies that set off a rule with a threshold, given the value that the rule acted on.
func (l *ledger) crossed(threshold va.Progress, value wire.Value) (counted []tally) {
	if threshold.Dissent {
		own := l.last(func(d *deed) bool { return d.kind == replica.Sent && d.claim.Kind == wire.Vote })
		for _, t := range l.tallies {
			if t.Kind == threshold.Kind || t.Kind == wire.Vote && own != nil && t.Value != own.claim.Value {
				counted = append(counted, t)
			}
		}
		return counted
	}
	for _, t := range l.tallies {
		if t.Kind == threshold.Kind && t.senders.Len() >= threshold.Need {
			if counted = []tally{t}; t.Value == value {
				break
			}
		}
	}
	return counted
}

// prompt returns what set off a rule without a threshold: a call or an output of the same instant, or
// else the timer that an earlier rule has set.
func (l *ledger) prompt(d *deed) *deed {
	if timer := l.last(func(d *deed) bool { return d.kind == replica.Waiting }); timer != nil && timer.at < d.at && d.claim.Value.IsBot() {
		return timer
	}
	return l.last(func(earlier *deed) bool {
		return earlier.rule != d.rule && earlier.kind != replica.Sent && earlier.kind != replica.Entered && earlier.kind != replica.Delivered
	})
}
