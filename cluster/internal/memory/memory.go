// Package memory is the deterministic network. Its time is virtual, and jumps to whatever is due next.
// It gives one input to one replica at a time, and has that replica's effects carried out before
// anything else happens.
package memory

import (
	"context"
	"slices"
	"time"

	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/internal/transit"
	"simplexlab/replica"
	"simplexlab/wire"
)

// Network implements [network.Network].
type Network struct {
	host     network.Host
	n        int
	replicas []*replica.Replica // by node; nil while one is down
	workers  *workers           // nil to call the replicas inline
	effects  []replica.Effect
	packets  *wire.Cache // shared by all replicas, since they take turns
}

// New returns a network for n parties and their twins. With goroutines, each replica steps in its own.
func New(n int, host network.Host, goroutines bool) *Network {
	m := &Network{host: host, n: n, replicas: make([]*replica.Replica, 2*n), packets: new(wire.Cache)}
	if goroutines {
		m.workers = newWorkers(2 * n)
	}
	return m
}

// Clone returns a network with copies of the replicas. The two share their goroutines, so they must
// take turns, and closing either closes both.
func (m *Network) Clone(host network.Host) *Network {
	clone := &Network{host: host, n: m.n, replicas: slices.Clone(m.replicas), workers: m.workers, packets: m.packets}
	for i, r := range clone.replicas {
		if r != nil {
			clone.replicas[i] = r.Clone()
		}
	}
	return clone
}

// Cache returns the one cache of all replicas.
func (m *Network) Cache() *wire.Cache { return m.packets }

// Launch takes over a replica.
func (m *Network) Launch(end fault.End, r *replica.Replica, _ *wire.Cache) error {
	m.replicas[end.Index(m.n)] = r
	return nil
}

// Halt drops a replica.
func (m *Network) Halt(end fault.End) { m.replicas[end.Index(m.n)] = nil }

// Feed returns once the input's effects have been carried out.
func (m *Network) Feed(end fault.End, in replica.Input) { m.feed(end, &in) }

func (m *Network) feed(end fault.End, in *replica.Input) {
	in.Now, in.Quiet = m.host.Prepare(end)
	if in.Kind == replica.Submit { // has no effects, and may come while others are being dispatched
		m.step(end, in, nil)
		return
	}
	if effects := m.step(end, in, m.effects[:0]); len(effects) > 0 {
		m.effects = effects
		m.host.Dispatch(end, effects)
	}
}

func (m *Network) step(end fault.End, in *replica.Input, effects []replica.Effect) []replica.Effect {
	node := end.Index(m.n)
	if m.workers != nil {
		return m.workers.step(node, job{m.replicas[node], *in, effects})
	}
	return m.replicas[node].Step(*in, effects)
}

// Carry hands over what a message's bytes decode to, as a socket would.
func (m *Network) Carry(message transit.Message) {
	m.feed(message.To, &replica.Input{Kind: replica.Receive, From: message.From.Party, Packet: m.packets.Receive(message.Packet)})
}

// With lets f read a replica.
func (m *Network) With(end fault.End, f func(*replica.Replica)) { f(m.replicas[end.Index(m.n)]) }

// Sync does nothing, since virtual time passes only in steps.
func (*Network) Sync() {}

// Wake does nothing, since nothing sleeps.
func (*Network) Wake() {}

// Writes returns 0, since there are no sockets.
func (*Network) Writes() uint64 { return 0 }

// Run takes one step after another.
func (m *Network) Run(ctx context.Context, until time.Duration) error {
	m.host.Lock()
	defer m.host.Unlock()
	// One step of a large signed run can take milliseconds, so the context is looked at often.
	for steps := 0; m.host.Step(until); steps++ {
		if steps%32 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// Close ends the replicas' goroutines.
func (m *Network) Close() {
	if m.workers != nil {
		m.workers.stop()
	}
}
