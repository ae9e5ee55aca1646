package replica

import (
	"fmt"

	"simplexlab/wire"
)

// Views cannot be retired without commits, so a replica halts rather than hold more than this.
const (
	maxViews = 4096
	// spareBytes comes on top of a full block for each view that a party holds when all goes well.
	spareBytes = 32 << 20
)

// haltAtLimit reports whether the replica holds too much to enter another view, and then halts it.
// What peers alone can make it hold, ahead of it or in the views that it jumped over, is allowed for.
func (r *Replica) haltAtLimit() bool {
	jumpedOver := min(max(r.anchor.view, r.floor)-r.floor, maxViews)
	usualViews := r.window() + 2*checkpointEvery + r.reach()
	bytes := r.chain.bodyBytes
	for i := range r.checkpoints {
		bytes += len(r.checkpoints[i].snapshot.Bytes)
	}
	var held string
	switch {
	case len(r.views) > maxViews+int(jumpedOver):
		held = fmt.Sprintf("%d views", maxViews)
	case bytes > spareBytes+int(usualViews)*wire.MaxPayload:
		held = fmt.Sprintf("%d MiB of blocks and snapshots", bytes>>20)
	default:
		return false
	}
	r.halted = true
	r.emit(Halted, r.current.number).Rule = "holds " + held + ", its limit, and can retire none until enough parties commit"
	return true
}
