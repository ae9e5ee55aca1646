package loopback

import (
	"bytes"
	"fmt"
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

func TestRepairsWaitForTheRestAndAreQueuedOnce(t *testing.T) {
	var q queue
	piece := func(fill byte) Parcel {
		return Parcel{Repair: true, Bytes: bytes.Repeat([]byte{fill}, maxRepairsInFrame/2)}
	}
	for _, p := range []Parcel{piece(1), piece(2), piece(1), {Bytes: []byte{3}}} {
		if !q.push(p) {
			t.Fatal("a parcel was turned away")
		}
	}
	var frames []string
	for !q.empty() {
		var firstBytes []byte
		for _, p := range q.popFrame(nil) {
			firstBytes = append(firstBytes, p.Bytes[0])
		}
		if frames = append(frames, fmt.Sprintf("%d", firstBytes)); len(frames) == 2 {
			q.push(Parcel{Bytes: []byte{4}})
			q.push(piece(1)) // which has left, and so is queued again
		}
	}
	if got, want := fmt.Sprint(frames), "[[3] [1] [4] [2] [1]]"; got != want {
		t.Errorf("frames %s, want %s", got, want)
	}
}
