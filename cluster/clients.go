package cluster

import (
	"math/bits"
	"strconv"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/request"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
)

// loadClient submits the generated load. The other client is [kv.Requester]: see requests.go.
const loadClient kv.Client = 1

// clients hand each transaction to every running party at once, and keep it until a correct party
// has applied it. With a pool's worth outstanding, the load holds back.
type clients struct {
	signer   kv.Signer
	pool     kv.Pool
	next     kv.Progress
	offered  uint64 // transactions that the load has made or held back
	requests request.Ledger
	volume   callVolume // of the requests that came as actions
}

func (cl clients) clone() clients {
	cl.pool, cl.requests = cl.pool.Clone(), cl.requests.Clone()
	return cl
}

// startClients gives the clients their keys. The checker runs in turn with them, and so may trust
// what they have just signed.
func (c *Cluster) startClients() {
	keys := c.plan.ClientKeys()
	c.clients.signer = kv.Signer{Keys: keys, Lazy: c.plan.Net == scenario.Memory}
	c.clients.requests = request.NewLedger(c.plan.F, patience(c.plan))
	c.checker.VerifyWith(keys.SharedVerifier())
}

// verifier returns one for a new replica. On loopback each replica does all of its own cryptography.
func (cl *clients) verifier() *kv.Verifier {
	if cl.signer.Lazy {
		return cl.signer.Keys.SharedVerifier()
	}
	return cl.signer.Keys.Verifier()
}

func (c *Cluster) newBatch(client kv.Client) *kv.Batch {
	return &kv.Batch{Span: kv.Span{Client: client, First: c.clients.next[client]}}
}

// batchLimit is the most bytes of transactions in a batch. A leader cannot cut a signed batch, so
// each must fit in a block.
func (c *Cluster) batchLimit() int { return min(kv.MaxBatch, c.plan.BlockSize-kv.Overhead) }

func (c *Cluster) submit(batch *kv.Batch) {
	c.clients.signer.Sign(batch)
	c.clients.next[batch.Client] = batch.End()
	c.clients.pool.Add(*batch)
	c.notify(event.Notice{Kind: event.Submitted, Span: batch.Span, Batch: batch})
	for i := range c.nodes {
		if n := &c.nodes[i]; n.up {
			c.net.Feed(n.End, replica.Input{Kind: replica.Submit, Batch: batch})
		}
	}
}

// scheduleLoad makes transactions one at a time, or each millisecond's together.
func (c *Cluster) scheduleLoad() {
	if load := time.Duration(c.plan.Load); load > 0 {
		c.schedule(max(time.Millisecond, (time.Second+load-1)/load), task{kind: loadTask})
	}
}

func (c *Cluster) generateLoad() {
	high, low := bits.Mul64(uint64(c.plan.Load), uint64(c.position.Time))
	due, _ := bits.Div64(high, low, uint64(time.Second))
	size := c.plan.Payload + 3 // with the two lengths
	count, bytes := c.clients.pool.Len(loadClient)
	left := min(int(due-c.clients.offered), kv.PoolCount-count, (kv.PoolBytes-bytes)/size)
	c.clients.offered = due

	text := make([]byte, c.plan.Payload)
	for i := range text {
		text[i] = '.'
	}
	for left > 0 {
		batch, count := c.newBatch(loadClient), min(left, max(c.batchLimit()/size, 1))
		batch.Grow(count * size)
		for range count {
			key := kv.AppendLoadKey(text[:0], batch.End())
			value := text[len(key):]
			strconv.AppendUint(value[:0], batch.End()%1e10, 10)
			batch.Put(key, value)
		}
		c.submit(batch)
		left -= count
	}
	c.scheduleLoad()
}
