// Package record owns what the screens remember of a run: its recent views, blocks, messages, events
// and captions. A record is built from the event stream alone, is bounded, and is cheap to copy, so
// that it goes back in time with its cluster.
package record

import (
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// How much is kept.
const (
	maxEvents   = 200
	maxCaptions = 8
	maxEffects  = 12
)

// Record is the recent history of a run. Its fields are for reading only.
type Record struct {
	Events   []Event   // oldest first, as are the next two
	Messages []Message // copies share them until one changes any
	Captions []Caption
	Input    Input
	Actions  []Deed // those that waited for a view, and so have no time in the script
	// Busy is when there was last an action, a timeout or a message, other than one of recovery.
	Busy time.Duration

	Said     int       // how many captions there have been
	Commits  int       // how many views a correct party has committed in
	Timeouts int       // how many views a correct party has timed out in
	Skips    int       // how many actions could not be carried out
	LastSkip string    // and why the last could not
	Front    wire.View // the latest view that any party has entered

	plan          *scenario.Plan
	clients       *kv.Verifier
	corrupt       wire.Set
	views         []*View // consecutive
	epoch         *int    // marks the views that no copy shares
	messagesEpoch *int    // equals epoch if no copy shares the messages
	manual        bool
	losing        bool // the notices since the last event come from the action lose
	lastProposal  proposal
	lastJump      Step
}

// Event is something that some parties did at about the same time, or an action.
type Event struct {
	Step
	Parties wire.Set
	Spread  time.Duration    // from the first of them to the last
	Action  *scenario.Action // Step.Rule then says why it was skipped, if it was
}

// Step is one thing that a party did.
type Step struct {
	At    time.Duration
	View  wire.View
	Rule  string
	Value wire.Value
	Kind  replica.EventKind
	Sort  wire.Kind // of the message that was sent or heard
	Party wire.Party
}

// Input is the latest thing that happened to a party, with what the party did about it.
type Input struct {
	Step
	From    wire.Party
	Effects []Step
}

// Caption is the text of a say action.
type Caption struct {
	At    time.Duration
	Text  string
	Focus scenario.Focus
}

// Deed says when an action was carried out.
type Deed struct {
	At      time.Duration
	Caption bool
}

// New returns the record of a run that has not started.
func New(plan *scenario.Plan) *Record {
	return &Record{plan: plan, clients: plan.ClientKeys().Verifier(), epoch: new(int)}
}

// Clone returns an independent copy. The two share each view until either changes it.
func (r *Record) Clone() *Record {
	clone := *r
	r.epoch, clone.epoch = new(int), new(int)
	clone.views, clone.Events, clone.Input.Effects = slices.Clone(r.views), slices.Clone(r.Events), slices.Clone(r.Input.Effects)
	clone.Messages, clone.Captions = slices.Clip(r.Messages), slices.Clip(r.Captions)
	clone.Actions = slices.Clip(r.Actions)
	return &clone
}

// Observe takes the next event of a replica.
func (r *Record) Observe(e *replica.Event) {
	step := Step{At: e.At, View: e.View, Rule: e.Rule, Value: e.Value, Kind: e.Kind, Party: e.Party}
	if e.Packet != nil {
		step.Sort, step.Value = e.Packet.Kind, e.Packet.Value
	}
	r.follow(&step, e.From)
	r.losing = false
	switch e.Kind {
	case replica.Received, replica.Rejected, replica.Parked, replica.Retired:
	case replica.Sent:
		if !e.Repairs() && !r.corrupt.Has(e.Party) {
			r.Busy = e.At
		}
		r.onSent(e, &step)
	default:
		if e.Kind == replica.TimedOut || e.Kind == replica.Entered {
			r.Busy = e.At
		}
		if !e.Twin {
			r.onStep(&step)
			r.onDelivery(e)
		}
	}
}

// follow keeps Input up to date. The stream does not mark where an input starts, but each starts
// with a message from another party, with a timeout, or at another party or time.
func (r *Record) follow(s *Step, from wire.Party) {
	in := &r.Input
	switch heard := from != 0; {
	case from == s.Party:
	case heard || s.Kind == replica.TimedOut || s.Party != in.Party || s.At != in.At:
		in.Step, in.From, in.Effects = *s, from, in.Effects[:0]
	case len(in.Effects) < maxEffects:
		in.Effects = append(in.Effects, *s)
	}
}

// log merges what parties do alike within half a δ, or one view of a large cluster would fill the log.
func (r *Record) log(s *Step) {
	for i := len(r.Events) - 1; i >= max(len(r.Events)-12, 0); i-- {
		e := &r.Events[i]
		if e.Action != nil || s.At-e.At > max(r.plan.Timing().Delay/2, time.Millisecond) {
			break
		}
		if e.Kind == s.Kind && e.View == s.View && e.Value == s.Value && e.Rule == s.Rule {
			e.Parties.Add(s.Party)
			e.Spread = max(e.Spread, s.At-e.At)
			return
		}
	}
	r.Events = keep(r.Events, Event{Step: *s, Parties: wire.SetOf(s.Party)}, maxEvents)
}

// Notice takes the next notice of the cluster.
func (r *Record) Notice(n *event.Notice) {
	switch n.Kind {
	case event.Acted, event.Skipped:
		r.onAction(n)
	case event.Flying, event.Held, event.Lost, event.Moved:
		r.onMessage(n)
	default:
	}
}

func (r *Record) onAction(n *event.Notice) {
	a := n.Action
	if r.Busy = n.At; a.When.View != 0 {
		r.Actions = keep(r.Actions, Deed{n.At, a.Verb == scenario.Say}, maxEvents)
	}
	if n.Kind == event.Skipped {
		r.Skips, r.LastSkip = r.Skips+1, n.Text
	}
	r.losing = a.Verb == scenario.Lose
	if n.Kind == event.Acted && a.Verb == scenario.Manual {
		r.setManual(!a.Off, n.At)
	}
	if a.Verb == scenario.Say {
		r.Captions, r.Said = keep(r.Captions, Caption{n.At, a.Text, a.Focus}, maxCaptions), r.Said+1
		return
	}
	if n.Kind == event.Acted && (a.Verb == scenario.Corrupt || a.Amnesia) {
		r.corrupt = r.corrupt.Union(a.Parties)
	}
	if n.Kind == event.Acted && a.Amnesia {
		r.forget(a.Parties)
	}
	r.Events = keep(r.Events, Event{Step: Step{At: n.At, Rule: n.Text}, Action: a}, maxEvents)
}

// keep appends an item, and lets the oldest go at the limit. It never changes an element in place.
func keep[T Event | Message | Caption | *View | Deed](list []T, item T, limit int) []T {
	if len(list) >= limit {
		list = list[1:]
	}
	return append(list, item)
}
