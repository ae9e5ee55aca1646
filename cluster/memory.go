package cluster

import (
	"context"
	"sync"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
	"simplexlab/wire"
)

// memory is the deterministic network. It owns a virtual clock, gives one input to one replica at a
// time, and carries out that replica's effects before anything else happens.
type memory struct {
	c       *Cluster
	workers *workers // nil to call the replicas inline
	effects []replica.Effect
	packets *wire.Cache // shared by all replicas, since they take turns
}

func newMemory(c *Cluster, goroutines bool) *memory {
	m := &memory{c: c, packets: new(wire.Cache)}
	if goroutines {
		m.workers = startWorkers(len(c.nodes))
	}
	return m
}

func (m *memory) cloneFor(c *Cluster) *memory {
	return &memory{c: c, workers: m.workers, packets: m.packets}
}

func (m *memory) launch(n *node) error {
	m.c.agenda.push(item{at: m.c.position.Time, kind: startItem, from: n.End, life: n.life})
	return nil
}

func (m *memory) feed(n *node, in replica.Input) {
	if in.Kind == replica.Submit { // has no effects, and may come while others are being dispatched
		m.step(n, in, nil)
		return
	}
	m.effects = m.step(n, in, m.effects[:0])
	m.c.dispatch(n, m.effects)
}

func (m *memory) step(n *node, in replica.Input, effects []replica.Effect) []replica.Effect {
	if m.workers != nil {
		return m.workers.step(m.c.index(n.End), job{n.replica, in, effects})
	}
	return n.replica.Step(in, effects)
}

func (m *memory) carry(from fault.End, to *node, p *wire.Packet, _ time.Duration) {
	m.feed(to, replica.Input{Kind: replica.Receive, From: from.Party, Packet: m.packets.Unpack(p.Bytes)})
}

func (m *memory) cache() *wire.Cache { return m.packets }

func (*memory) with(n *node, f func(*replica.Replica)) { f(n.replica) }
func (*memory) halt(*node)                             {}
func (*memory) sync()                                  {}
func (*memory) acted()                                 {}

func (m *memory) close() {
	if m.workers != nil {
		m.workers.stop()
	}
}

func (m *memory) run(ctx context.Context, until time.Duration) error {
	m.c.mu.Lock()
	defer m.c.mu.Unlock()
	for steps := 0; m.c.step(until); steps++ {
		if steps%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// step takes the next input or timed action. If there is none by the given time, it moves the clock
// there and returns false.
func (c *Cluster) step(until time.Duration) bool {
	if c.checker.Halted() != "" {
		return false
	}
	first, action := c.agenda.first(), c.script.next()
	switch {
	case action != nil && action.When.Time <= until && action.When.Time > c.position.Time && (first == nil || action.When.Time <= first.at):
		c.moveTo(action.When.Time)
	case first != nil && first.at <= until:
		c.moveTo(first.at)
		c.position.Step++
		c.runFirst()
	default:
		c.moveTo(until)
		return false
	}
	c.runDueActions()
	return true
}

func (c *Cluster) moveTo(t time.Duration) {
	if t > c.position.Time {
		c.position.Time, c.position.Step = t, 0
	}
}

// workers are the goroutines of the replicas, one for each node that has been used.
type workers struct {
	inputs  []chan job
	outputs chan result
	running sync.WaitGroup
}

type job struct {
	replica *replica.Replica
	input   replica.Input
	effects []replica.Effect
}

type result struct {
	effects []replica.Effect
	fault   error // a panic, for the scheduler's goroutine to raise
}

func startWorkers(nodes int) *workers {
	return &workers{inputs: make([]chan job, nodes), outputs: make(chan result)}
}

func (w *workers) step(node int, j job) []replica.Effect {
	if w.inputs[node] == nil {
		jobs := make(chan job)
		w.inputs[node] = jobs
		w.running.Go(func() {
			for j := range jobs {
				var r result
				r.fault = guard(func() { r.effects = j.replica.Step(j.input, j.effects) })
				w.outputs <- r
			}
		})
	}
	w.inputs[node] <- j
	r := <-w.outputs
	if r.fault != nil {
		panic(r.fault)
	}
	return r.effects
}

func (w *workers) stop() {
	for i, jobs := range w.inputs {
		if jobs != nil {
			close(jobs)
			w.inputs[i] = nil
		}
	}
	w.running.Wait()
}
