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
	blocks  map[wire.Digest]blockRecord
	heights map[uint64]heightRecord
	pruned  wire.View // views up to here may have been forgotten
	retired wire.View // by some correct party
	front   wire.View // the latest view that a correct party has entered
	top     committed // the commit of the latest view
}

type viewRecord struct {
	partial bool // made again after it was forgotten

	proposal   wire.Value // of a correct leader
	proposer   wire.Set
	proposedAt time.Duration
	sampled    wire.Set // whose commit latency is counted

	voted, requested wire.Set
	votes            []backed // calls of vote(x)
	spoken           []backed // vote messages
	prepared         []backed
	disabled         wire.Set
	committed        backed
}

// backed is a value with the correct parties behind it.
type backed struct {
	value wire.Value
	by    wire.Set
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

func (h *history) view(number wire.View) *viewRecord {
	v := h.views[number]
	if v == nil {
		v = &viewRecord{partial: number <= h.pruned}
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
	maps.DeleteFunc(h.views, func(v wire.View, _ *viewRecord) bool { return old(v) })
	maps.DeleteFunc(h.blocks, func(_ wire.Digest, b blockRecord) bool { return old(b.view) })
	maps.DeleteFunc(h.heights, func(_ uint64, r heightRecord) bool { return old(r.view) })
}

func (h history) clone() history {
	h.views, h.blocks, h.heights = maps.Clone(h.views), maps.Clone(h.blocks), maps.Clone(h.heights)
	for number, v := range h.views {
		clone := *v
		clone.votes, clone.spoken, clone.prepared = slices.Clone(v.votes), slices.Clone(v.spoken), slices.Clone(v.prepared)
		h.views[number] = &clone
	}
	return h
}
