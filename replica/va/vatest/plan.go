package vatest

import (
	"math"
	"math/rand/v2"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

const (
	hop   = 10 * time.Millisecond // δ
	tick  = hop / 10              // a coarse clock makes events coincide often
	never = time.Duration(math.MaxInt64)
)

// plan is all that a seed decides. A run follows from it alone.
type plan struct {
	size
	network
	correct, byzantine wire.Set
	inputs             []input // of the correct parties
	attacks            []attack
}

// input holds the calls that one correct party makes. It never votes after its request.
type input struct {
	party             wire.Party
	value             wire.Value
	voteAt, requestAt time.Duration // or never
}

func newPlan(c *cluster, seed uint64) *plan {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	p := &plan{size: c.size}
	faults := pick(d, c.f, c.f, c.f, d.IntN(c.f+1))
	p.correct = wire.FirstN(c.n - faults)
	p.byzantine = wire.FirstN(c.n).Minus(p.correct)

	bound := pick(d, hop, 2*hop, 5*hop)
	span := pick(d, 0, hop, 3*hop, 3*bound, 8*bound) // over which the calls are spread
	p.network = newNetwork(d, seed, c, bound, span)
	p.inputs = newInputs(d, p.correct, span)
	if d.chance(0.3) {
		span += 3 * hop
		p.inputs[d.IntN(len(p.inputs))].straggle(span)
	}
	if c.spec.Synchronous() {
		limitLag(p.inputs, c.spec.Lag.At(va.Timing{Delay: bound, Bound: bound}))
	}
	horizon := pick(d, span, max(span, p.calm), span+4*bound) + 4*hop // the last reaches past timers
	p.attacks = newAttacks(d, c, p, horizon)
	return p
}

// newInputs draws the habits of a run first and each party's calls from those. Independent draws
// would seldom meet the premises "all vote alike" and "all request disabling".
func newInputs(d dice, correct wire.Set, span time.Duration) []input {
	ballots := pick(d,
		[]wire.Value{valueX},
		[]wire.Value{valueX},
		[]wire.Value{valueX},
		[]wire.Value{valueX, valueY},
		[]wire.Value{valueX, valueY},
		[]wire.Value{valueX, valueX, valueX, valueY},
		[]wire.Value{valueX, valueY, valueZ, invalid},
		[]wire.Value{invalid, invalid, valueX},
		[]wire.Value{invalid},
	)
	voting, requesting := pick(d, 1, 1, 1, 0.8, 0.6, 0.2), pick(d, 0, 0.3, 0.7, 1, 1)
	evenly := d.chance(0.5) // a tie leaves the outcome to the Byzantine votes
	var inputs []input
	for party := range correct.All() {
		in := input{party: party, voteAt: never, requestAt: never}
		start := d.upTo(span)
		if d.chance(voting) {
			in.value, in.voteAt = pick(d, ballots...), start
			if evenly {
				in.value = ballots[int(party)%len(ballots)]
			}
		}
		if d.chance(requesting) {
			in.requestAt = start + pick(d, 0, d.upTo(2*hop), d.upTo(span))
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// straggle moves a party's calls to one late instant. Declared delays run from the last call, so
// they are at their longest when everything waits for it.
func (in *input) straggle(at time.Duration) {
	if in.voteAt != never {
		in.voteAt = at
	}
	if in.requestAt != never {
		in.requestAt = at
	}
}

// limitLag moves each vote that comes too long after the first request to the last legal instant.
func limitLag(inputs []input, lag time.Duration) {
	first := never
	for _, in := range inputs {
		first = min(first, in.requestAt)
	}
	for i := range inputs {
		if in := &inputs[i]; in.voteAt != never && in.voteAt-first > lag {
			in.voteAt = first + lag
		}
	}
}

type dice struct{ *rand.Rand }

func (d dice) chance(p float64) bool { return d.Float64() < p }

// upTo returns a whole number of ticks from 0 to limit.
func (d dice) upTo(limit time.Duration) time.Duration {
	return time.Duration(d.Int64N(int64(limit/tick)+1)) * tick
}

// subset keeps each party with probability p.
func (d dice) subset(parties wire.Set, p float64) wire.Set {
	var kept wire.Set
	for party := range parties.All() {
		if d.chance(p) {
			kept.Add(party)
		}
	}
	return kept
}

func pick[T time.Duration | int | float64 | wire.Value | []wire.Value](d dice, choices ...T) T {
	return choices[d.IntN(len(choices))]
}
