package loopback

import (
	"slices"
	"sync"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/network"
	"simplexlab/cluster/internal/transit"
	"simplexlab/replica"
	"simplexlab/wire"
)

// maxEffects is about how many effects a replica gathers before it has them carried out.
const maxEffects = 2048

// process is one life of a replica.
type process struct {
	end      fault.End
	halted   bool       // under the host's lock
	stepping sync.Mutex // guards the replica
	replica  *replica.Replica
	packets  *wire.Cache // shared with the replica alone
	mailbox  mailbox

	// Its goroutine steps without the host's lock, so it keeps a copy of its clock.
	clock network.Clock
	now   time.Duration // the latest reading
}

func newProcess(end fault.End, r *replica.Replica, packets *wire.Cache) *process {
	p := &process{end: end, replica: r, packets: packets}
	p.mailbox.filled.L, p.mailbox.emptied.L = &p.mailbox.mu, &p.mailbox.mu
	return p
}

// serve is a replica's goroutine. It takes all the mail at once, so that under load one write to
// each peer answers many messages.
func (t *Network) serve(p *process) {
	mail := []letter{{Input: replica.Input{Kind: replica.Start}}}
	var effects []replica.Effect
	self, linger := p.end.Party, t.linger()
	flush := time.AfterFunc(transit.Never, func() { t.mesh.Flush(self) })
	defer flush.Stop()
	for more := true; more; more = p.mailbox.take(&mail) {
		for rest := mail; len(rest) > 0; {
			var taken int
			p.now = max(p.now, p.clock.At(time.Since(t.started)))
			taken, effects = p.step(rest, effects[:0])
			t.locked(func() {
				if !p.halted {
					p.clock = t.host.Clock(p.end)
					t.noteLateness(p, rest[:taken])
					t.host.Dispatch(p.end, effects)
				}
				if linger > 0 && t.unflushed.Has(self) && !slices.ContainsFunc(effects, urgent) {
					t.unflushed.Remove(self)
					flush.Reset(linger)
				} else if t.unflushed.Has(self) {
					flush.Stop()
				}
			})
			rest = rest[taken:]
		}
	}
}

// linger is how long a replica puts off writing a message that merely follows from other parties'
// votes, in the hope that its next message can share the write. That pays only in a cluster so large
// that one poll of the sockets cannot read a whole round of messages. It is about a third of that round.
func (t *Network) linger() time.Duration {
	const eventsPerPoll = 128
	if links := t.plan.N * (t.plan.N - 1); links > eventsPerPoll {
		return min(time.Duration(links)*4*time.Microsecond, t.plan.Bound/20)
	}
	return 0
}

// urgent reports whether an effect is a step of the party's own, or an answer.
func urgent(effect replica.Effect) bool {
	switch e := &effect.Event; effect.Kind {
	case replica.Send:
		return e.Again || !e.Packet.Kind.Counted()
	case replica.Emit:
		return e.Kind == replica.Entered || e.Kind == replica.Voted || e.Kind == replica.TimedOut
	default:
		return false
	}
}

func (p *process) step(mail []letter, effects []replica.Effect) (taken int, _ []replica.Effect) {
	p.stepping.Lock()
	defer p.stepping.Unlock()
	for ; taken < len(mail) && len(effects) < maxEffects; taken++ {
		l := &mail[taken]
		if l.Now = p.now; l.Kind == replica.Receive {
			l.Packet = p.packets.Unpack(l.bytes)
		}
		effects = p.replica.Step(l.Input, effects)
	}
	return taken, effects
}

// noteLateness tells the host when the sockets, or this machine, have not kept to Δ.
func (t *Network) noteLateness(p *process, mail []letter) {
	var told [2]wire.Set // the senders of late messages, and those of late repairs
	now := t.host.Now()
	for i := range mail {
		l := &mail[i]
		if senders := &told[flag(l.repair)]; l.Kind == replica.Receive && now-l.sent > t.plan.Bound && !senders.Has(l.From) {
			senders.Add(l.From)
			t.host.Notify(event.Notice{
				Kind: event.Late, From: l.From, To: wire.SetOf(p.end.Party), Sent: l.sent, Repair: l.repair, Cause: event.Machine,
			})
		}
	}
}
