package loopback

import (
	"testing"

	"simplexlab/wire"
)

func TestQueueLimits(t *testing.T) {
	for size, c := range map[int]struct{ fit, perFrame int }{
		labelSize:         {maxQueuedParcels, maxQueuedParcels},
		1 << 20:           {16, 4},
		wire.MaxFrame:     {3, 1},
		wire.MaxFrame + 1: {0, 0},
	} {
		var q queue
		p := Parcel{Bytes: make([]byte, size-labelSize)}
		fill := func() (count int) {
			for count <= maxQueuedParcels && q.push(p) {
				count++
			}
			return count
		}
		if fit, popped, refit := fill(), len(q.popFrame(nil)), fill(); fit != c.fit || popped != c.perFrame || refit != popped {
			t.Errorf("size %d: %d fit, %d left in a frame and %d fit again, want %+v", size, fit, popped, refit, c)
		}
	}
}
