package record

import (
	"slices"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/replica"
	"simplexlab/replica/va"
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
	Spoken                      []Step                       // what corrupt parties really sent
	Traffic                     [wire.NumKinds]check.Traffic // from correct parties

	Began time.Duration // when the first party entered
	// Skippable says that a correct party has disabled the view.
	Skippable bool

	// These measure a correct leader's block, as the checker does. They are 0 where there is none.
	Latency, Gap time.Duration // to the slowest commit so far; since the last such proposal
	Delivery     time.Duration // as Latency, but until the party also has the bodies and applies the block
	Faulty       int           // the leaders in between
	proposal     proposal

	applied      time.Duration // when a correct party first delivered its block
	transactions uint64        // that it applied then

	full     bool // Steps has had no room for some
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
type Put struct {
	Key, Value string
	Other      string // the whole of a transaction that is no put
}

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
		own.epoch, own.Blocks, own.Steps, own.Spoken = r.epoch, slices.Clone(v.Blocks), slices.Clip(v.Steps), slices.Clip(v.Spoken)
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

// Throughput returns the transactions a second in the blocks that were first delivered in the last
// second, or in as much of it as is remembered.
func (r *Record) Throughput(now time.Duration) float64 {
	since, count := max(now-time.Second, 0), uint64(0)
	if len(r.views) > 0 && r.views[0].Number > 1 {
		since = max(since, r.views[0].applied)
	}
	for _, v := range r.views {
		if v.applied > since {
			count += v.transactions
		}
	}
	return float64(count) / max(now-since, 1).Seconds()
}

// Said reports whether a party has sent a message, before or after it was corrupted.
func (v *View) Said(p wire.Party, claim va.Claim) bool {
	says := func(s Step) bool {
		return s.Kind == replica.Sent && s.Party == p && s.Sort == claim.Kind && s.Value == claim.Value
	}
	return slices.ContainsFunc(v.Spoken, says) || slices.ContainsFunc(v.Steps, says)
}

// Withheld reports whether a correct party is known to have sent no message of the named kind.
func (v *View) Withheld(p wire.Party, kind string) bool {
	return !v.full && !slices.ContainsFunc(v.Steps, func(s Step) bool { return s.Kind == replica.Sent && s.Party == p && s.Sort.String() == kind })
}

// Committed reports whether a correct party has committed in the view.
func (v *View) Committed() bool {
	return slices.ContainsFunc(v.Blocks, func(b Block) bool { return b.Stage == Committed })
}
