package record

import (
	"slices"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// How much is kept of views and blocks.
const (
	minViews, maxViews = 48, 256
	viewsAhead         = 8 // of the front; a flood names views that nobody will reach
	maxBlocks          = 8 // in a view, unless a party has prepared them
	maxStepsPerParty   = 16
	maxShown           = 64 // transactions of a block, and bytes of a key or value
)

// View is what all parties did in one view.
type View struct {
	Number                      wire.View
	Entered, TimedOut, Disabled wire.Set
	Blocks                      []Block
	Steps                       []Step
	Traffic                     [wire.NumKinds]check.Traffic // from correct parties

	Began time.Duration // when the first party entered
	// Skippable says that a correct party has disabled the view.
	Skippable bool

	// These measure a correct leader's block, as the checker does. They are 0 where there is none.
	Latency, Gap time.Duration // to the slowest commit so far; since the last such proposal
	Faulty       int           // the leaders in between
	proposal     proposal

	timedOut bool // at a correct party
	epoch    *int
}

type proposal struct {
	view    wire.View
	at      time.Duration
	digest  wire.Digest
	sampled wire.Set
}

// Block is a block that was proposed or prepared.
type Block struct {
	Digest wire.Digest
	View   wire.View
	Body   *Body // nil if it was never sent

	Voted, Prepared, Committed, Delivered wire.Set
	// Stage is the furthest that it has come at a party that was correct then.
	Stage Stage
}

// Stage says how far a block has come.
type Stage uint8

// The stages, in order.
const (
	Proposed Stage = iota
	Voted
	Prepared
	Delivered // as an ancestor
	Committed
)

// Body describes a block's contents, without keeping its bytes alive.
type Body struct {
	Parent       wire.Digest
	From         wire.Party
	Note         string // a script's letter, if it made the block up
	At           time.Duration
	Invalid      bool
	Bytes        int
	Transactions uint64
	Shown        []Put // the first of them
}

// Put is a transaction, cut short.
type Put struct{ Key, Value string }

// Views returns the views that are remembered, oldest first.
func (r *Record) Views() []*View { return r.views }

// View returns nil if the view is forgotten, or nothing has happened in it.
func (r *Record) View(number wire.View) *View {
	if len(r.views) == 0 || number < r.views[0].Number || number > r.views[len(r.views)-1].Number {
		return nil
	}
	return r.views[number-r.views[0].Number]
}

// edit returns a view that may be changed, or nil if it is out of range.
func (r *Record) edit(number wire.View) *View {
	if number == 0 || number > r.Front+viewsAhead {
		return nil
	}
	limit := min(max(4096/r.plan.N, minViews), maxViews)
	next := wire.View(1)
	if len(r.views) > 0 {
		next = r.views[len(r.views)-1].Number + 1
	}
	if number > next+wire.View(limit) {
		r.views, next = nil, number
	}
	for ; next <= number; next++ {
		r.views = keep(r.views, &View{Number: next, epoch: r.epoch}, limit)
	}
	v := r.View(number)
	if v != nil && v.epoch != r.epoch {
		own := *v
		own.epoch, own.Blocks, own.Steps = r.epoch, slices.Clone(v.Blocks), slices.Clip(v.Steps)
		v = &own
		r.views[number-r.views[0].Number] = v
	}
	return v
}

// forget wipes out what some parties did before they lost their journals. The blocks keep their stages.
func (r *Record) forget(parties wire.Set) {
	for _, old := range r.views {
		v := r.edit(old.Number)
		sets := []*wire.Set{&v.Entered, &v.TimedOut, &v.Disabled}
		for i := range v.Blocks {
			b := &v.Blocks[i]
			sets = append(sets, &b.Voted, &b.Prepared, &b.Committed, &b.Delivered)
		}
		for _, set := range sets {
			*set = set.Minus(parties)
		}
		v.Steps = slices.DeleteFunc(slices.Clone(v.Steps), func(s Step) bool { return parties.Has(s.Party) })
	}
}

func (v *View) find(digest wire.Digest) int {
	for i := range v.Blocks {
		if v.Blocks[i].Digest == digest {
			return i
		}
	}
	return -1
}

func (v *View) block(digest wire.Digest) *Block {
	i := v.find(digest)
	if i < 0 {
		i, v.Blocks = len(v.Blocks), append(v.Blocks, Block{Digest: digest, View: v.Number})
	}
	return &v.Blocks[i]
}

// Committed reports whether a correct party has committed in the view.
func (v *View) Committed() bool {
	return slices.ContainsFunc(v.Blocks, func(b Block) bool { return b.Stage == Committed })
}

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
			b.Body = describe(p.Block, e)
		}
	}
	if e.Again || p.Kind.Recovery() || p.Kind == wire.Malformed {
		return
	}
	if correct {
		r.note(v, s)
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

func describe(b *wire.Block, e *replica.Event) *Body {
	body := &Body{Parent: b.Parent, From: e.Party, Note: b.Note, At: e.At, Invalid: !kv.Valid(b.Payload), Bytes: len(b.Bytes)}
	cut := func(text []byte) string {
		if len(text) > maxShown {
			return string(text[:maxShown]) + "…"
		}
		return string(text)
	}
	for batch := range kv.Batches(b.Payload) {
		body.Transactions += batch.Count
		for key, value := range batch.All() {
			if len(body.Shown) == maxShown {
				break
			}
			body.Shown = append(body.Shown, Put{cut(key), cut(value)})
		}
	}
	return body
}

func (r *Record) note(v *View, s *Step) {
	if len(v.Steps) < maxStepsPerParty*r.plan.N {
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
	if v == nil {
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
	case replica.Delivered:
		return v != nil && !v.block(s.Value.Digest).Committed.Has(s.Party)
	default:
		return true
	}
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
