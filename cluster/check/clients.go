package check

import (
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// clients remembers what has been submitted, until a correct party has applied it.
type clients struct {
	submitted kv.Progress
	waiting   [kv.Clients][]submission
	batches   uint64 // submitted so far
	replies   replies
}

// submission is a batch as its client made it.
type submission struct {
	kv.Batch
	at    time.Duration
	place uint64 // among the batches of all clients, counting from 1
}

// stamp says when some transactions were submitted.
type stamp struct {
	kv.Span
	at time.Duration
}

// VerifyWith makes the checker hold blocks to their clients' signatures, as well as to their form.
func (c *Checker) VerifyWith(v *kv.Verifier) { c.history.clients = v }

func (c *Checker) onSubmitted(n *event.Notice) {
	cl, batch := &c.clients, kv.Batch{Span: n.Span}
	if n.Batch != nil { // without it, only the numbers can be checked
		batch = *n.Batch
	}
	cl.batches++
	cl.submitted[batch.Client] = batch.End()
	cl.waiting[batch.Client] = append(cl.waiting[batch.Client], submission{batch, n.At, cl.batches})
	if batch.Client == kv.Requester {
		cl.replies.predict(batch, c.plan.Load > 0)
	}
}

// onFirstDelivery takes the first delivery of a height by a correct party. Any later one is of the
// same block, or breaks consistency. It returns when the block's new transactions were submitted.
func (c *Checker) onFirstDelivery(e *replica.Event) []stamp {
	if e.Kind == replica.Delivered {
		for batch := range kv.Batches(e.Delivery.Block.Payload) {
			c.checkContent(batch, e)
		}
	}
	return c.clients.take(e.Delivery.Progress)
}

// checkContent compares the transactions that a block applies with those that were submitted under
// their numbers. It does not rely on signatures, so it would notice if those let a forgery through.
func (c *Checker) checkContent(carried kv.Batch, e *replica.Event) {
	waiting := c.clients.waiting[carried.Client]
	if len(waiting) == 0 || !slices.ContainsFunc(e.Delivery.Applied, func(s kv.Span) bool {
		return s.Client == carried.Client && s.End() == carried.End() && s.First >= carried.First
	}) {
		return
	}
	carried = carried.From(waiting[0].First)
	for _, s := range waiting {
		if carried.Count == 0 || s.Size() == 0 {
			return
		}
		if s.End() <= carried.First {
			continue
		}
		own := s.From(carried.First)
		rest, same := carried.Cut(own)
		if _, isStart := own.Cut(carried); isStart {
			return
		} else if !same {
			number, applied, submitted := firstDifference(carried, own)
			c.violate(ExactlyOnce, in(e.View, wire.SetOf(e.Party), e.Value),
				"%v applied %v in block %v of view %d, but its client's transaction %d is %v", e.Party, applied, e.Value, e.View, number, submitted)
			return
		}
		carried = rest
	}
}

// firstDifference takes two batches that start at the same number.
func firstDifference(a, b kv.Batch) (number uint64, inA, inB kv.Transaction) {
	for number, inA = range a.Transactions() {
		for _, inB = range b.Transactions() {
			break
		}
		if b = b.From(number + 1); !slices.Equal(inA.Command(), inB.Command()) {
			break
		}
	}
	return number, inA, inB
}

// take removes the batches that have been applied.
func (c *clients) take(applied kv.Progress) []stamp {
	var taken []stamp
	for i := range c.waiting {
		for ; len(c.waiting[i]) > 0 && c.waiting[i][0].End() <= applied[i]; c.waiting[i] = c.waiting[i][1:] {
			taken = append(taken, stamp{c.waiting[i][0].Span, c.waiting[i][0].at})
			c.waiting[i][0] = submission{}
		}
	}
	return taken
}

// oldest returns the batch that has waited longest, or nil.
func (c *clients) oldest() (oldest *submission) {
	for _, waiting := range c.waiting {
		if len(waiting) > 0 && (oldest == nil || waiting[0].place < oldest.place) {
			oldest = &waiting[0]
		}
	}
	return oldest
}

func (c clients) clone() clients {
	for i := range c.waiting {
		c.waiting[i] = slices.Clone(c.waiting[i])
	}
	c.replies = c.replies.clone()
	return c
}
