package explore

import (
	"iter"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// director plays moves against a running cluster, and writes down what they do as a script.
//
// A move is a function that acts and waits, such as "crash p4, wait for 80 views, restart it, wait for
// its jump, restart it again". Each runs as a coroutine. The cluster stops once in every δ, and the moves
// whose wait is over then go on, so whatever was sent since the last stop is still in flight for them.
type director struct {
	cluster *cluster.Cluster
	plan    *scenario.Plan
	script  []scenario.Action
	now     time.Duration // when an action that is taken at this stop happens

	playing []*performance
	current *performance
	watches []*watch
	// budget is how many more events the faults may last for. It bounds the cost of a run, and unlike
	// a clock it does so in the same way on every machine. Once it is spent, no move waits.
	budget int

	front   wire.View // the latest view that a party has entered
	frontAt time.Duration
	down    wire.Set
	// armed were told to "crash … after" while they were down. That outlasts their next restart.
	armed wire.Set
}

// performance is a move that has begun.
type performance struct {
	resume  func() (ready func() bool, more bool)
	abandon func()
	yield   func(ready func() bool) bool
	ready   func() bool
}

// watch waits for an event.
type watch struct {
	matches func(*replica.Event) bool
	seen    *replica.Event
}

// play starts a move beside the others.
func (d *director) play(move func()) {
	p := &performance{ready: func() bool { return true }}
	p.resume, p.abandon = iter.Pull(func(yield func(func() bool) bool) {
		p.yield = yield
		move()
	})
	d.playing = append(d.playing, p)
}

// act lets the moves go on at a stop, and reports whether all have ended.
func (d *director) act(now time.Duration) bool {
	d.now = now
	for i := 0; i < len(d.playing); i++ {
		if p := d.playing[i]; d.budget <= 0 || p.ready() {
			d.current = p
			p.ready, _ = p.resume()
		}
	}
	d.playing = slices.DeleteFunc(d.playing, func(p *performance) bool { return p.ready == nil })
	return len(d.playing) == 0
}

// dismiss ends the moves of a run that is over before they are.
func (d *director) dismiss() {
	d.cluster, d.budget = nil, 0
	for i := 0; i < len(d.playing); i++ {
		d.playing[i].abandon()
	}
}

// do takes an action now, unless it names a view. One that the cluster refuses stays out of the script.
func (d *director) do(a scenario.Action) {
	if d.cluster == nil {
		return
	}
	if a.When.View == 0 {
		a.When.Time = d.now
	}
	if taken, err := d.cluster.Do(a); err == nil {
		d.script = append(d.script, taken)
	}
}

// await returns once a condition holds, or the budget is spent.
func (d *director) await(ready func() bool) {
	if d.budget > 0 && !ready() {
		d.current.yield(ready)
	}
}

func (d *director) sleep(duration time.Duration) {
	end := d.now + duration
	d.await(func() bool { return d.now >= end })
}

// awaitViews waits until so many more views have begun, or the views stand still.
func (d *director) awaitViews(count int) {
	goal, since := d.front+wire.View(count), d.now
	d.await(func() bool { return d.front >= goal || d.stalled(since) })
}

// stalled reports whether no view has begun for longer than a faulty leader explains.
func (d *director) stalled(since time.Duration) bool {
	return d.now > max(since, d.frontAt)+d.plan.Spec.ViewDuration(d.plan.Timing(), d.plan.Timeout)+2*d.plan.Bound
}

// upon waits for an event, and returns nil if it has not come within so many views.
func (d *director) upon(views int, matches func(*replica.Event) bool) *replica.Event {
	w, goal, since := &watch{matches: matches}, d.front+wire.View(views), d.now
	d.watches = append(d.watches, w)
	d.await(func() bool { return w.seen != nil || d.front > goal || d.stalled(since) })
	d.watches = slices.DeleteFunc(d.watches, func(other *watch) bool { return other == w })
	return w.seen
}

// look reads the cluster, unless the run is over.
func (d *director) look(read func(cluster.State)) {
	if d.cluster != nil {
		d.cluster.Read(read)
	}
}

func (d *director) Observe(e *replica.Event) {
	d.budget--
	if e.Kind == replica.Received {
		return
	}
	if e.Kind == replica.Entered && e.View > d.front {
		d.front, d.frontAt = e.View, e.At
	}
	for _, w := range d.watches {
		if w.seen == nil && w.matches(e) {
			w.seen = new(*e)
		}
	}
}

func (d *director) Notice(n *event.Notice) {
	switch a := n.Action; {
	case n.Kind != event.Acted:
	case a.Verb == scenario.Crash && a.After != 0:
		d.armed = d.armed.Union(a.Parties.Intersect(d.down))
	case a.Verb == scenario.Crash:
		d.armed = d.armed.Minus(a.Parties.Minus(d.down))
		d.down = d.down.Union(a.Parties)
	case a.Verb == scenario.Restart:
		d.armed = d.armed.Minus(a.Parties.Minus(d.down))
		d.down = d.down.Minus(a.Parties)
	}
}
