package cluster

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/kv"
)

// Call is a request from outside the run, such as a command at the Redis port.
type Call struct {
	// Transaction must keep to the store's limits, as one from [kv.ParseCommand] does.
	Transaction kv.Transaction
	// Reply is called once, with the result that f+1 parties gave or with an error. The run waits for
	// it, so it must neither block nor use the cluster.
	Reply func(kv.Result, error)
}

// ErrOutcomeUnknown marks the failure of a call that was submitted, and so may take effect or have done
// so. After any other error, the call has had no effect.
var ErrOutcomeUnknown = errors.New("outcome unknown")

var (
	errRunOver      = errors.New("the run has ended, and the request was not submitted")
	errEndedWaiting = fmt.Errorf("%w: the run ended while the request waited", ErrOutcomeUnknown)
	errTakenBack    = fmt.Errorf("%w: the run went back to before the request, and has gone another way", ErrOutcomeUnknown)
	errHistoryFull  = errors.New("the run holds as many requests as it can save and rewind, and this one was not submitted: start the run again, or use the loopback network")
)

// callers are those who wait outside the run, by the number of their request. They do not go back in
// time, so the copies of a cluster share them, and a request that is replayed is not answered twice.
type callers struct {
	waiting map[uint64]caller
	closed  bool
}

type caller struct {
	reply func(kv.Result, error)
	place int // on a timeline, the index of its action among those taken
}

func (cs *callers) add(number uint64, c caller) {
	if cs.waiting == nil {
		cs.waiting = map[uint64]caller{}
	}
	cs.waiting[number] = c
}

func (cs *callers) answer(number uint64, result kv.Result, err error) {
	if c, waits := cs.waiting[number]; waits {
		delete(cs.waiting, number)
		c.reply(result, err)
	}
}

// failFrom answers those whose actions are at a place or after it.
func (cs *callers) failFrom(place int, err error) {
	for number, c := range cs.waiting {
		if c.place >= place {
			cs.answer(number, kv.Result{}, err)
		}
	}
}

func (cs *callers) close() {
	cs.closed = true
	cs.failFrom(0, errEndedWaiting)
}

func refuse(calls []Call, err error) {
	for _, call := range calls {
		call.Reply(kv.Result{}, err)
	}
}

// callVolume is about how many bytes the requests that are kept as actions take in a scenario file.
type callVolume int

// maxCallVolume keeps a saved run well within the size of a file that can be opened.
const maxCallVolume = 3 << 20

func volumeOf(a *scenario.Action) callVolume {
	const indent = len("  - \n")
	return callVolume(indent + len(strconv.Quote(a.String())))
}

// callLog holds the calls of a run that cannot go back in time, until it is full.
type callLog struct {
	on      bool
	actions []scenario.Action
	volume  callVolume
	omitted uint64
}

func (c *Cluster) actionOf(t *kv.Transaction) scenario.Action {
	return scenario.Action{When: scenario.Moment{Time: c.position.Time, Step: c.position.Step}, Verb: scenario.Request, Command: t.Command()}
}

// Call submits requests now, in their order. Observers see each as the action "request". If the pool
// has no room for one, it and those after it fail.
func (c *Cluster) Call(calls []Call) {
	refuse(c.submitCalls(calls)) // there may be very many, so the run does not wait for this
}

// submitCalls returns the calls that it has not submitted, and the reason.
func (c *Cluster) submitCalls(calls []Call) (refused []Call, reason error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.callers.closed {
		return calls, errRunOver
	}
	c.net.Sync()
	transactions := make([]kv.Transaction, min(len(calls), max(kv.PoolCount-c.clients.requests.Backlog(), 0)))
	for i := range transactions {
		transactions[i] = calls[i].Transaction
	}
	transactions = transactions[:c.clients.roomFor(transactions)]
	for i := range transactions {
		c.callers.add(c.clients.next[kv.Requester]+uint64(i), caller{reply: calls[i].Reply})
		if len(c.observers) > 0 || c.callLog.on {
			c.recordCall(&transactions[i])
		}
	}
	if len(transactions) > 0 {
		_, waited := c.clients.requests.Deadline()
		if c.request(transactions); !waited {
			c.net.Wake() // there is a deadline now
		}
	}
	return calls[len(transactions):], errPoolFull
}

func (c *Cluster) recordCall(t *kv.Transaction) {
	a := c.actionOf(t)
	c.notify(event.Notice{Kind: event.Acted, Action: &a})
	switch log := &c.callLog; {
	case !log.on:
	case log.volume < maxCallVolume:
		a.When = scenario.Moment{Time: a.When.Time.Round(time.Microsecond)}
		log.actions, log.volume = append(log.actions, a), log.volume+volumeOf(&a)
	default:
		log.omitted++
	}
}

// Calls returns the calls so far as actions, if [Options.KeepCalls] is set. It keeps only the first
// ones of a long run, and counts the others.
func (c *Cluster) Calls() (actions []scenario.Action, omitted uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clip(c.callLog.actions), c.callLog.omitted
}

// Call submits requests now, each as the action "request". In the past it starts a new future, as
// [Timeline.Do] does, and returns how many actions that has displaced. Only then can it be undone by itself.
//
// A caller goes on waiting while the present is rewound, and is answered when the run next comes to
// the reply. If the run goes on without the request, the call fails with [ErrOutcomeUnknown].
func (t *Timeline[R]) Call(calls []Call) (dropped int) {
	c := t.present.cluster
	switch {
	case len(calls) == 0:
		return 0
	case c.callers.closed || c.checker.Halted() != "":
		refuse(calls, errRunOver)
		return 0
	}
	dropped, t.redo = t.dropFuture(), nil
	// A replay runs the actions of one moment in the order of the script, where these come last.
	for a := c.script.next(); a != nil && a.When.Time == c.position.Time && a.When.Step <= c.position.Step && t.Step(c.position.Time); {
		a = c.script.next()
	}
	for i := range calls {
		a := c.actionOf(&calls[i].Transaction)
		err := c.clients.obstacle(&a)
		if c.clients.volume >= maxCallVolume {
			err = errHistoryFull
		}
		if err != nil {
			refuse(calls[i:], err)
			break
		}
		c.callers.add(c.clients.next[kv.Requester], caller{calls[i].Reply, len(t.taken)})
		t.taken = append(t.taken, &taken{a, c.position, c.position})
		c.script.unlisted++
		c.perform(&t.taken[len(t.taken)-1].action)
	}
	t.reached = c.position
	return dropped
}

// dropFuture gives up the actions that were taken after the present, and keeps them as a branch.
func (t *Timeline[R]) dropFuture() (dropped int) {
	now, kept := t.Position(), len(t.taken)
	for kept > 0 && now.Before(t.taken[kept-1].after) {
		kept--
	}
	if dropped = len(t.taken) - kept; dropped > 0 {
		t.undo = withLatest(t.undo, earlierChoices{t.choices, now}, maxUndo)
		t.others, t.taken = withLatest(t.others, t.course, maxBranches), slices.Clip(t.taken[:kept])
		t.present.cluster.script.load(t.Scenario().Script)
		t.present.cluster.callers.failFrom(kept, errTakenBack)
	}
	return dropped
}
