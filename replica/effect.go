package replica

import (
	"time"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// Input is one thing that happens to a replica.
type Input struct {
	Kind InputKind
	// Quiet leaves out the Received events of votes and the like, which are most of all events.
	Quiet  bool
	From   wire.Party   // Receive: another member of the cluster, as the channel proves
	Packet *wire.Packet // Receive
	Timer  Timer        // Expire
	Batch  *kv.Batch    // Submit

	// Now is the party's own clock. Only recovery reads it, to measure round trips and to pace its
	// answers. A driver that leaves it at zero gets a recovery that is paced by timers alone.
	Now time.Duration
}

// InputKind says what an input is.
type InputKind uint8

// The kinds of input. Start comes once, and only Submit, which has no effects, may come before it.
const (
	Start InputKind = iota
	Receive
	Expire
	Submit
)

// Timer names a timer.
type Timer struct {
	Kind TimerKind
	View wire.View
}

// TimerKind says what a timer is for.
type TimerKind uint8

// The kinds of timer. A driver may cancel a ViewTimer when the next one is set.
const (
	ViewTimer      TimerKind = iota
	AgreementTimer           // set by a rule of view agreement
	TickTimer                // once a round trip, to find out whether the party is stuck
	RecoveryTimer            // for recovery's next deadline; its View only tells it from earlier ones
)

// Effect is one thing that a replica wants done.
type Effect struct {
	Kind   EffectKind
	Event  Event // Emit; for Send, the event of kind Sent that says what goes to whom
	Record Record
	Timer  Timer
	After  time.Duration // SetTimer
}

// EffectKind says what an effect is.
type EffectKind uint8

// The kinds of effect.
const (
	Emit EffectKind = iota
	Write
	Send
	SetTimer
)

func (r *Replica) effect(kind EffectKind) *Effect {
	r.effects = append(r.effects, Effect{})
	e := &r.effects[len(r.effects)-1]
	e.Kind = kind
	return e
}

// emit returns the new event for the caller to complete, before the next effect.
func (r *Replica) emit(kind EventKind, view wire.View) *Event {
	e := &r.effect(Emit).Event
	e.Kind, e.Party, e.View = kind, r.config.Self, view
	return e
}

func (r *Replica) write(kind recordKind, view wire.View) *Record {
	record := &r.effect(Write).Record
	record.kind, record.view = kind, view
	return record
}

func (r *Replica) setTimer(t Timer, after time.Duration) {
	e := r.effect(SetTimer)
	e.Timer, e.After = t, after
}

func (r *Replica) send(p *wire.Packet, to wire.Set) *Event {
	effect := r.effect(Send)
	e := &effect.Event
	e.Kind, e.Party, e.View, e.Packet, e.To = Sent, r.config.Self, p.View, p, to
	return e
}

// broadcast is the paper's broadcast: to all parties, this one included. The journal hears first.
func (r *Replica) broadcast(v *view, m wire.Message, rule string) {
	p := r.config.Packets.Pack(m)
	kept := p.Lean()
	r.write(recordSent, v.number).packet = kept
	e := r.send(p, r.others)
	// No message of a synchronous protocol may wait.
	e.Rule, e.Belated = rule, v.number+r.window() <= r.front && !r.synchronous
	r.spoken = max(r.spoken, v.number)
	v.sent = append(v.sent, kept)
	r.inbox = append(r.inbox, p)
}
