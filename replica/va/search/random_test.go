package search

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

type worded[T any] struct {
	words string
	part  T
}

// randomProtocol draws a few rules for three parties, and also tells them in words.
func randomProtocol(seed uint64) (madeUp, string) {
	random := rand.New(rand.NewPCG(seed, 0))
	p := madeUp{spec: va.Spec{Signed: random.IntN(2) == 0, IgnoreEquivocators: random.IntN(2) == 0}}
	p.rules = append(p.rules, upon(va.VoteCall(), sendVote))
	var triggers []worded[va.Trigger]
	for need := 1; need <= 3; need++ {
		votes := worded[va.Trigger]{fmt.Sprint(need, " votes"), va.Quorum(wire.Vote, va.Valid, need)}
		triggers = append(triggers, votes, votes,
			worded[va.Trigger]{fmt.Sprint(need, " disable"), va.Quorum(wire.Disable, va.Bot, need)},
			worded[va.Trigger]{fmt.Sprint(need, " dissent"), va.Dissent(wire.Disable, need)})
	}
	triggers = append(triggers, worded[va.Trigger]{"request", va.DisableRequest()}, worded[va.Trigger]{"when", va.Condition()})
	if random.IntN(3) == 0 {
		p.spec.Lag, p.rules = lag, append(p.rules, upon(va.DisableRequest(), waitForVotes))
		timer := worded[va.Trigger]{"timer", va.TimerExpiry()}
		triggers = append(triggers, timer, timer, timer)
	}
	bodies := []worded[body]{{"clear", prepare}, {"commit", commit}, {"disable", disable}, {"send disable", sendDisable}, {"send finalize", sendFinalize}}
	if p.spec.Signed {
		bodies = append(bodies, worded[body]{"forward", forwardVotes})
	}
	guards := []worded[func(*va.Instance) bool]{
		{"not cleared", notCleared}, {"cleared", (*va.Instance).Cleared}, {"sent finalize", sentFinalize},
		{"no finalize", func(in *va.Instance) bool { return !sentFinalize(in) }},
		{"no disable", func(in *va.Instance) bool { return !in.SentAny(wire.Disable) }},
		{"no vote", func(in *va.Instance) bool { return !in.SentAny(wire.Vote) }},
		{"one disable heard", func(in *va.Instance) bool { return in.Count(wire.Disable, wire.Bot()) == 1 }},
		{"few votes heard", func(in *va.Instance) bool { return in.Count(wire.Vote, validBlocks[0]) < 2 }},
	}
	text := fmt.Sprintf("signed %v, drops equivocators %v, synchronous %v", p.spec.Signed, p.spec.IgnoreEquivocators, p.spec.Synchronous())
	for range 2 + random.IntN(4) {
		trigger, first, second := triggers[random.IntN(len(triggers))], bodies[random.IntN(len(bodies))], bodies[random.IntN(len(bodies))]
		rule := upon(trigger.part, first.part, second.part)
		text += fmt.Sprintf("\n%s: %s, %s", trigger.words, first.words, second.words)
		if guard := guards[random.IntN(len(guards))]; random.IntN(2) == 0 {
			rule, text = provided(rule, guard.part), text+", if "+guard.words
		}
		p.rules = append(p.rules, rule)
	}
	return p, text
}

// Whatever its rules are, a protocol is never proved to keep a property that real instances break,
// and the reductions of the walk change no verdict and no length.
func TestNoRandomProtocolIsProvedWrongly(t *testing.T) {
	seeds, limit, proved := uint64(20), 3000, 0
	if *thorough {
		seeds, limit = 1000, 30_000
	}
	for seed := range seeds {
		p, text := randomProtocol(seed)
		config := Config{Protocol: p, N: 3, F: 1, Values: 1, Only: properties[:], AnyCounterexample: true}
		r, err := Run(t.Context(), config, nil)
		if err != nil && strings.Contains(err.Error(), "equivocators are dropped") {
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		broken, _ := (&unreduced{protocol: p, n: 3, f: 1, values: valuesInPlay(1), limit: limit}).broken()
		for _, property := range r.Holding() {
			if proved++; broken&property.set() != 0 {
				t.Errorf("%s is said to hold", property)
			}
		}
		if compareWithEveryOrder(t, config, true); t.Failed() {
			t.Fatalf("with seed %d: %s", seed, text)
		}
	}
	if t.Logf("%d proofs", proved); proved < int(seeds) {
		t.Error("too little was proved for this test to mean much")
	}
}
