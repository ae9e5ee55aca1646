// Package request is the client that waits for results. It follows each request from the pool into
// a block, gathers what the parties say that it gave, and believes a result once f+1 of them agree.
// At most f parties lie, so one of those is correct.
package request

import (
	"iter"
	"slices"
	"time"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// Request is a transaction of [kv.Requester], and how far it has come.
type Request struct {
	Number      uint64 // counting from 0, in the order of submission
	Transaction kv.Transaction
	Stage       Stage

	Submitted, Proposed, Applied, Ended time.Duration // each is set once the request has come that far

	// View and Block are those of the block that applied it, or else of the latest one that carried it.
	// View is 0 until there is one.
	View      wire.View
	Block     wire.Digest
	Proposals int // more than one if a block that carried it was abandoned

	Answers []Answer // in the order in which each was first given
	Reply   Answer   // the one that the client believed, once the stage is Replied
}

// Answer is a result, and the parties that have given it.
type Answer struct {
	Result  kv.Result
	Parties wire.Set
}

// Stage is how far a request has come.
type Stage uint8

// The stages. A request is over in the last two.
const (
	Pooled   Stage = iota // it waits in the parties' pools for a leader
	Proposed              // a block carries it
	Applied               // a party has applied it, but no f+1 parties have given the same result
	Replied               // f+1 have
	GivenUp               // the client has stopped waiting, and does not know whether it will be applied
)

// String returns the stage as one or two words.
func (s Stage) String() string {
	return [...]string{"pooled", "proposed", "applied", "replied", "given up"}[s]
}

// Over reports whether the client has stopped waiting for the request.
func (r *Request) Over() bool { return r.Stage >= Replied }

// Counts sum up the requests of a run.
type Counts struct {
	Waiting, Replied, GivenUp uint64
	NoRoom                    uint64 // the replies that said that the store is full
}

// keptRequests is how many requests the ledger still shows when they are over.
const keptRequests = 64

// Ledger holds the requests that wait, and the last few that are over.
type Ledger struct {
	quorum   int
	patience time.Duration

	requests []Request // with consecutive numbers
	oldest   int       // the index of the first that waits, or the length
	counts   Counts
}

// NewLedger returns a ledger for a cluster that tolerates f faults. A request waits as long as patience.
func NewLedger(f int, patience time.Duration) Ledger {
	return Ledger{quorum: f + 1, patience: patience}
}

// Clone returns an independent copy.
func (l *Ledger) Clone() Ledger {
	clone := *l
	clone.requests = slices.Clone(l.requests)
	for i := range clone.requests {
		clone.requests[i].Answers = slices.Clone(clone.requests[i].Answers)
	}
	return clone
}

// Open adds the next request.
func (l *Ledger) Open(number uint64, t kv.Transaction, now time.Duration) {
	l.requests = append(l.requests, Request{Number: number, Transaction: t, Submitted: now})
	l.counts.Waiting++
}

// Counts sums up the requests so far.
func (l *Ledger) Counts() Counts { return l.counts }

// Backlog counts the requests from the oldest one that waits, which is what the ledger must hold.
func (l *Ledger) Backlog() int { return len(l.requests) - l.oldest }

// Requests returns copies of the oldest requests that wait, at most limit of them, among and after
// the last few that are over.
func (l *Ledger) Requests(limit int) []Request {
	part := Ledger{requests: l.requests[max(l.oldest-keptRequests, 0) : l.oldest+min(l.Backlog(), max(limit, 0))]}
	return part.Clone().requests
}

// waiting yields the requests of a span that are not over. The span may come from a corrupt party.
func (l *Ledger) waiting(span kv.Span) iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		if span.Client != kv.Requester || l.Backlog() == 0 {
			return
		}
		list := l.requests[l.oldest:]
		first := list[0].Number
		for number := max(span.First, first); number < min(span.End(), first+uint64(len(list))); number++ {
			if r := &list[number-first]; !r.Over() && !yield(r) {
				return
			}
		}
	}
}

// Propose notes the requests that a proposed block carries.
func (l *Ledger) Propose(b *wire.Block, now time.Duration) {
	for batch := range kv.Batches(b.Payload) {
		for r := range l.waiting(batch.Span) {
			if r.Stage < Applied && r.View < b.View {
				r.Stage, r.Proposed, r.View, r.Block = Proposed, now, b.View, b.Digest
				r.Proposals++
			}
		}
	}
}

// Apply notes the requests that a party has applied with a block.
func (l *Ledger) Apply(span kv.Span, b *wire.Block, now time.Duration) {
	for r := range l.waiting(span) {
		if r.Stage < Applied {
			r.Stage, r.Applied, r.View, r.Block = Applied, now, b.View, b.Digest
		}
	}
}

// Hear takes a party's results for a span, and calls ended for each request that this settles. Only
// a party's first answer to a request counts.
func (l *Ledger) Hear(from wire.Party, span kv.Span, results []kv.Result, now time.Duration, ended func(*Request)) {
	for r := range l.waiting(span) {
		if slices.ContainsFunc(r.Answers, func(a Answer) bool { return a.Parties.Has(from) }) {
			continue
		}
		result := results[r.Number-span.First]
		i := slices.IndexFunc(r.Answers, func(a Answer) bool { return a.Result.Equal(result) })
		if i < 0 {
			i, r.Answers = len(r.Answers), append(r.Answers, Answer{Result: result})
		}
		if r.Answers[i].Parties.Add(from); r.Answers[i].Parties.Len() < l.quorum {
			continue
		}
		r.Reply = r.Answers[i]
		if l.counts.Replied++; result.Kind == kv.Full {
			l.counts.NoRoom++
		}
		l.end(r, Replied, now)
		ended(r)
	}
	l.forget()
}

// Deadline returns when the client gives up on the oldest request, if any waits.
func (l *Ledger) Deadline() (at time.Duration, waits bool) {
	if l.counts.Waiting == 0 {
		return 0, false
	}
	return l.requests[l.oldest].Submitted + l.patience, true
}

// GiveUp ends the requests whose deadline has come, and calls ended for each.
func (l *Ledger) GiveUp(now time.Duration, ended func(*Request)) {
	for at, waits := l.Deadline(); waits && at <= now; at, waits = l.Deadline() {
		r := &l.requests[l.oldest]
		l.counts.GivenUp++
		l.end(r, GivenUp, now)
		ended(r)
	}
	l.forget()
}

func (l *Ledger) end(r *Request, stage Stage, now time.Duration) {
	r.Stage, r.Ended = stage, now
	l.counts.Waiting--
	for l.oldest < len(l.requests) && l.requests[l.oldest].Over() {
		l.oldest++
	}
}

// forget moves what it keeps to the front of the list, but only once that halves the list, so that
// a steady flow of requests allocates nothing here.
func (l *Ledger) forget() {
	if old := l.oldest - keptRequests; old > len(l.requests)/2 {
		l.requests, l.oldest = slices.Delete(l.requests, 0, old), keptRequests
	}
}
