package scenario

// Upper estimates of the bytes that a view puts on a link besides transactions.
const (
	messagesPerView = 5   // with a correct leader, and counting a checkpoint
	messageBytes    = 48  // a vote or the like, without its signature
	proposalBytes   = 256 // a proposal's own fields, and those of its batches
)

// spareFactor is by how much the chain should outrun the load, so that it can work off a backlog.
const spareFactor = 1.25

// fittingBlockSize returns the largest payload that a leader can send to everyone, together with one
// view's votes, so that the last copy still arrives within Δ. Recovery needs no room here, because it
// waits behind both.
//
// Where the votes alone would take more than half of that time, Δ is too short for these links at any
// block size, and smaller blocks would only lower the throughput. The votes also lose their room if the
// load needs it, unless a late message could break safety. A block always has room for one generated
// transaction.
func (p *Plan) fittingBlockSize() int {
	if p.Bandwidth == 0 {
		return maxBlockSize
	}
	perLink := p.linkRate() * (p.Bound - p.Timing().Delay).Seconds()
	room := max(perLink-float64(p.voteBytes()+proposalBytes), perLink/2)
	if !p.Spec.Synchronous() {
		room = max(room, min(p.neededBlockSize(), perLink))
	}
	return int(min(max(room, float64(p.Payload+proposalBytes)), maxBlockSize))
}

// linkRate is the bytes a second that a party can send to each of the others at once.
func (p *Plan) linkRate() float64 { return float64(p.Bandwidth) / float64(p.N-1) }

// neededBlockSize returns the payload with which the chain outruns the load. A view takes the time to
// send its block, and a fixed time for its votes, so only large blocks keep the uplinks busy enough.
func (p *Plan) neededBlockSize() float64 {
	busy := min(spareFactor*float64(p.Load)*float64(p.Payload)/p.linkRate(), 1)
	fixed := p.Spec.BlockTime().At(p.Timing()).Seconds()*p.linkRate() + float64(p.voteBytes()+proposalBytes)
	return fixed*busy/(1-busy) + float64(p.Payload)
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
