package replica

import (
	"slices"
	"time"

	"simplexlab/replica/internal/repair"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The paper's parties lose no message, never restart and have endless memory. Recovery makes up for
// all three, and a run without faults uses nothing of it but checkpoints. It has one rule: a party
// that lacks something asks for it, a little at a time, and nobody sends what was not asked for.
//
//	ask.go, fetch.go, catchup.go   ask for messages, for blocks, and for the application's state
//	answer.go                      answers all three from one budget
//	checkpoint.go, retire.go       forget the views that nobody needs
//	park.go, rest.go               bound what a party holds until it can

// recovery is the state of a replica that the paper does not have.
type recovery struct {
	now   time.Duration // the party's own clock
	ticks int           // counting from 1
	due   bool          // something has happened that recovery must look at before the step ends
	alarm alarm

	synchronous bool // the protocol is safe only while no message is late

	peers    []peer    // by party, counting from 0
	contacts []contact // the same
	front    wire.View // f+1 parties, and so a correct one, have spoken in this view or later
	spoken   wire.View // the latest view that this party has entered or spoken in
	patience patience
	pace     pace

	fetcher  repair.Fetcher
	transfer repair.Transfer
	letDown  wire.Set // the parties whose offers this transfer has tried in vain
	budget   repair.Budget

	checkpoints     []*checkpoint // this party's own, oldest first
	checkpointBytes int
	reports         repair.Reports
	vouched         repair.Report // the latest checkpoint that a correct party is known to have reached
	retirable       wire.View     // whoever needs a view up to here can get a snapshot instead
	retireDue       bool

	parking    repair.Parking
	unparkedTo wire.View
	rest       rest
}

// peer is what this party keeps about another. All of it is bounded.
type peer struct {
	retirable wire.View // as its last status said
	sweep     repair.Sweep
	offer     wire.View // the checkpoint whose snapshot it keeps for this party
	guest     guest     // what this party keeps for it
}

// contact is what every message of a peer touches. It is kept apart so that those of a large cluster
// stay in the processor's cache.
type contact struct {
	highest wire.View // the latest view that the peer has spoken in
	heardAt int       // the tick of its last message
}

// alarm is the one recovery timer that counts. Timers cannot be cancelled, so each has a number.
type alarm struct {
	number wire.View
	at     time.Duration
	set    bool
}

func newRecovery(c Config) recovery {
	return recovery{
		ticks: 1, synchronous: c.Protocol.Spec().Lag != va.Delay{}, patience: newPatience(c), pace: newPace(c),
		peers: make([]peer, c.N), contacts: perParty[contact](c.N),
		fetcher: repair.NewFetcher(c.Self, c.N, c.F, c.Bound, c.Uplink), budget: repair.NewBudget(c.N, c.Uplink),
		reports: repair.NewReports(c.N), parking: repair.NewParking(c.N),
	}
}

// perParty makes a slice with a spare place. At a size that is a power of two, the slices of all the
// replicas in one process would compete for the same few lines of the processor's cache.
func perParty[T any](n int) []T { return make([]T, n, n+1) }

func (c *recovery) clone() recovery {
	clone := *c
	clone.peers, clone.contacts, clone.checkpoints = slices.Clone(c.peers), slices.Clone(c.contacts), slices.Clone(c.checkpoints)
	clone.fetcher, clone.transfer, clone.budget = c.fetcher.Clone(), c.transfer.Clone(), c.budget.Clone()
	clone.reports, clone.parking = c.reports.Clone(), c.parking.Clone()
	return clone
}

// recover does all that recovery has to do in a step.
func (r *Replica) recover() {
	for r.due {
		r.due = false
		r.passOverSilentSources()
		r.catchUp()
		r.wakeIfRested()
		r.settle()
	}
	r.sendAsks()
	r.sendFetches()
	r.measureRoundTrip()
	r.sendAnswers()
	r.setAlarm(r.fetcher.Due())
	r.setAlarm(r.budget.Due())
}

// noteEntry runs just before the party enters a view.
func (r *Replica) noteEntry(number wire.View) {
	r.patience.doubt = r.patience.doubt || r.current != nil && r.doubtsProposal()
	r.patience.inView, r.spoken = 0, max(r.spoken, number)
	r.pace.enterView(r.now)
	r.last = r.current
}

// tickInterval is the slowest round trip.
func (r *Replica) tickInterval() time.Duration { return 2 * r.config.Bound }

func (r *Replica) tick() {
	r.setTimer(Timer{Kind: TickTimer}, r.tickInterval())
	r.ticks++
	r.now = max(r.now, time.Duration(r.ticks-1)*r.tickInterval()) // for a driver that gives no clock
	r.due, r.retireDue = true, true
	r.fetcher.Tick()
	r.dropUselessWants()
	for i := range r.peers {
		r.peers[i].sweep.Tick()
	}
	r.askIfStuck()
	r.renewOffers()
}

// setAlarm has recovery look again at a time, unless it will look sooner.
func (r *Replica) setAlarm(at time.Duration, wanted bool) {
	if wanted && (!r.alarm.set || at < r.alarm.at) {
		r.alarm = alarm{r.alarm.number + 1, at, true}
		r.setTimer(Timer{RecoveryTimer, r.alarm.number}, max(at-r.now, 1))
	}
}

func (r *Replica) onAlarm(number wire.View) {
	if r.alarm.set && number == r.alarm.number {
		r.now, r.alarm.set, r.due = max(r.now, r.alarm.at), false, true
	}
}

// note reports a path of recovery. The other party is 0 where there is none.
func (r *Replica) note(rule string, view wire.View, other wire.Party) {
	e := r.emit(Recovering, view)
	e.Rule, e.From = rule, other
}

// believed returns the highest view that f+1 other parties claim, so that a correct one does.
func (r *Replica) believed(claim func(peer int) wire.View) wire.View {
	var room [16]wire.View
	claims := room[:0]
	for i := range r.peers {
		claims = append(claims, claim(i))
	}
	slices.Sort(claims)
	return claims[max(len(claims)-1-r.config.F, 0)]
}

// before returns the view that lies so many views before another, or 0.
func before(view, views wire.View) wire.View { return view - min(view, views) }
