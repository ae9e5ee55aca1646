package check

import (
	"slices"
	"time"

	"simplexlab/replica/kv"
)

// clients remembers when the transactions that are still on their way were submitted.
type clients struct {
	submitted kv.Progress
	waiting   [kv.Clients][]stamp
}

// VerifyWith makes the checker hold blocks to their clients' signatures, as well as to their form.
func (c *Checker) VerifyWith(v *kv.Verifier) { c.history.clients = v }

type stamp struct {
	kv.Span
	at time.Duration
}

func (c *clients) submit(span kv.Span, at time.Duration) {
	c.submitted[span.Client] = span.End()
	c.waiting[span.Client] = append(c.waiting[span.Client], stamp{span, at})
}

// take removes the transactions that have been applied.
func (c *clients) take(applied kv.Progress) []stamp {
	var taken []stamp
	for i := range c.waiting {
		for ; len(c.waiting[i]) > 0 && c.waiting[i][0].End() <= applied[i]; c.waiting[i] = c.waiting[i][1:] {
			taken = append(taken, c.waiting[i][0])
		}
	}
	return taken
}

func (c clients) clone() clients {
	for i := range c.waiting {
		c.waiting[i] = slices.Clone(c.waiting[i])
	}
	return c
}
