// Package va owns view agreement: the interface that a protocol implements, the engine that counts
// messages and runs its rules, and the six protocols of the paper, one file each.
//
// A protocol is a table of rules, as in the paper's figures. It keeps no state of its own. Each
// private variable of a figure is a question about what the party has sent, and the [Instance]
// answers it. That is why any protocol can be journaled, restarted, copied and explained on screen
// with no further code.
package va

import (
	"time"

	"simplexlab/wire"
)

// Protocol is a view agreement protocol.
type Protocol interface {
	// Spec declares what the protocol needs and promises.
	Spec() Spec
	// Rules returns at most [MaxRules] rules for n parties of which f may be Byzantine. When several
	// apply at once, they run in this order.
	Rules(n, f int) []Rule
}

// Builtin returns the six protocols of the paper.
func Builtin() []Protocol {
	return []Protocol{third{}, strong{}, fast{}, syncQuarter{}, minimmit{}, simplex{}}
}

// Find returns the protocol of that name, or nil.
func Find(protocols []Protocol, name string) Protocol {
	for _, p := range protocols {
		if p.Spec().Name == name {
			return p
		}
	}
	return nil
}

// Spec is what a protocol declares about itself. The view timeout and every latency bound follow
// from it.
type Spec struct {
	Name  string // one lower-case word, for the protocol setting
	About string // one line

	Resilience         int  // the protocol needs n ≥ Resilience·f + 1
	Signed             bool // counted messages are signed, and can be forwarded in certificates
	StronglyUnanimous  bool // a request to disable after voting cannot prevent a commit
	IgnoreEquivocators bool // a party seen to vote for two values drops out of all vote counts

	// Lag is the paper's lag bound T. A protocol that has one is safe only under synchrony.
	Lag Delay
	// ExtraLag is what [WithLag] adds to Lag, and with it to the timer and the fallback delay.
	// A protocol leaves it at zero.
	ExtraLag time.Duration

	// The worst-case delays d_p, d_c, d_f, d_t and d_t^s.
	Prepare, Commit, Fallback, Totality, SilentTotality Delay

	// MaxBroadcasts bounds what one correct party broadcasts in one view at the smallest n.
	MaxBroadcasts int
}

// Synchronous reports whether safety rests on every message arriving within Δ.
func (s Spec) Synchronous() bool { return s.Lag != Delay{} }

// MinParties returns the smallest n that tolerates f Byzantine parties.
func (s Spec) MinParties(f int) int { return s.Resilience*f + 1 }

// MaxFaults returns the largest f that n parties tolerate.
func (s Spec) MaxFaults(n int) int { return (n - 1) / s.Resilience }

// Timeout is the shortest view timeout that the paper allows (eq:consensus-timeout).
func (s Spec) Timeout() Delay {
	timeout := s.Totality.Plus(s.Totality)
	if !s.StronglyUnanimous {
		timeout = timeout.Plus(s.Prepare)
	}
	return Delay{Bounds: timeout.Hops + timeout.Bounds}
}

// The latency bounds of thm:consensus-latency follow.

// GoodCase bounds the commit latency of the first block.
func (s Spec) GoodCase() Delay { return Hops(1).Plus(s.Commit) }

// SteadyState bounds commit latency while Byzantine parties are silent.
func (s Spec) SteadyState() Delay { return s.SilentTotality.Plus(s.Commit) }

// WorstCase bounds the commit latency of a correct leader's block under any attack.
func (s Spec) WorstCase() Delay { return s.Totality.Plus(s.Commit) }

// BlockTime bounds the average time between proposals when nothing fails.
func (s Spec) BlockTime() Delay { return Hops(1).Plus(s.Prepare) }

// Gap bounds the time between two correct leaders' proposals with k faulty leaders in between.
func (s Spec) Gap(k int, timing Timing, timeout time.Duration) time.Duration {
	return s.Totality.Plus(s.Prepare).At(timing) + time.Duration(k)*s.ViewDuration(timing, timeout)
}

// ViewDuration bounds how long any view lasts once all are in it (cor:consensus-view-duration).
func (s Spec) ViewDuration(timing Timing, timeout time.Duration) time.Duration {
	return timeout + max(s.Fallback.At(timing)+s.ExtraLag, s.Totality.At(timing))
}

// Claim is what a counted message says: its kind and its value, which is ⊥ if the kind has none.
type Claim struct {
	Kind  wire.Kind
	Value wire.Value
}
