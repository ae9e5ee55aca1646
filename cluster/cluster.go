// Package cluster owns a run: it starts n replicas on a network, carries out actions, feeds the
// checker, and reports.
//
//	c, err := cluster.New(plan, cluster.Options{})
//	defer c.Close()
//	err = c.Run(ctx, plan.Duration)
//	report := c.Report()
//
// Both networks share everything but the last step of a message. An input passes its party's backlog
// (backlog.go) and reaches the replica through the network. The replica's effects go through
// dispatch.go, and its messages to package transit, which owns them until they arrive. step.go decides
// what happens next. On the memory network that moves the clock, so a run is decided by its plan.
package cluster

import (
	"context"
	"slices"
	"sync"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/agenda"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/loopback"
	"simplexlab/cluster/internal/memory"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/internal/transit"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Options say how to run a plan. None of them changes what happens in a memory run.
type Options struct {
	// Observers get the event stream. On loopback they are called from many goroutines, one at a time.
	Observers []event.Observer
	// Quiet says that the observers can do without the notices of flights, and without the Received
	// events of votes and certificates. Those are most of the stream.
	Quiet bool
	// Goroutines runs each replica of a memory run in its own goroutine, fed over a channel, as
	// replicas always are on loopback. Calling them inline is faster.
	Goroutines bool
	// Keys lets memory runs that follow each other share their keys and signatures.
	Keys *KeyCache
	// KeepCalls keeps the requests that come through [Cluster.Call], for [Cluster.Calls].
	KeepCalls bool
}

// Cluster is a run. On loopback its methods are safe for concurrent use.
type Cluster struct {
	mu        *sync.Mutex // guards everything below
	plan      *scenario.Plan
	net       network.Network
	keys      *wire.Keyring // nil if the protocol does not sign
	checker   *check.Checker
	observers []event.Observer
	quiet     bool // see [Options.Quiet]

	position Position
	script   script
	tasks    agenda.Agenda[task]
	timers   agenda.Agenda[timer]
	transit  *transit.Transit
	names    *fault.Names

	nodes     []node // p1..pn, then the places of their twins
	running   wire.Set
	twins     wire.Set // whose second copy is running
	amnesiacs wire.Set
	adversary *fault.Adversary
	clients   clients
	callers   *callers
	callLog   callLog

	skipped []string // script actions that could not be carried out

	// What is handed to an observer escapes to the heap, so these two are used over and over.
	notice event.Notice
	spoken replica.Event
}

// Position is a place in a run.
type Position struct {
	Time   time.Duration
	Step   int    // the inputs taken at this instant
	Events uint64 // the inputs since the start that have given events
}

// Before reports whether p comes before q in one run.
func (p Position) Before(q Position) bool {
	return p.Time < q.Time || p.Time == q.Time && p.Step < q.Step
}

// New starts a run, and carries out the actions that come before the parties start.
func New(plan *scenario.Plan, options Options) (*Cluster, error) {
	c := &Cluster{
		mu: new(sync.Mutex), plan: plan, checker: check.New(plan), observers: options.Observers, quiet: options.Quiet,
		keys: options.Keys.keyring(plan), nodes: make([]node, 2*plan.N), adversary: fault.NewAdversary(plan),
	}
	c.names = fault.NewNames(plan)
	c.transit = transit.New(plan, host{c}, c.names)
	c.callers, c.callLog.on = new(callers), options.KeepCalls
	c.startClients()
	c.script.load(plan.Scenario.Script)
	for i := range c.nodes {
		c.nodes[i].End = fault.End{Party: wire.Party(i%plan.N + 1), Twin: i >= plan.N}
	}
	if err := c.boot(options); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) boot(options Options) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.plan.Net == scenario.Loopback {
		net := loopback.New(c.plan, host{c})
		c.net = net
		if err := net.Connect(); err != nil {
			return err
		}
	} else {
		c.net = memory.New(c.plan.N, host{c}, options.Goroutines)
	}
	for p := range c.plan.Parties().All() {
		if err := c.start(c.node(fault.End{Party: p})); err != nil {
			return err
		}
	}
	c.scheduleLoad()
	c.runDueActions()
	return nil
}

// Run goes on until the run's clock has passed the given time, or a replica has reached its limit.
// It returns early only with the context's error. A loopback run cannot go on once Run has returned.
func (c *Cluster) Run(ctx context.Context, until time.Duration) error { return c.net.Run(ctx, until) }

// Close ends the run, and returns once no goroutine or socket of it is left.
func (c *Cluster) Close() {
	c.net.Close()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.callers.close()
}

// Plan returns what the run was started with.
func (c *Cluster) Plan() *scenario.Plan { return c.plan }

// Read calls f while nothing in the cluster changes, so that f can also read its observers.
func (c *Cluster) Read(f func(State)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.net.Sync()
	f(State{c})
}

// clone returns an independent copy of a memory run, without observers.
func (c *Cluster) clone() *Cluster {
	clone := *c
	clone.net, clone.observers = c.net.(*memory.Network).Clone(host{&clone}), nil
	clone.checker, clone.adversary, clone.names = c.checker.Clone(), c.adversary.Clone(), c.names.Clone()
	clone.tasks, clone.timers, clone.transit = c.tasks.Clone(), c.timers.Clone(), c.transit.Clone(host{&clone}, clone.names)
	clone.skipped, clone.clients = slices.Clip(c.skipped), c.clients.clone()
	clone.nodes = slices.Clone(c.nodes)
	for i := range clone.nodes {
		n := &clone.nodes[i]
		n.journal, n.backlog = n.journal.Clone(), n.backlog.clone()
	}
	return &clone
}

func (c *Cluster) observe(e *replica.Event) {
	c.checker.Observe(e)
	for _, o := range c.observers {
		o.Observe(e)
	}
}

func (c *Cluster) notify(n event.Notice) {
	c.notice = n
	c.notice.At = c.position.Time
	c.checker.Notice(&c.notice)
	for _, o := range c.observers {
		o.Notice(&c.notice)
	}
}
