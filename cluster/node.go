package cluster

import (
	"fmt"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// node is the place of one replica. Only the journal outlasts a crash.
type node struct {
	fault.End
	replica *replica.Replica // nil while it is down
	life    uint32           // changes with each crash, which voids the timers of the last life
	journal replica.Journal
	packets *wire.Cache // of the replica

	// A view timer is set in every view and seldom fires, so the agenda holds at most one per node.
	timer    replica.Timer
	deadline time.Duration
	armed    bool
}

func (c *Cluster) node(end fault.End) *node { return &c.nodes[c.index(end)] }

func (c *Cluster) index(end fault.End) int {
	if end.Twin {
		return c.plan.N + int(end.Party) - 1
	}
	return int(end.Party) - 1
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

// start makes a replica from the node's journal, which is empty the first time.
func (c *Cluster) start(n *node) error {
	n.packets = c.net.cache()
	config := replica.Config{
		Protocol: c.plan.Protocol, Leader: c.plan.Leaders.Of, Timeout: c.plan.Timeout, Packets: n.packets,
		Config: va.Config{Self: n.Party, N: c.plan.N, F: c.plan.F, Bound: c.plan.Bound, Signer: c.signer(n.Party)},
	}
	if n.Twin {
		config.Note = "twin"
	}
	r, err := replica.Restart(config, &n.journal)
	if err != nil {
		return fmt.Errorf("%v cannot start: %w", n.Party, err)
	}
	for client := range kv.Client(kv.Clients) { // clients ask again for what is still outstanding
		for _, batch := range c.clients.pool.Waiting(client) {
			r.Step(replica.Input{Kind: replica.Submit, Batch: &batch}, nil)
		}
	}
	n.replica = r
	if err := c.net.launch(n); err != nil {
		n.replica = nil
		return fmt.Errorf("%v cannot start: %w", n.Party, err)
	}
	c.upSet(n.Twin).Add(n.Party)
	return nil
}

func (c *Cluster) stop(n *node) {
	if n.replica != nil {
		c.net.halt(n)
		c.upSet(n.Twin).Remove(n.Party)
		n.replica, n.life, n.armed = nil, n.life+1, false
	}
}

func (c *Cluster) setTimer(n *node, timer replica.Timer, after time.Duration) {
	at := c.position.Time + after
	if timer.Kind == replica.ViewTimer {
		if n.timer, n.deadline = timer, at; n.armed {
			return
		}
		n.armed = true
	}
	c.agenda.push(item{at: at, kind: timerItem, from: n.End, life: n.life, timer: timer})
}

func (c *Cluster) expire(it *item) {
	n, timer := c.node(it.from), it.timer
	if n.life != it.life {
		return
	}
	// Deadlines are looked at on events and timers alone, so where a run is paused changes no verdict.
	c.checker.Advance(c.position.Time)
	if timer.Kind == replica.ViewTimer {
		if timer, n.armed = n.timer, false; n.deadline > c.position.Time {
			c.setTimer(n, timer, n.deadline-c.position.Time)
			return
		}
	}
	if timer.Kind == replica.TickTimer && !n.Twin && c.adversary.Controls(n.Party) {
		c.sendFor(n, c.adversary.Tick(n.Party, uint64(c.position.Time)))
	}
	c.net.feed(n, replica.Input{Kind: replica.Expire, Timer: timer})
}
