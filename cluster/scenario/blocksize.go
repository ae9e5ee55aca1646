package scenario

// Upper estimates of the bytes that a view puts on a link besides transactions.
const (
	messagesPerView = 5   // with a correct leader, and counting a checkpoint
	messageBytes    = 48  // a vote or the like, without its signature
	proposalBytes   = 256 // a proposal's own fields, and those of its batches
)

// fittingBlockSize returns the largest payload that a leader can send to everyone, together with one
// view's votes, so that the last copy still arrives within Δ. Recovery needs no room here, because it
// waits behind both.
//
// Where the votes alone would take more than half of that time, Δ is too short for these links at any
// block size, and smaller blocks would only lower the throughput. A block always has room for one
// generated transaction.
func (p *Plan) fittingBlockSize() int {
	if p.Bandwidth == 0 {
		return maxBlockSize
	}
	perLink := float64(p.Bandwidth) * (p.Bound - p.Timing().Delay).Seconds() / float64(p.N-1)
	room := max(perLink-float64(p.voteBytes()+proposalBytes), perLink/2)
	return int(min(max(room, float64(p.Payload+proposalBytes)), maxBlockSize))
}

// voteBytes estimates what one party sends to another in a view, apart from the proposal.
func (p *Plan) voteBytes() int {
	bytes := messagesPerView * messageBytes
	if p.Spec.Signed {
		// Its own two messages are signed, and it forwards a certificate for each.
		bytes += 2 * (1 + p.N - p.F) * p.Signature.SignatureSize()
	}
	return bytes
}
