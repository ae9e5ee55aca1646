package cluster

import (
	"errors"
	"fmt"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/internal/request"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// A request is a transaction whose result somebody waits for: an action such as put or get, or a
// command at the Redis port. This file ties the run to package request, which counts the answers.
// Requests and answers pass between the client and a running party at once, whatever the links do.

type (
	// Request is a transaction whose result a client waits for, and how far it has come.
	Request = request.Request
	// RequestStage is how far a request has come.
	RequestStage = request.Stage
	// RequestCounts sum up the requests of a run.
	RequestCounts = request.Counts
	// Answer is the result of a request, and the parties that have given it.
	Answer = request.Answer
)

// The stages of a request. It is over in the last two.
const (
	RequestPooled   = request.Pooled
	RequestProposed = request.Proposed
	RequestApplied  = request.Applied
	RequestReplied  = request.Replied
	RequestGivenUp  = request.GivenUp
)

// Requests returns the last few requests that are over and the oldest that wait, in the order of their
// numbers. At most limit of them wait.
func (s State) Requests(limit int) []Request { return s.c.clients.requests.Requests(limit) }

// RequestCounts sums up the requests so far.
func (s State) RequestCounts() RequestCounts { return s.c.clients.requests.Counts() }

var errPoolFull = errors.New("the pool is full, and the request was not submitted: let some requests commit first")

// patience is how long the client waits for a reply. It outlasts f faulty leaders in a row twice
// over. With the default settings it ends before the read timeout of common Redis clients,
// which would otherwise send the request a second time.
func patience(plan *scenario.Plan) time.Duration {
	const least, most = 2 * time.Second, 10_000 * time.Hour
	return max(least, time.Duration(min(2*float64(plan.F+1)*float64(plan.Timeout), float64(most))))
}

// transactionOf returns what an action submits.
func transactionOf(a *scenario.Action) (kv.Transaction, error) {
	switch a.Verb {
	case scenario.Request:
		return kv.ParseCommand(a.Command)
	case scenario.Put:
		return kv.ParseCommand([]string{kv.Set.String(), a.Key, a.Text})
	default: // get, del and incr are named after their commands
		return kv.ParseCommand([]string{string(a.Verb), a.Key})
	}
}

// roomFor counts how many of the transactions, from the first on, may be outstanding beside the others.
func (cl *clients) roomFor(transactions []kv.Transaction) int {
	count, bytes := cl.pool.Len(kv.Requester)
	count = max(count, cl.requests.Backlog())
	for i := range transactions {
		if bytes += transactions[i].Size(); count+i >= kv.PoolCount || bytes > kv.PoolBytes {
			return i
		}
	}
	return len(transactions)
}

func (cl *clients) obstacle(a *scenario.Action) error {
	t, err := transactionOf(a)
	if err == nil && cl.roomFor([]kv.Transaction{t}) == 0 {
		return errPoolFull
	}
	return err
}

func (c *Cluster) transact(a *scenario.Action) error {
	t, err := transactionOf(a)
	if err == nil {
		c.clients.volume += volumeOf(a)
		c.request([]kv.Transaction{t})
	}
	return err
}

// request submits transactions for which there is room, in as few batches as every block has room for.
func (c *Cluster) request(transactions []kv.Transaction) {
	cl := &c.clients
	span := kv.Span{Client: kv.Requester, First: cl.next[kv.Requester], Count: uint64(len(transactions))}
	batch, limit := c.newBatch(kv.Requester), c.batchLimit()
	for i := range transactions {
		t := &transactions[i]
		if batch.Count > 0 && batch.Size()+t.Size() > limit {
			c.submit(batch)
			batch = c.newBatch(kv.Requester)
		}
		cl.requests.Open(batch.End(), *t, c.position.Time)
		batch.Add(t)
	}
	c.submit(batch)

	var lies []kv.Result
	for p := range c.running.All() {
		if !c.adversary.LiesToClients(p) || c.node(fault.End{Party: p}).backlog.paused {
			continue
		}
		for i := len(lies); i < len(transactions); i++ {
			lies = append(lies, fault.FalseResult(&transactions[i]))
		}
		cl.requests.Hear(p, span, lies, c.position.Time, c.endRequest)
	}
}

// followProposal notes the requests in a block that leaves its leader, unless they are forged.
func (c *Cluster) followProposal(leader wire.Party, b *wire.Block) {
	cl := &c.clients
	if cl.requests.Backlog() > 0 && (!c.adversary.Controls(leader) || cl.signer.Keys.SharedVerifier().Valid(b.Payload)) {
		cl.requests.Propose(b, c.position.Time)
	}
}

// hearResults takes the results of a block that a party has delivered.
func (c *Cluster) hearResults(p wire.Party, d *replica.Delivery) {
	results, ledger := d.Results, &c.clients.requests
	if len(results) == 0 || !c.adversary.AnswersClients(p) {
		return
	}
	for _, span := range d.Applied {
		// Too many corrupt parties can commit a malformed batch, which has fewer results than numbers.
		if span.Client == kv.Requester && span.Count <= uint64(len(results)) {
			ledger.Apply(span, d.Block, c.position.Time)
			ledger.Hear(p, span, results, c.position.Time, c.endRequest)
			results = results[span.Count:]
		}
	}
}

func (c *Cluster) endRequest(r *Request) {
	c.notify(event.Notice{Kind: event.Answered, Request: r})
	if r.Stage == request.Replied {
		c.callers.answer(r.Number, r.Reply.Result, nil)
		return
	}
	c.callers.answer(r.Number, kv.Result{}, fmt.Errorf("%w: no %d parties gave the same result within %v, and the request may still be applied",
		ErrOutcomeUnknown, c.plan.F+1, patience(c.plan)))
}

// givesUpBy reports whether the client's next deadline comes by the given time, and by the next timed
// action. Giving up is not an input, so that a request never shifts the steps of a script.
func (c *Cluster) givesUpBy(t time.Duration) bool {
	at, waits := c.clients.requests.Deadline()
	if !waits || at > t {
		return false
	}
	a := c.script.next()
	return a == nil || at <= a.When.Time
}

func (c *Cluster) giveUp() {
	at, _ := c.clients.requests.Deadline()
	c.moveTo(at)
	c.clients.requests.GiveUp(c.position.Time, c.endRequest)
}
