// Package cluster owns a run: it starts n replicas on a network, carries out actions, feeds the
// checker, and reports.
//
//	c, err := cluster.New(plan, cluster.Options{})
//	defer c.Close()
//	err = c.Run(ctx, plan.Duration)
//	report := c.Report()
//
// Both networks share everything but the last step of a message. A replica's effects go through
// dispatch.go, its messages through the link rules in route.go, and whatever must happen later waits
// in the agenda. On the memory network the agenda is the clock, so a run is decided by its plan.
package cluster

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Options say how to run a plan. None of them changes what happens in a memory run.
type Options struct {
	// Observers get the event stream. On loopback they are called from many goroutines, one at a time.
	Observers []event.Observer
	// Goroutines runs each replica of a memory run in its own goroutine, fed over a channel, as
	// replicas always are on loopback. Calling them inline is faster.
	Goroutines bool
	// Keys lets memory runs that follow each other share their keys and signatures.
	Keys *KeyCache
}

// Cluster is a run. On loopback its methods are safe for concurrent use.
type Cluster struct {
	mu        *sync.Mutex // guards everything below
	plan      *scenario.Plan
	net       network
	keys      *wire.Keyring // nil if the protocol does not sign
	checker   *check.Checker
	observers []event.Observer

	position Position
	agenda   agenda
	script   script

	nodes     []node // p1..pn, then the places of their twins
	running   wire.Set
	twins     wire.Set // whose second copy is running
	amnesiacs wire.Set
	adversary *fault.Adversary
	links     links
	clients   clients
	random    rand.PCG

	skipped []string // script actions that could not be carried out

	// What is handed to an observer escapes to the heap, so these two are used over and over.
	notice event.Notice
	spoken replica.Event
}

// network is what differs between memory and loopback. It is called with the cluster's lock held.
type network interface {
	// cache returns the encodings for a new replica to use.
	cache() *wire.Cache
	// launch gives a new replica the input Start, and halt stops it.
	launch(n *node) error
	halt(n *node)
	// feed gives a replica an input.
	feed(n *node, in replica.Input)
	// carry takes a message whose delay is over to a running replica.
	carry(from fault.End, to *node, p *wire.Packet, sent time.Duration)
	// with lets f read a replica.
	with(n *node, f func(*replica.Replica))
	// sync brings the clock up to date, and acted follows an action from outside.
	sync()
	acted()
	// run and close are called without the lock.
	run(ctx context.Context, until time.Duration) error
	close()
}

// Position is a place in a run.
type Position struct {
	Time   time.Duration
	Step   int    // the inputs taken at this instant
	Events uint64 // the inputs since the start that have given events
}

// New starts a run, and carries out the actions that come before the parties start.
func New(plan *scenario.Plan, options Options) (*Cluster, error) {
	c := &Cluster{
		mu: new(sync.Mutex), plan: plan, checker: check.New(plan), observers: options.Observers,
		keys: options.Keys.keyring(plan), nodes: make([]node, 2*plan.N), adversary: fault.NewAdversary(plan),
	}
	c.random.Seed(plan.Seed, 0)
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
		net := newLoopback(c)
		c.net = net
		if err := net.connect(); err != nil {
			return err
		}
	} else {
		c.net = newMemory(c, options.Goroutines)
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
func (c *Cluster) Run(ctx context.Context, until time.Duration) error { return c.net.run(ctx, until) }

// Close ends the run, and returns once no goroutine or socket of it is left.
func (c *Cluster) Close() { c.net.close() }

// Plan returns what the run was started with.
func (c *Cluster) Plan() *scenario.Plan { return c.plan }

// Read calls f while nothing in the cluster changes, so that f can also read its observers.
func (c *Cluster) Read(f func(State)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.net.sync()
	f(State{c})
}

// clone returns an independent copy of a memory run, without observers.
func (c *Cluster) clone() *Cluster {
	clone := *c
	clone.net, clone.observers = c.net.(*memory).cloneFor(&clone), nil
	clone.checker, clone.adversary = c.checker.Clone(), c.adversary.Clone()
	clone.agenda, clone.skipped = c.agenda.clone(), slices.Clip(c.skipped)
	clone.links, clone.clients.pool = c.links.clone(), c.clients.pool.Clone()
	clone.nodes = slices.Clone(c.nodes)
	for i := range clone.nodes {
		n := &clone.nodes[i]
		if n.journal = n.journal.Clone(); n.replica != nil {
			n.replica = n.replica.Clone()
		}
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
