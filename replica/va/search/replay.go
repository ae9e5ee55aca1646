package search

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// replay runs a path on real instances, with real messages and signatures, as replicas would: each
// party hears its own messages at once. It shares no reasoning with the search, and judges for itself.
type replay struct {
	*problem
	caller  caller
	c       *Counterexample
	correct []*member
	posted  []post // all that correct parties have broadcast

	// A catch-up vote is not a step. Nor is what a party does on hearing itself, if a lean path does without it.
	own      []bool // for each step
	closed   bool   // a timer that outlasts all correct votes has ended
	departed bool   // from what Generic Simplex would do
	illegal  bool   // a vote has come later than the lag allows
	unvoted  *Step  // the first step that prepared a block without a vote
}

type member struct {
	id       wire.Party
	engine   *va.Engine
	instance *va.Instance

	vote      wire.Value
	requested bool
	timer     timerState
	inbox     []wire.Message // its own
	heard     map[va.Claim]wire.Set
	taken     map[int]bool // the posts that it has received
}

type post struct {
	from    wire.Party
	message wire.Message
}

func claimOf(m *wire.Message) va.Claim {
	if m.Kind == wire.Cert {
		return va.Claim{Kind: m.Cert.Of, Value: m.Value}
	}
	return va.Claim{Kind: m.Kind, Value: m.Value}
}

// manner says how a path is replayed.
type manner struct {
	lean     bool // the path has just the steps that the violation needs
	slowEcho bool // a party's own messages travel like any other, as the paper allows
}

// replay returns the execution that follows a path, or nil unless there is one that breaks the property.
func (pr *problem) replay(by caller, property Property, path []step, how manner) *Counterexample {
	r := &replay{problem: pr, caller: by, c: &Counterexample{
		Property: property, path: path, manner: how, names: map[wire.Value]string{}, byzantine: wire.FirstN(pr.N).Minus(wire.FirstN(pr.N - pr.F)),
	}}
	for id := range wire.FirstN(pr.N - pr.F).All() {
		engine := va.NewEngine(pr.Protocol, va.Config{Self: id, N: pr.N, F: pr.F, Bound: bound, Signer: pr.signer(id)})
		r.correct = append(r.correct, &member{id: id, engine: engine, instance: engine.Open(1), heard: map[va.Claim]wire.Set{}, taken: map[int]bool{}})
	}
	for _, s := range path {
		if s.move.input == Request && property == Unanimity {
			continue // it has no effect, and the promise is about executions without any
		}
		if !r.follow(r.correct[s.party], s.move) {
			return nil
		}
		if property.Safety() && r.judge() {
			break
		}
	}
	if !property.Safety() {
		r.comeToRest()
	}
	if r.illegal || !r.judge() {
		return nil
	}
	r.foldOwnSteps()
	r.c.Generic = !r.departed
	return r.c
}

func (pr *problem) signer(p wire.Party) *wire.Signer {
	if !pr.spec.Signed {
		return nil
	}
	if pr.keys == nil {
		pr.keys = wire.NewKeyring(wire.Ed25519, pr.N, [32]byte{}).Remember(pr.N * maxFacts)
	}
	return pr.keys.Signer(p)
}

func (r *replay) follow(p *member, m move) bool {
	left := p.instance.Cleared()
	switch m.input {
	case Vote:
		if p.vote == m.claim.Value && r.caller == genericSimplex {
			return true // it has cast its catch-up vote
		}
		if !p.vote.IsBot() || p.requested || left && r.caller == genericSimplex || !r.gatherDissent(p, m.against, m.dissent) {
			return false
		}
		r.log(Event{To: p.id, Input: Vote, Claim: m.claim}, left || r.F == 0 && m.claim.Value != validBlocks[0])
		r.react(p, Step{Input: Vote, Claim: m.claim}, r.vote(p, m.claim.Value))
	case Request:
		if p.requested || left && r.caller == genericSimplex {
			return false
		}
		p.requested = true
		r.log(Event{To: p.id, Input: Request}, left)
		r.react(p, Step{Input: Request}, p.engine.RequestDisable(p.instance))
	case Timer:
		return r.expire(p)
	case Hear:
		return r.gatherDissent(p, m.against, m.dissent-1) && r.gather(p, m)
	case Dissent:
		if !r.gatherDissent(p, m.against, m.dissent) {
			return false
		}
		r.claimOwnStep(p, func(s *Step) bool { return s.Input == Dissent })
	case discard:
		r.equivocate(p)
	}
	return true
}

func (r *replay) log(e Event, departs bool) {
	r.c.meet(e.Claim.Value)
	e.Departs = departs || r.departed
	r.departed, r.c.Inputs = e.Departs, append(r.c.Inputs, e)
}

func (r *replay) vote(p *member, x wire.Value) []va.Output {
	p.vote, r.illegal = x, r.illegal || r.closed
	return p.engine.Vote(p.instance, x)
}

func (r *replay) expire(p *member) bool {
	if p.timer == noTimer {
		return false
	}
	if p.timer == waitingForVotes {
		r.deliverAll(p, func(m *wire.Message) bool { return m.Kind == wire.Vote && !m.Value.IsBot() })
		r.closed = true
	}
	p.timer = noTimer
	r.log(Event{To: p.id, Input: Timer}, false)
	r.react(p, Step{Input: Timer}, p.engine.Expire(p.instance))
	return true
}

// react records what an input has made a party do, and lets it hear itself.
func (r *replay) react(p *member, cause Step, outputs []va.Output) {
	wasCleared := slices.ContainsFunc(r.c.Steps, func(s Step) bool { return s.Party == p.id && slices.ContainsFunc(s.Outputs, clears) })
	if cause.Input != Hear || len(outputs) > 0 {
		r.record(p, cause, outputs, false)
	}
	r.hearSelf(p)
	if prepared := p.instance.Prepared(); !wasCleared && len(prepared) > 0 && p.vote.IsBot() && !p.requested && !r.WithoutCatchUpVote {
		if r.caller == anyCaller {
			r.departed = true
			return
		}
		r.record(p, Step{Input: Vote, CatchUp: prepared[0]}, r.vote(p, prepared[0]), true)
		r.hearSelf(p)
	}
}

func clears(out va.Output) bool { return out.Kind == va.Prepared || out.Kind == va.Disabled }

func (r *replay) hearSelf(p *member) {
	if r.c.slowEcho && len(p.inbox) > 0 {
		p.inbox, r.departed = nil, true
	}
	for len(p.inbox) > 0 {
		m := p.inbox[0]
		p.inbox = p.inbox[1:]
		if cause, outputs := p.receive(p.id, &m); len(outputs) > 0 {
			r.record(p, cause, outputs, r.c.lean)
		}
	}
}

func (r *replay) record(p *member, s Step, outputs []va.Output, own bool) {
	s.Party, s.Outputs, s.Events = p.id, slices.Clone(outputs), len(r.c.Inputs)
	for _, out := range s.Outputs {
		x := out.Message.Value
		switch r.c.meet(x); {
		case out.Kind == va.Broadcast:
			r.posted, p.inbox = append(r.posted, post{p.id, out.Message}), append(p.inbox, out.Message)
		case out.Kind == va.SetTimer:
			if p.timer = running; p.requested && r.waitsForVotes(out.After) {
				p.timer = waitingForVotes
			}
		case out.Kind == va.Prepared && r.unvoted == nil && (x.Invalid || r.those(func(q *member) bool { return q.vote == x }).Empty()):
			r.unvoted = &Step{Party: p.id, Claim: va.Claim{Value: x}}
		}
	}
	r.c.Steps, r.own = append(r.c.Steps, s), append(r.own, own)
}

// claimOwnStep makes a step of something that the party did on hearing itself.
func (r *replay) claimOwnStep(p *member, matches func(*Step) bool) {
	for i := range r.c.Steps {
		if s := &r.c.Steps[i]; s.Party == p.id && matches(s) {
			r.own[i] = false
		}
	}
}

// foldOwnSteps makes the rest of what parties did on hearing themselves a part of the step before.
func (r *replay) foldOwnSteps() {
	var steps []Step
	for i, s := range r.c.Steps {
		if !r.own[i] {
			steps = append(steps, s)
			continue
		}
		last := &steps[len(steps)-1]
		if last.Outputs = append(last.Outputs, s.Outputs...); !s.CatchUp.IsBot() {
			last.CatchUp = s.CatchUp
		}
	}
	r.c.Steps = steps
}

// comeToRest delivers all that correct parties have sent, and lets the timers end.
func (r *replay) comeToRest() {
	for before := -1; before < len(r.c.Inputs); {
		before = len(r.c.Inputs)
		for _, p := range r.correct {
			r.deliverAll(p, func(*wire.Message) bool { return true })
		}
		if i := slices.IndexFunc(r.correct, func(p *member) bool { return p.timer != noTimer }); i >= 0 && before == len(r.c.Inputs) {
			r.expire(r.correct[i])
		}
	}
}
