package loopback

import (
	"slices"

	"simplexlab/wire"
)

// What one link holds for a peer that is slow or reconnecting, beyond the frame being written.
const (
	maxQueuedParcels = 8192
	maxQueuedBytes   = 16 << 20
)

// queue is a bounded line of parcels. It does not copy their bytes, so a broadcast is stored once.
type queue struct {
	parcels []Parcel
	bytes   int
}

// push reports whether p fits, both here and in a frame.
func (q *queue) push(p Parcel) bool {
	if len(q.parcels) == maxQueuedParcels || q.bytes+p.size() > maxQueuedBytes || p.size() > wire.MaxFrame {
		return false
	}
	q.parcels = append(q.parcels, p)
	q.bytes += p.size()
	return true
}

// popFrame moves to batch as many parcels as one frame holds.
func (q *queue) popFrame(batch []Parcel) []Parcel {
	count, size := 0, 0
	for count < len(q.parcels) && size+q.parcels[count].size() <= wire.MaxFrame {
		size += q.parcels[count].size()
		count++
	}
	batch = append(batch, q.parcels[:count]...)
	q.parcels = slices.Delete(q.parcels, 0, count)
	q.bytes -= size
	return batch
}
