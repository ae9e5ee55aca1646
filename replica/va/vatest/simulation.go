package vatest

import (
	"cmp"
	"math"
	"slices"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// event is something that happens to one correct party.
type event struct {
	cause    cause
	from, to wire.Party
	message  *wire.Message // for byMessage
	attack   *attack       // for byAttack
}

type cause uint8

const (
	byVote cause = iota
	byRequest
	byMessage
	byAttack
	byTimer
)

// slot is an event's place in the queue.
type slot struct {
	at    time.Duration
	rank  uint64 // orders the events of one instant
	event int
}

type party struct {
	input
	engine   *va.Engine
	instance *va.Instance
}

type simulation struct {
	cluster    *cluster
	plan       *plan
	parties    []party // the correct ones, which are p1 onwards
	now        time.Duration
	events     []event
	queue      []slot                        // latest first
	signatures map[va.Claim][]wire.Signature // that correct parties have sent
	record     record
	history    *history // nil unless the run is to be told
}

// simulate runs a plan until nothing is left to happen, so "eventually" means "in the record".
// That point comes, because an instance sends each message once and sets one timer.
func simulate(c *cluster, p *plan, h *history) *record {
	s := &simulation{cluster: c, plan: p, history: h, signatures: map[va.Claim][]wire.Signature{}}
	for _, in := range p.inputs {
		engine := va.NewEngine(c.protocol, va.Config{
			Self: in.party, N: c.n, F: c.f, Bound: p.timing.Bound, Signer: c.signer(in.party),
		})
		s.parties = append(s.parties, party{in, engine, engine.Open(view)})
		if in.voteAt != never {
			s.schedule(in.voteAt, event{cause: byVote, to: in.party})
		} else {
			s.schedule(in.requestAt, event{cause: byRequest, to: in.party})
		}
	}
	for i := range p.attacks {
		a := &p.attacks[i]
		s.schedule(a.at, event{cause: byAttack, from: a.from, to: a.to, attack: a})
	}
	for len(s.queue) > 0 {
		next := s.queue[len(s.queue)-1]
		s.queue, s.now = s.queue[:len(s.queue)-1], next.at
		s.step(s.events[next.event])
	}
	return &s.record
}

func (s *simulation) schedule(at time.Duration, e event) {
	if at == never {
		return
	}
	next := slot{at: at, rank: mix(s.plan.luck(&e)), event: len(s.events)}
	if e.cause == byTimer {
		next.rank = math.MaxUint64 // a message that arrives on the deadline is in time
	}
	i, _ := slices.BinarySearchFunc(s.queue, next, func(a, b slot) int {
		return cmp.Or(cmp.Compare(b.at, a.at), cmp.Compare(b.rank, a.rank))
	})
	s.events, s.queue = append(s.events, e), slices.Insert(s.queue, i, next)
}

func (s *simulation) step(e event) {
	p := &s.parties[e.to-1]
	var outputs []va.Output
	switch e.cause {
	case byVote:
		s.record.votes = append(s.record.votes, fact{s.now, e.to, p.value, len(s.record.cleared)})
		outputs = p.engine.Vote(p.instance, p.value)
		s.schedule(p.requestAt, event{cause: byRequest, to: e.to}) // only now, so that it comes second
	case byRequest:
		outputs = p.engine.RequestDisable(p.instance)
	case byTimer:
		outputs = p.engine.Expire(p.instance)
	case byAttack:
		e.message = s.forge(e.attack)
		fallthrough
	case byMessage:
		// A refused message has no outputs. If it was needed, a property fails.
		outputs, _ = p.engine.Receive(p.instance, e.from, e.message)
	}
	if s.history != nil {
		s.history.tell(s.now, &e, p, outputs)
	}
	for i := range outputs {
		s.carryOut(e.to, &outputs[i])
	}
}

func (s *simulation) carryOut(p wire.Party, out *va.Output) {
	r := &s.record
	f := fact{s.now, p, out.Message.Value, len(r.cleared)}
	switch out.Kind {
	case va.Broadcast:
		r.broadcasts = append(r.broadcasts, f)
		s.broadcast(p, out.Message)
	case va.SetTimer:
		s.schedule(s.now+out.After, event{cause: byTimer, to: p})
	case va.Prepared, va.Disabled:
		r.cleared = append(r.cleared, f)
	case va.Committed:
		r.commits = append(r.commits, f)
	}
}

func (s *simulation) broadcast(from wire.Party, m wire.Message) {
	if m.Signature != nil {
		claim := va.Claim{Kind: m.Kind, Value: m.Value}
		s.signatures[claim] = append(s.signatures[claim], wire.Signature{Signer: from, Bytes: m.Signature})
	}
	for to := range s.plan.correct.All() {
		e := event{cause: byMessage, from: from, to: to, message: &m}
		s.schedule(s.plan.arrival(s.now, from, to, s.plan.luck(&e)), e)
	}
}
