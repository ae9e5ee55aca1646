package replica

import (
	"cmp"
	"slices"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// link names a block. Where only a child of the block is known, view is the latest that it can have.
type link struct {
	view   wire.View
	digest wire.Digest
}

// chain holds block bodies, and tracks their delivery to the application.
type chain struct {
	bodies    map[wire.Digest]*wire.Block
	bodyBytes int
	newest    wire.View // of any body

	tip     link // the last delivered block
	height  uint64
	pending []link // committed but not yet delivered, oldest first
	// The first missing body on the way down from a pending block. Remembering it saves walking a
	// long chain again for each block that arrives.
	gapUnder, gap link
}

func (c *chain) keep(b *wire.Block) {
	if c.bodies[b.Digest] == nil {
		c.bodies[b.Digest] = b
		c.bodyBytes += len(b.Bytes)
		c.newest = max(c.newest, b.View)
	}
}

func (c *chain) forget(floor wire.View) {
	for digest, b := range c.bodies {
		if b.View <= floor {
			delete(c.bodies, digest)
			c.bodyBytes -= len(b.Bytes)
		}
	}
	c.pending = slices.DeleteFunc(c.pending, func(l link) bool { return l.view <= floor })
}

// countBodies counts those of the views after one, up to another.
func (c *chain) countBodies(after, last wire.View) (count int) {
	for _, b := range c.bodies {
		if after < b.View && b.View <= last {
			count++
		}
	}
	return count
}

func (c *chain) lastCommitted() wire.View {
	if len(c.pending) == 0 {
		return c.tip.view
	}
	return max(c.tip.view, c.pending[len(c.pending)-1].view)
}

func (c *chain) expect(committed link) {
	i, _ := slices.BinarySearchFunc(c.pending, committed, func(a, b link) int { return cmp.Compare(a.view, b.view) })
	c.pending = slices.Insert(c.pending, i, committed)
}

// walk follows parents from a block towards the tip. It appends the bodies that it passes to path,
// newest first, and returns where it stopped: at the tip, at a missing body, or off the chain.
func (c *chain) walk(from link, path []*wire.Block) ([]*wire.Block, link) {
	for from.view > c.tip.view {
		b := c.bodies[from.digest]
		if b == nil || b.View > from.view || b.View <= c.tip.view {
			break
		}
		path, from = append(path, b), link{b.View - 1, b.Parent}
	}
	return path, from
}

// deliver hands committed blocks to the application, ancestors first, as far as their bodies are here.
func (r *Replica) deliver() {
	c, done := &r.chain, 0
	for done < len(c.pending) && r.deliverUpTo(c.pending[done]) {
		done++
	}
	c.pending = slices.Delete(c.pending, 0, done)
	r.due = r.due || r.rest.resting
}

// deliverUpTo delivers a block after its ancestors, and reports false if it must wait for a body.
func (r *Replica) deliverUpTo(committed link) bool {
	c := &r.chain
	var room [4]*wire.Block
	if c.gapUnder == committed {
		if _, end := c.walk(c.gap, room[:0]); r.awaits(committed, end) {
			return false
		}
	}
	path, end := c.walk(committed, room[:0])
	if end.digest != c.tip.digest {
		// Unless a body is missing, the block was delivered as an ancestor, or lies on a fork.
		return !r.awaits(committed, end)
	}
	for _, b := range slices.Backward(path) {
		r.deliverBlock(b)
	}
	return true
}

// awaits reports whether the walk down from a committed block has ended at a missing body.
func (r *Replica) awaits(committed, end link) bool {
	if end.digest == r.chain.tip.digest || !r.need(end) {
		return false
	}
	r.chain.gapUnder, r.chain.gap = committed, end
	r.fetcher.Urge(end.digest)
	return true
}

func (r *Replica) deliverBlock(b *wire.Block) {
	previous := r.chain.tip.view
	r.write(recordDelivered, b.View).digest = b.Digest
	d := &Delivery{Block: b}
	d.Applied, d.Results = r.apply(b)
	r.announce(Delivered, d)
	if b.View/checkpointEvery > previous/checkpointEvery {
		r.publish(r.checkpointAtTip())
	}
}

func (r *Replica) apply(b *wire.Block) ([]kv.Span, []kv.Result) {
	r.chain.tip = link{b.View, b.Digest}
	r.chain.height++
	return r.store.Execute(b.Payload)
}

// announce reports that the tip has moved.
func (r *Replica) announce(kind EventKind, d *Delivery) {
	d.Height, d.Progress, d.State = r.chain.height, r.store.Progress(), r.store.Hash()
	e := r.emit(kind, r.chain.tip.view)
	e.Value, e.Delivery = wire.Value{Digest: r.chain.tip.digest}, d
	r.pool.Drop(d.Progress)
	r.patience.undelivered, r.patience.stuck, r.rest.unsettled = 0, 0, 0
}

// progressAfter says which transactions a child of parent should carry: those that no ancestor does.
// Where a body is missing it errs towards repeating some, which delivery skips.
func (r *Replica) progressAfter(parent wire.Digest) kv.Progress {
	var room [4]*wire.Block
	path, _ := r.chain.walk(link{r.current.number, parent}, room[:0])
	progress := r.store.Progress()
	for _, b := range slices.Backward(path) {
		progress = progress.After(b.Payload)
	}
	return progress
}
