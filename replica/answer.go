package replica

import (
	"simplexlab/replica/internal/repair"
	"simplexlab/wire"
)

// Requests wait in one queue, and every byte of an answer is charged to its asker: see [repair.Budget].

const (
	// probesPerTick is how many probes of one party are answered in a tick. They do not wait in the
	// queue, since the asker times them.
	probesPerTick = 4
	// The most bytes of messages that one answer repeats, without and with a limit on the uplink.
	maxRepeated       = 256 << 10
	maxRepeatedNarrow = 64 << 10
	// reportsInTurn is how many checkpoints an answer reports beside the oldest and the newest.
	reportsInTurn = 8
	// pinTicks is how long a snapshot is kept for an asker that names one that is gone.
	pinTicks = 4
	// leaseTicks is how long a request keeps this party from retiring what the asker needs.
	leaseTicks = 16
)

const reasonTooOften = "too many requests"

// guest is what a party keeps for another that is catching up.
type guest struct {
	probes, probedAt int
	reportedAt, turn int

	pin      *checkpoint // outlives its retirement, so that a slow transfer can finish
	pinnedAt int
	lease    wire.View // the guest needs the blocks after this view
	leasedTo int       // until this tick
}

func (r *Replica) onAsk(from wire.Party, p *wire.Packet) {
	g, q := &r.peers[from-1].guest, p.Request
	if g.probedAt != r.ticks {
		g.probes, g.probedAt = 0, r.ticks
	}
	isProbe := q.From == q.Until
	if isProbe && g.probes == probesPerTick || !isProbe && !r.budget.Queue(from, p) {
		r.reject(from, p, reasonTooOften)
		return
	}
	r.accept(from, p)
	r.keepFor(g, q)
	if q.Help {
		r.help(from, q)
	}
	if isProbe {
		g.probes++
		r.endAnswer(from, q, q.Until)
	}
}

// keepFor holds back what an asker is about to fetch: the blocks that it lacks, or else a snapshot
// and the blocks after it. Otherwise a fast chain would retire them before a slow asker had them.
func (r *Replica) keepFor(g *guest, q *wire.Request) {
	switch named := r.checkpointAt(q.Snapshot); {
	case q.Snapshot == 0:
		g.pin = nil
	case named != nil:
		g.pin, g.pinnedAt = named, r.ticks
	case g.pin != nil && g.pin.View == q.Snapshot:
		g.pinnedAt = r.ticks
	case g.pin == nil || g.pin.View < q.Need || r.ticks > g.pinnedAt+pinTicks:
		g.pin, g.pinnedAt = r.newestCheckpoint(), r.ticks
	}
	g.lease, g.leasedTo = before(q.Need, 1), r.ticks+leaseTicks
	if g.pin != nil {
		g.lease = g.pin.View
	}
}

func (r *Replica) onFetch(from wire.Party, p *wire.Packet) {
	if !r.budget.Queue(from, p) {
		r.reject(from, p, reasonTooOften)
		return
	}
	r.accept(from, p)
	r.due = true
}

func (r *Replica) sendAnswers() {
	for {
		switch asker, request := r.budget.Next(r.now); {
		case request == nil:
			return
		case request.Kind == wire.Fetch:
			r.answer(r.fetched(asker, request), asker)
		default:
			r.endAnswer(asker, request.Request, r.repeat(asker, request.Request))
		}
	}
}

func (r *Replica) answer(p *wire.Packet, asker wire.Party) *Event {
	r.budget.Charge(asker, len(p.Bytes), r.now)
	return r.send(p, wire.SetOf(asker))
}

// fetched returns the answer to a Fetch: a block, a piece of a snapshot, or a refusal.
func (r *Replica) fetched(asker wire.Party, fetch *wire.Packet) *wire.Packet {
	digest := fetch.Value.Digest
	if b := r.chain.bodies[digest]; b != nil {
		return wire.Pack(wire.Carrying(wire.Body, b))
	}
	for _, c := range [...]*checkpoint{r.peers[asker-1].guest.pin, r.checkpointAt(fetch.View), r.newestCheckpoint()} {
		if c == nil {
			continue
		}
		if piece := c.snapshot.Find(digest); piece != nil {
			return wire.Pack(wire.Message{Kind: wire.Snapshot, View: fetch.View, Value: fetch.Value, State: wire.NewState(0, piece)})
		}
	}
	return r.status(wire.Request{Role: wire.Refuses, Lacks: digest})
}

// repeat sends the messages that an asker has not heard, and returns the first view that it left out.
func (r *Replica) repeat(asker wire.Party, q *wire.Request) wire.View {
	if q.From <= r.floor {
		return r.floor + 1
	}
	until := min(q.From+repair.MaxSpan, wire.MaxView)
	if q.Until > q.From {
		until = min(until, q.Until)
	}
	limit := maxRepeated
	if r.config.Uplink > 0 {
		limit = int(min(maxRepeatedNarrow, float64(repair.Rate(r.config.Uplink))*r.config.Bound.Seconds()))
	}
	var room [8]*wire.Packet
	var heard repair.Heard
	number, text, bytes := q.From, []byte(q.Heard), 0
	for ; number < until && bytes <= limit; number++ {
		heard, text = repair.NextHeard(text)
		if v := r.views[number]; v != nil {
			for _, p := range heard.Missing(room[:0], v.sent) {
				p = p.Whole()
				r.answer(p, asker).Again = true
				bytes += len(p.Bytes)
			}
		}
	}
	if bytes > 0 {
		r.note(RuleResend, q.From, asker)
	}
	return number
}

// endAnswer tells an asker of this party's checkpoints, and how far its request has been met.
func (r *Replica) endAnswer(asker wire.Party, q *wire.Request, until wire.View) {
	g := &r.peers[asker-1].guest
	end := wire.Request{Role: wire.Answers, From: q.From, Until: until, Stamp: q.Stamp}
	if g.pin != nil {
		end.Snapshot = g.pin.View
		if g.pin.View != q.Snapshot {
			r.answer(g.pin.report, asker).Again = true
		}
	}
	if g.reportedAt != r.ticks {
		g.reportedAt = r.ticks
		r.reportAgain(asker, min(q.Need, q.Retired+r.window()+1))
	}
	r.answer(r.status(end), asker)
}

// reportAgain reports the checkpoints from a view on. Of many, it takes a few in turn.
func (r *Replica) reportAgain(asker wire.Party, from wire.View) {
	first, _ := r.findCheckpoint(from)
	useful, g := r.checkpoints[first:], &r.peers[asker-1].guest
	for i, c := range useful {
		if i == 0 || i == len(useful)-1 || (i+g.turn)%len(useful) < reportsInTurn {
			r.answer(c.report, asker).Again = true
		}
	}
	g.turn += reportsInTurn
}
