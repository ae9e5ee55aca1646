package check

import (
	"maps"
	"slices"
	"time"

	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// keptViews is how far the history reaches behind the latest retired view.
const keptViews = 128

// history is what correct parties have done in the views that can still see events.
type history struct {
	clients *kv.Verifier
	views   map[wire.View]*viewRecord
	recent  [4]*viewRecord // to spare most events a look-up
	blocks  map[wire.Digest]blockRecord
	heights map[uint64]heightRecord
	bytes   uint64    // of all blocks so far
	pruned  wire.View // views up to here may have been forgotten
	retired wire.View // by some correct party
	front   wire.View // the latest view that a correct party has entered
	top     committed // the commit of the latest view
}

type viewRecord struct {
	number  wire.View
	partial bool // made again after it was forgotten

	proposal   wire.Value // of a correct leader
	proposer   wire.Set
	proposedAt time.Duration
	sampled    wire.Set // whose commit latency is counted

	offered, fetched []backed // the blocks that parties have accepted as proposals, and as answers
	delivered        wire.Digest
	reported         wire.Set // as a checkpoint
	said             []claim

	voted, requested wire.Set
	votes            []backed // calls of vote(x)
	prepared         []backed
	disabled         wire.Set
	committed        backed
}

// holders returns the correct parties that have taken in a block of the view.
func (v *viewRecord) holders(x wire.Value) wire.Set {
	return find(v.offered, x).Union(find(v.fetched, x))
}

// backed is a value with the correct parties behind it.
type backed struct {
	value wire.Value
	by    wire.Set
}

// claim is a message of view agreement with the correct parties that have sent it.
type claim struct {
	kind, certified wire.Kind
	backed
}

func find(list []backed, x wire.Value) wire.Set {
	for i := range list {
		if list[i].value == x {
			return list[i].by
		}
	}
	return wire.Set{}
}

func back(list []backed, x wire.Value, p wire.Party) []backed {
	for i := range list {
		if list[i].value == x {
			list[i].by.Add(p)
			return list
		}
	}
	return append(list, backed{x, wire.SetOf(p)})
}

type blockRecord struct {
	view   wire.View
	parent wire.Digest
	valid  bool
}

type committed struct {
	view  wire.View
	value wire.Value
	party wire.Party
}

func (b committed) fact(kind replica.EventKind) Fact { return Fact{b.party, kind, b.view, b.value} }

type heightRecord struct {
	committed
	state     wire.Digest
	submitted []stamp // when its transactions were submitted
}

func newHistory() history {
	return history{
		views: map[wire.View]*viewRecord{}, blocks: map[wire.Digest]blockRecord{}, heights: map[uint64]heightRecord{},
		top: committed{value: wire.Value{Digest: wire.Genesis()}},
	}
}

// find returns nil for a view that has no record.
func (h *history) find(number wire.View) *viewRecord {
	recent := &h.recent[number%wire.View(len(h.recent))]
	if *recent == nil || (*recent).number != number {
		*recent = h.views[number]
	}
	return *recent
}

func (h *history) view(number wire.View) *viewRecord {
	v := h.find(number)
	if v == nil {
		v = &viewRecord{number: number, partial: number <= h.pruned}
		h.views[number] = v
	}
	return v
}

// learn takes in a block that a correct party has made or accepted.
func (h *history) learn(b *wire.Block) blockRecord {
	record, known := h.blocks[b.Digest]
	if !known {
		record = blockRecord{b.View, b.Parent, h.clients.Valid(b.Payload)}
		h.blocks[b.Digest] = record
		h.bytes += uint64(len(b.Bytes))
	}
	return record
}

// prune forgets old views, except those that a correct party that has fallen behind still holds.
func (h *history) prune(retired wire.View, n int, parties []Party) {
	h.retired = max(h.retired, retired)
	if retired < h.pruned+2*keptViews {
		return
	}
	h.pruned = retired - keptViews
	var behind [][2]wire.View
	for i := range parties {
		if p := &parties[i]; !p.Corrupt() && p.Retired < h.pruned {
			behind = append(behind, [2]wire.View{p.Retired, max(p.View, p.HeadView) + keptViews + 4*wire.View(n)})
		}
	}
	old := func(v wire.View) bool {
		return v <= h.pruned && !slices.ContainsFunc(behind, func(r [2]wire.View) bool { return r[0] <= v && v <= r[1] })
	}
	clear(h.recent[:])
	maps.DeleteFunc(h.views, func(v wire.View, _ *viewRecord) bool { return old(v) })
	maps.DeleteFunc(h.blocks, func(_ wire.Digest, b blockRecord) bool { return old(b.view) })
	maps.DeleteFunc(h.heights, func(_ uint64, r heightRecord) bool { return old(r.view) })
}

func (h history) clone() history {
	h.views, h.blocks, h.heights = maps.Clone(h.views), maps.Clone(h.blocks), maps.Clone(h.heights)
	clear(h.recent[:])
	for number, v := range h.views {
		clone := *v
		clone.votes, clone.said, clone.prepared = slices.Clone(v.votes), slices.Clone(v.said), slices.Clone(v.prepared)
		clone.offered, clone.fetched = slices.Clone(v.offered), slices.Clone(v.fetched)
		h.views[number] = &clone
	}
	return h
}
