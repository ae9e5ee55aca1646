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
	for c := &r.chain; len(c.pending) > 0; c.pending = slices.Delete(c.pending, 0, 1) {
		var room [4]*wire.Block
		path, end := c.walk(c.pending[0], room[:0])
		if end.digest == c.tip.digest {
			for _, b := range slices.Backward(path) {
				r.deliverBlock(b)
			}
		} else if r.need(end) {
			return
		}
		// Otherwise the block was delivered as an ancestor, or lies on a fork that cannot be followed.
	}
}

func (r *Replica) deliverBlock(b *wire.Block) {
	previous := r.chain.tip.view
	r.write(recordDelivered, b.View).digest = b.Digest
	r.announce(Delivered, &Delivery{Block: b, Applied: r.apply(b)})
	if b.View/checkpointEvery > previous/checkpointEvery {
		r.takeCheckpoint()
	}
}

func (r *Replica) apply(b *wire.Block) []kv.Span {
	r.chain.tip = link{b.View, b.Digest}
	r.chain.height++
	return r.store.Apply(b.Payload)
}

// announce reports that the tip has moved.
func (r *Replica) announce(kind EventKind, d *Delivery) {
	d.Height, d.Progress, d.State = r.chain.height, r.store.Progress(), r.store.Hash()
	e := r.emit(kind, r.chain.tip.view)
	e.Value, e.Delivery = wire.Value{Digest: r.chain.tip.digest}, d
	r.pool.Drop(d.Progress)
	r.patience.undelivered, r.patience.asked = 0, 0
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
