// Package replica owns one party: Generic Simplex over a view agreement protocol, and what a program
// must add to the paper, namely bodies, a journal, checkpoints and recovery.
//
// A [Replica] is a pure state machine. It has no goroutine, clock, socket or randomness. Its driver
// feeds it inputs, and carries out the effects in order:
//
//	r := replica.New(config)
//	effects := r.Step(replica.Input{Kind: replica.Start}, nil)
//	for {
//		for _, e := range effects {
//			// write e.Record, send e.Event.Packet, set e.Timer, or pass on e.Event
//		}
//		effects = r.Step(nextInput(), effects[:0])
//	}
//
// Start reading at simplex.go, which follows the paper's figure. Recovery starts at recovery.go, and
// a reader of the figure can leave it unread.
package replica

import (
	"maps"
	"slices"
	"time"

	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Config places a replica in a cluster.
type Config struct {
	Protocol va.Protocol
	va.Config
	Leader  func(wire.View) wire.Party
	Packets *wire.Cache   // may be nil; it only saves encoding
	Timeout time.Duration // of a view
	Note    string        // goes into this party's blocks

	Uplink    int64 // the bytes that this party can send in a second, or 0 for no limit
	BlockSize int   // the most payload that it proposes, or 0 for wire.MaxPayload

	// Clients checks the signatures on transactions. If it is nil, any well-formed payload is valid.
	Clients *kv.Verifier

	// The two tweaks of Generic Simplex. Each removes a rule, to show what the rule is for.
	WithoutCatchUpVote, WithoutParentCheck bool
}

// Replica is one party.
type Replica struct {
	config Config
	others wire.Set
	engine *va.Engine

	current *view // the figure's curr_view
	last    *view // the one that was current before, to spare most late messages a look-up; may be nil
	views   map[wire.View]*view
	spare   []*view   // retired, and kept for their memory: views are half of all that a replica allocates
	floor   wire.View // views up to here are retired
	anchor  link      // genesis, or the committed block that this party last jumped to

	chain chain
	store kv.Store
	pool  kv.Pool
	recovery

	effects []Effect
	inbox   []*wire.Packet // this party's own messages, which it hears at once
	sender  wire.Party     // of the message in hand
	quiet   bool           // as the input in hand says
}

// New returns a replica that has never run.
func New(config Config) *Replica {
	genesis := link{digest: wire.Genesis()}
	return &Replica{
		config: config, others: wire.FirstN(config.N).Without(config.Self),
		engine: va.NewEngine(config.Protocol, config.Config),
		views:  map[wire.View]*view{}, anchor: genesis,
		chain:    chain{tip: genesis, bodies: map[wire.Digest]*wire.Block{}},
		recovery: newRecovery(config),
	}
}

// Step takes one input, and appends its effects.
func (r *Replica) Step(in Input, effects []Effect) []Effect {
	if in.Kind == Submit {
		r.pool.Add(*in.Batch)
		return effects
	}
	r.effects, r.sender, r.quiet, r.now = effects, in.From, in.Quiet, max(r.now, in.Now)
	switch in.Kind {
	case Start:
		r.start()
	case Receive:
		r.receive(in.From, in.Packet)
	case Expire:
		r.expire(in.Timer)
	}
	if in.Kind != Receive || !r.onlyCounted(in.Packet, len(r.effects)-len(effects)) {
		r.settle()
	}
	if r.due {
		r.recover()
	}
	effects, r.effects = r.effects, nil
	return effects
}

// onlyCounted reports whether a message with so many effects was a vote or the like that crossed no
// threshold. Most are, and they can set no "when" rule going.
func (r *Replica) onlyCounted(p *wire.Packet, effects int) bool {
	return (p.Kind.Counted() || p.Kind == wire.Cert) && (effects == 0 || effects == 1 && !r.quiet)
}

func (r *Replica) start() {
	r.setTimer(Timer{Kind: TickTimer}, r.tickInterval())
	if r.current == nil {
		r.enterView(max(r.floor, r.anchor.view) + 1)
	} else {
		r.resume()
	}
}

func (r *Replica) expire(t Timer) {
	switch v := r.views[t.View]; {
	case t.Kind == TickTimer:
		r.tick()
	case t.Kind == RecoveryTimer:
		r.onAlarm(t.View)
	case t.Kind == ViewTimer && v == r.current && r.rest.resting:
		r.rest.overdue = true
	case t.Kind == ViewTimer && v == r.current:
		r.onViewTimer()
	case t.Kind == AgreementTimer && v != nil:
		r.absorb(v, r.engine.Expire(v.agreement))
	}
}

// settle hears this party's own messages and runs the "when" rules, until nothing is left to do.
func (r *Replica) settle() {
	for {
		for i := 0; i < len(r.inbox); i++ {
			r.receive(r.config.Self, r.inbox[i])
		}
		r.inbox = r.inbox[:0]
		if (r.rest.resting || !r.voteIfSafe()) && !r.advanceIfCleared() && !r.retire() && !r.unpark() {
			return
		}
	}
}

// Clone returns an independent copy.
func (r *Replica) Clone() *Replica {
	clone := *r
	clone.engine, clone.inbox, clone.spare, clone.last = r.engine.Clone(), nil, nil, nil
	clone.views = make(map[wire.View]*view, len(r.views))
	for number, v := range r.views {
		clone.views[number] = v.clone(clone.engine)
	}
	if r.current != nil {
		clone.current = clone.views[r.current.number]
	}
	clone.chain.bodies, clone.chain.pending = maps.Clone(r.chain.bodies), slices.Clone(r.chain.pending)
	clone.store, clone.pool = r.store.Clone(), r.pool.Clone()
	clone.recovery = r.clone()
	return &clone
}
