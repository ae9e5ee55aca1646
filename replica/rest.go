package replica

import "simplexlab/wire"

// Views can pass without commits, or without stable checkpoints, and none of them can be retired.
// A party that holds too many is crowded, and pushes back. It proposes empty blocks, and every few
// views it rests: it relays as ever, but puts off its proposal, its vote and its timeout. When enough
// parties rest, the views stand still. To the protocol that is only a slow party, so it is safe.

// A party is crowded beyond any of these numbers of views.
const (
	maxUncommitted = 256
	maxUnstable    = 2048
	crowdedViews   = 24576
)

const (
	// overfullViews is when a party retires views even though it has not delivered their blocks.
	overfullViews = 16384
	// maxViews is when it opens no more.
	maxViews = 32768
	// spareBytes comes on top of a full block for each view that a party holds when all goes well.
	spareBytes = 16 << 20
	// maxUnsettled is how many bytes all leaders together propose while nothing is delivered.
	maxUnsettled = 32 << 20
)

// A rest ends when the party is no longer crowded. But a commit may need new views, so while n−f
// parties are in touch, it also ends on a pass, and passes are rationed.
const (
	touchTicks   = 6
	ticksPerPass = 28
	savedPasses  = 8
	// Beyond so many views, passes get rarer, so that no outage fills the memory.
	rationedViews    = 8192
	viewsPerDoubling = 512
)

type rest struct {
	resting   bool
	overdue   bool // the view timer has fired during the rest
	blocked   bool // at maxViews
	passesAt  int  // the tick by which the passes so far will have been earned
	unsettled int  // the bytes that this party has proposed since its last delivery
}

func (r *Replica) heldBytes() int { return r.chain.bodyBytes + r.checkpointBytes }

func (r *Replica) softBytes() int {
	return spareBytes + int(r.window()+2*checkpointEvery+r.reach())*wire.MaxPayload
}

func (r *Replica) overfull() bool {
	return len(r.views) > overfullViews || r.heldBytes() > r.softBytes()
}

// hasRoomFor reports whether a proposal may be kept. Without it the party cannot vote in that view.
func (r *Replica) hasRoomFor(b *wire.Block) bool {
	return len(b.Payload) == 0 || r.heldBytes() <= r.softBytes()/4*5
}

func (r *Replica) crowded() bool {
	committed := max(r.chain.lastCommitted(), r.vouched.View)
	return r.current.number > committed+max(maxUncommitted, r.window()) || r.current.number > r.retirable+maxUnstable ||
		len(r.views) > crowdedViews || r.heldBytes() > r.softBytes()
}

// payload returns the transactions for a child of parent. There are none if the block would only add
// to a backlog, or if this party is too far behind to know which have been applied.
func (r *Replica) payload(parent wire.Digest) []byte {
	if r.crowded() || r.leftBehind() || r.front >= r.current.number+farAhead ||
		r.rest.unsettled > max(maxUnsettled/r.config.N, 4*wire.MaxPayload) {
		return nil
	}
	payload := r.pool.PayloadUpTo(r.progressAfter(parent), r.config.BlockSize)
	r.rest.unsettled += len(payload)
	return payload
}

// restIfCrowded reports whether the party sits out the view that it has just begun. All parties pick
// the same views, with room between them for a correct leader, and in time every leader's is spared.
func (r *Replica) restIfCrowded() bool {
	number, every := r.current.number, wire.View(max(4, r.config.F+3))
	r.retireDue = r.retireDue || r.overfull()
	r.rest.overdue = false
	r.rest.resting = (number+number/64)%every == 0 && r.crowded() && !r.takePass()
	if r.rest.resting {
		r.note(RuleRest, number, 0)
	}
	return r.rest.resting
}

func (r *Replica) wakeIfRested() {
	if !r.rest.resting || r.crowded() && !r.takePass() {
		return
	}
	overdue := r.rest.overdue
	r.rest.resting, r.rest.overdue = false, false
	if overdue {
		r.onViewTimer()
	} else {
		r.proposeIfLeader()
	}
}

func (r *Replica) takePass() bool {
	inTouch := 1
	for p := range r.others.All() {
		if r.ticks-r.contacts[p-1].heardAt <= touchTicks {
			inTouch++
		}
	}
	if inTouch < r.config.N-r.config.F || r.rest.passesAt > r.ticks+(savedPasses-1)*ticksPerPass {
		return false
	}
	doublings := min(max(len(r.views)-rationedViews, 0)/viewsPerDoubling, 16)
	r.rest.passesAt = max(r.rest.passesAt, r.ticks) + ticksPerPass<<doublings
	return true
}

// full reports whether the party must stay in its view until it can retire others.
func (r *Replica) full() bool {
	next := r.current.number + 1
	blocked := len(r.views) >= maxViews+int(r.reach()) && r.views[next] == nil
	if blocked && !r.rest.blocked {
		r.note(RuleOverflow, next, 0)
	}
	r.rest.blocked = blocked
	return blocked
}
