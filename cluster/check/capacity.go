package check

import (
	"fmt"
	"math"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// With a bandwidth, the promise of liveness follows from the settings alone: a view must fit its
// timeout, and the load must leave the links room to recover.

// Estimates, from above, of the bytes that a view puts on one link.
const (
	viewMessageBytes = 5 * 48 // its votes and the like, without signatures
	emptyBlockBytes  = 256
	lengthBytes      = 3 // that a transaction takes besides its key and value
)

// Capacity returns how many of a plan's generated transactions the links carry in a second, or +Inf
// without a bandwidth. One leader proposes at a time, and sends each transaction to all the others
// through its one uplink. The chain itself carries less, since it also waits for votes and timeouts.
func Capacity(plan *scenario.Plan) float64 {
	if plan.Bandwidth == 0 {
		return math.Inf(1)
	}
	return float64(plan.Bandwidth) / float64((plan.N-1)*(plan.Payload+lengthBytes))
}

// voteBytes is what one party sends to another in a view, apart from the proposal.
func (c *Checker) voteBytes() int {
	if plan := c.plan; plan.Spec.Signed { // two signatures of its own, and one certificate
		return viewMessageBytes + (2+plan.N-plan.F)*plan.Signature.SignatureSize()
	}
	return viewMessageBytes
}

// blockBytes is the largest proposal of a correct leader. A backlog fills blocks under any load.
func (c *Checker) blockBytes() int {
	if c.plan.Load == 0 && !c.faults.transacted {
		return emptyBlockBytes
	}
	return emptyBlockBytes + max(c.plan.BlockSize, c.faults.largestRequest, min(c.plan.Load, 1)*c.plan.Payload)
}

// onRequest takes a transaction of the script. One that is larger than a block goes in by itself.
func (c *Checker) onRequest(a *scenario.Action) {
	size := len(a.Key) + len(a.Text)
	for _, word := range a.Command {
		size += len(word)
	}
	before := c.blockBytes()
	c.faults.transacted, c.faults.largestRequest = true, max(c.faults.largestRequest, size)
	if c.plan.Bandwidth > 0 && c.blockBytes() != before {
		c.reassess()
	}
}

// timeToSend returns how long an uplink takes over so many bytes.
func (c *Checker) timeToSend(bytes float64) time.Duration {
	if c.plan.Bandwidth == 0 {
		return 0
	}
	return time.Duration(min(bytes/float64(c.plan.Bandwidth)*float64(time.Second), float64(10_000*time.Hour)))
}

// bandwidthTrouble says why the links cannot be expected to keep the chain going, or is empty.
func (c *Checker) bandwidthTrouble() string {
	plan := c.plan
	if plan.Bandwidth == 0 {
		return ""
	}
	if capacity := Capacity(plan); float64(plan.Load) > capacity/2 {
		return fmt.Sprintf("under this load of %d transactions a second, the links are more than half full: they carry %.0f", plan.Load, math.Floor(capacity))
	}
	// Before a view is prepared, an uplink may have to send the proposal and one view's worth of votes.
	peers := float64(plan.N - 1)
	votes, block := c.timeToSend(peers*float64(c.voteBytes())), c.timeToSend(peers*float64(c.blockBytes()))
	hops := time.Duration(plan.Spec.Timeout().Bounds) * c.guarantees.Delay
	if votes+block+hops <= plan.Timeout {
		return ""
	}
	what, remedy := "its votes", "raise bandwidth or bound"
	if block > votes {
		what, remedy = "a full block", "raise bandwidth or bound, or send smaller blocks"
	}
	return fmt.Sprintf("at this bandwidth a view with %s can take %v, more than its timeout of %v: %s",
		what, (votes + block + hops).Round(time.Millisecond), plan.Timeout, remedy)
}

// timeToTransfer bounds how long the links take to bring a party the store and so many views.
// Recovery gets half of an uplink, shares that with up to f other askers, and may fetch a thing twice.
func (c *Checker) timeToTransfer(views wire.View) time.Duration {
	plan := c.plan
	if plan.Bandwidth == 0 {
		return 0
	}
	store := min(float64(c.Transactions())*float64(max(plan.Payload, c.faults.largestRequest)+lengthBytes), kv.MaxStore)
	bytes := store + float64(views)*float64(c.blockBytes()+c.voteBytes())
	return c.timeToSend(4 * float64(plan.F+1) * bytes)
}
