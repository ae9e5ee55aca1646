package record

import (
	"strings"

	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// This file enters what a party sends and does into the view that it belongs to.

func (r *Record) onSent(e *replica.Event, s *Step) {
	p, v := e.Packet, r.edit(e.Packet.View)
	if v == nil {
		return
	}
	correct := !r.corrupt.Has(e.Party)
	if correct {
		receivers := uint64(e.To.Len())
		v.Traffic[p.Kind].Messages += receivers
		v.Traffic[p.Kind].Bytes += receivers * uint64(len(p.Bytes))
	}
	if p.Block != nil && (len(v.Blocks) < maxBlocks || v.find(p.Block.Digest) >= 0) {
		if b := v.block(p.Block.Digest); b.Body == nil {
			b.Body = r.describe(p.Block, e)
		}
	}
	if e.Again || p.Kind.Recovery() || p.Kind == wire.Malformed {
		return
	}
	if correct {
		r.note(v, s)
	} else if len(v.Spoken) < maxStepsPerParty*r.corrupt.Len() && !v.Said(s.Party, va.Claim{Kind: s.Sort, Value: s.Value}) {
		v.Spoken = append(v.Spoken, *s)
	}
	if p.Kind == wire.Propose && e.Party == r.plan.Leaders.Of(v.Number) {
		r.log(s)
		if correct {
			r.onProposal(v, s)
		}
	}
}

func (r *Record) onProposal(v *View, s *Step) {
	v.proposal = proposal{view: v.Number, at: s.At, digest: s.Value.Digest}
	if last := r.lastProposal; v.Number > last.view {
		if last.view != 0 {
			v.Gap, v.Faulty = s.At-last.at, int(v.Number-last.view-1)
		}
		r.lastProposal = v.proposal
	}
}

func (r *Record) describe(b *wire.Block, e *replica.Event) *Body {
	body := &Body{Parent: b.Parent, From: e.Party, Note: b.Note, At: e.At, Invalid: !r.clients.Valid(b.Payload), Bytes: len(b.Bytes)}
	cut := func(text string) string {
		if len(text) > maxShown {
			return text[:maxShown] + "…"
		}
		return strings.Clone(text)
	}
	for batch := range kv.Batches(b.Payload) {
		body.Transactions += batch.Count
		for _, t := range batch.Transactions() {
			if len(body.Shown) == maxShown {
				break
			}
			if t.Op == kv.Set {
				body.Shown = append(body.Shown, Put{Key: cut(t.Keys[0]), Value: cut(t.Value)})
			} else {
				body.Shown = append(body.Shown, Put{Other: cut(t.String())})
			}
		}
	}
	return body
}

func (r *Record) note(v *View, s *Step) {
	if v.full = len(v.Steps) >= maxStepsPerParty*r.plan.N; !v.full {
		v.Steps = append(v.Steps, *s)
	}
}

func (r *Record) onStep(s *Step) {
	if s.Kind == replica.Entered {
		r.Front = max(r.Front, s.View)
	}
	correct := !r.corrupt.Has(s.Party)
	v := r.edit(s.View)
	if correct && newsworthy(v, s) && !r.jumpedOver(s) {
		r.log(s)
	}
	if v == nil || s.Kind == replica.Recovering && routine(s.Rule) {
		return
	}
	r.note(v, s)
	switch s.Kind {
	case replica.Entered:
		if v.Entered.Empty() {
			v.Began = s.At
		}
		v.Entered.Add(s.Party)
	case replica.TimedOut:
		v.TimedOut.Add(s.Party)
		if correct && !v.timedOut {
			v.timedOut, r.Timeouts = true, r.Timeouts+1
		}
	case replica.Disabled:
		v.Disabled.Add(s.Party)
		v.Skippable = v.Skippable || correct
	case replica.Voted, replica.Prepared, replica.Committed, replica.Delivered, replica.Synced:
		r.onBlockStep(v, s, correct)
	default:
	}
}

func (r *Record) onDelivery(e *replica.Event) {
	if e.Kind != replica.Delivered || r.corrupt.Has(e.Party) {
		return
	}
	v := r.edit(e.View)
	if v == nil {
		return
	}
	if v.proposal.digest == e.Value.Digest {
		v.Delivery = e.At - v.proposal.at
	}
	if v.applied == 0 {
		v.applied = e.At
		for _, span := range e.Delivery.Applied {
			v.transactions += span.Count
		}
	}
}

// jumpedOver reports whether a step is in a view that its party has just caught up past. The party
// still plays its part there, for the others' sake.
func (r *Record) jumpedOver(s *Step) bool {
	if s.Kind == replica.Synced {
		r.lastJump = *s
		return false
	}
	return s.Party == r.lastJump.Party && s.View <= r.lastJump.View && s.At-r.lastJump.At <= r.plan.Timeout
}

// newsworthy leaves out what follows from another event as a matter of course.
func newsworthy(v *View, s *Step) bool {
	switch s.Kind {
	case replica.Entered, replica.Waiting:
		return false
	case replica.Recovering:
		return !routine(s.Rule)
	case replica.Delivered:
		return v != nil && !v.block(s.Value.Digest).Committed.Has(s.Party)
	default:
		return true
	}
}

// routine reports whether a path of recovery is one that any party takes while it waits.
func routine(rule string) bool {
	return rule == replica.RuleAsk || rule == replica.RuleHelp || rule == replica.RuleResend || rule == replica.RuleUnpark || rule == replica.RuleRefused
}

func (r *Record) onBlockStep(v *View, s *Step, correct bool) {
	if !correct && v.find(s.Value.Digest) < 0 {
		return // a block that a corrupt party has kept to itself
	}
	b := v.block(s.Value.Digest)
	parties, stage := &b.Delivered, Delivered
	switch s.Kind {
	case replica.Voted:
		parties, stage = &b.Voted, Voted
	case replica.Prepared:
		parties, stage = &b.Prepared, Prepared
	case replica.Committed:
		parties, stage = &b.Committed, Committed
	default:
	}
	if parties.Add(s.Party); !correct {
		return
	}
	if stage == Committed && !v.Committed() {
		r.Commits++
	}
	b.Stage = max(b.Stage, stage)
	if p := &v.proposal; stage >= Delivered && s.Kind != replica.Synced && p.digest == b.Digest && !p.sampled.Has(s.Party) {
		p.sampled.Add(s.Party)
		v.Latency = s.At - p.at
	}
}
