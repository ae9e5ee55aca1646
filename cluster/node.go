package cluster

import (
	"fmt"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// node is the machine of one replica. The replica itself is with the network.
type node struct {
	fault.End

	// These belong to the machine, and outlast a crash.
	journal  replica.Journal
	clock    network.Clock
	slowness time.Duration // what each message or timer takes

	// These belong to the process.
	up, begun  bool      // it has a replica, and that has been offered the input Start
	life       uint32    // changes with each crash, which voids the timers and tasks of the last life
	crashAfter wire.Kind // unless 0, it crashes when it has sent such a message
	viewTimer  viewTimer
	backlog    backlog
}

func (c *Cluster) node(end fault.End) *node { return &c.nodes[end.Index(c.plan.N)] }

// nodesOf returns a party's node, and the place of its twin.
func (c *Cluster) nodesOf(p wire.Party) (first, twin *node) {
	return c.node(fault.End{Party: p}), c.node(fault.End{Party: p, Twin: true})
}

func (c *Cluster) signer(p wire.Party) *wire.Signer {
	if c.keys == nil {
		return nil
	}
	return c.keys.Signer(p)
}

// upSet returns the set that says whether this node, or any other of its sort, is running.
func (c *Cluster) upSet(twin bool) *wire.Set {
	if twin {
		return &c.twins
	}
	return &c.running
}

func (c *Cluster) configOf(n *node) replica.Config {
	plan := c.plan
	config := replica.Config{
		Config:   va.Config{Self: n.Party, N: plan.N, F: plan.F, Bound: plan.Bound, Signer: c.signer(n.Party)},
		Protocol: plan.Protocol, Leader: plan.Leaders.Of, Timeout: plan.Timeout, Packets: c.net.Cache(),
		Uplink: plan.Bandwidth, BlockSize: plan.BlockSize,
		WithoutCatchUpVote: plan.WithoutCatchUpVote(), WithoutParentCheck: plan.WithoutParentCheck(),
	}
	config.Clients = c.clients.verifier()
	if n.Twin {
		config.Note = "twin"
	}
	return config
}

// start makes a replica from the node's journal, which is empty the first time.
func (c *Cluster) start(n *node) error {
	config := c.configOf(n)
	r, err := replica.Restart(config, &n.journal)
	if err != nil {
		return fmt.Errorf("%v cannot start: %w", n.Party, err)
	}
	for batch := range c.clients.pool.All() { // clients ask again for what is still outstanding
		r.Step(replica.Input{Kind: replica.Submit, Batch: &batch}, nil)
	}
	if err := c.net.Launch(n.End, r, config.Packets); err != nil {
		return fmt.Errorf("%v cannot start: %w", n.Party, err)
	}
	n.up = true
	c.upSet(n.Twin).Add(n.Party)
	c.schedule(0, task{kind: startTask, end: n.End, life: n.life})
	return nil
}

func (c *Cluster) begin(n *node) {
	if n.up && !n.begun {
		n.begun = true
		c.offer(n, input{kind: replica.Start})
	}
}

func (c *Cluster) stop(n *node) {
	if n.up {
		c.net.Halt(n.End)
		c.transit.Crash(n.End)
		c.upSet(n.Twin).Remove(n.Party)
		*n = node{End: n.End, journal: n.journal, clock: n.clock, slowness: n.slowness, life: n.life + 1}
	}
}

func (c *Cluster) crash(p wire.Party) {
	first, twin := c.nodesOf(p)
	c.stop(twin)
	c.stop(first)
}

func (c *Cluster) restart(p wire.Party, a *scenario.Action) error {
	c.crash(p)
	first, _ := c.nodesOf(p)
	switch {
	case a.Amnesia:
		first.journal = replica.Journal{}
		c.amnesiacs.Add(p)
	case a.Forget > 0:
		first.journal.Forget(a.Forget)
		c.amnesiacs.Add(p)
	}
	if err := c.start(first); err != nil {
		return err
	}
	return c.matchTwin(p)
}

// matchTwin starts or stops a party's twin, as its strategy asks. A twin starts as its party would
// after a restart.
func (c *Cluster) matchTwin(p wire.Party) error {
	first, twin := c.nodesOf(p)
	switch wanted := first.up && c.adversary.Twinned(p); {
	case wanted && !twin.up:
		twin.journal = first.journal.Clone()
		err := c.start(twin)
		if first.backlog.paused {
			c.pause(twin)
		}
		return err
	case !wanted:
		c.stop(twin)
	}
	return nil
}
