package loopback

import (
	"hash/maphash"
	"slices"

	"simplexlab/wire"
)

// What each lane of a link holds for a peer that is slow or reconnecting, beyond the frame being written.
const (
	maxQueuedParcels = 8192
	maxQueuedBytes   = 16 << 20
)

// maxRepairsInFrame is about how many bytes of repairs share a frame. A frame cannot be interrupted,
// so a vote may have to wait for that much.
const maxRepairsInFrame = 64 << 10

// queue holds what waits for one link. Repairs leave only when nothing else waits, and cannot take
// the room of the rest.
type queue struct {
	consensus, repairs lane
	queued             map[repairKey]struct{}
}

type repairKey struct {
	twin bool
	hash uint64
}

var repairSeed = maphash.MakeSeed()

func keyOf(p Parcel) repairKey { return repairKey{p.Twin, maphash.Bytes(repairSeed, p.Bytes)} }

func (q *queue) empty() bool { return len(q.consensus.parcels) == 0 && len(q.repairs.parcels) == 0 }

// push reports whether p will be sent. If the same repair is still queued, that one serves for both.
func (q *queue) push(p Parcel) bool {
	if !p.Repair {
		return q.consensus.push(p)
	}
	key := keyOf(p)
	if _, queued := q.queued[key]; !queued && !q.repairs.push(p) {
		return false
	}
	if q.queued == nil {
		q.queued = map[repairKey]struct{}{}
	}
	q.queued[key] = struct{}{}
	return true
}

// popFrame fills an empty batch with the parcels of the next frame.
func (q *queue) popFrame(batch []Parcel) []Parcel {
	if len(q.consensus.parcels) > 0 {
		return q.consensus.pop(batch, wire.MaxFrame)
	}
	batch = q.repairs.pop(batch, maxRepairsInFrame)
	for _, p := range batch {
		delete(q.queued, keyOf(p))
	}
	return batch
}

// lane is a bounded line of parcels. It does not copy their bytes, so a broadcast is stored once.
type lane struct {
	parcels []Parcel
	bytes   int
}

// push reports whether p fits, both here and in a frame.
func (l *lane) push(p Parcel) bool {
	if len(l.parcels) == maxQueuedParcels || l.bytes+p.size() > maxQueuedBytes || p.size() > wire.MaxFrame {
		return false
	}
	l.parcels = append(l.parcels, p)
	l.bytes += p.size()
	return true
}

// pop moves the first parcel to batch, and as many more as fit the room.
func (l *lane) pop(batch []Parcel, room int) []Parcel {
	count, size := 0, 0
	for count < len(l.parcels) && (count == 0 || size+l.parcels[count].size() <= room) {
		size += l.parcels[count].size()
		count++
	}
	batch = append(batch, l.parcels[:count]...)
	l.parcels = slices.Delete(l.parcels, 0, count)
	l.bytes -= size
	return batch
}
