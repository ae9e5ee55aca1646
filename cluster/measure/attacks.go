package measure

import (
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The strategies seldom reach the worst case, because that takes timing. A corrupt leader leaves its
// view one vote short, and then lets a single party, its favourite, finish. The others follow up to
// d_t later. If the favourite leads next, its block waits that long for their votes. If it does not,
// and finishes just as the timers run out, the next proposal comes as late as it can.
//
// How many votes are "one short" differs between protocols, so every count is tried. That way the
// attack needs no knowledge of the protocol, and works on a user's own.

const (
	attacker     wire.Party = 2
	attackedView wire.View  = 2
)

// headStart is one way to play the attack.
type headStart struct {
	voters    wire.Set // get the block at once
	helped    wire.Set // get the leader's vote at once
	favourite wire.Party
	finish    time.Duration // when the favourite is sent everything, from the start of the view
}

// headStarts returns the scripts of all ways to play it.
func headStarts(plan *scenario.Plan) [][]scenario.Action {
	const settled = 5 // in δ: what the first messages set off is over by then
	var scripts [][]scenario.Action
	for _, h := range []headStart{
		{favourite: attacker + 1, finish: settled * plan.Delay},
		{favourite: attacker - 1, finish: plan.Timeout - plan.Delay},
	} {
		for voter := range plan.Parties().Without(attacker).Without(h.favourite).All() {
			h.voters.Add(voter)
			for _, h.helped = range []wire.Set{{}, wire.SetOf(h.voters.First())} {
				scripts = append(scripts, h.script(plan))
			}
		}
	}
	return scripts
}

func (h headStart) script(plan *scenario.Plan) []scenario.Action {
	script := []scenario.Action{corrupt(wire.SetOf(attacker), scenario.Silent)}
	vocabulary := va.VocabularyOf(plan.Protocol.Rules(plan.N, plan.F))
	someBlock := wire.Value{Digest: wire.Genesis()}
	send := func(after time.Duration, kind wire.Kind, to wire.Set) {
		if !to.Empty() && (kind == wire.Propose || vocabulary.Has(va.Claim{Kind: kind, Value: someBlock})) {
			script = append(script, scenario.Action{
				When: scenario.Moment{View: attackedView, Time: after}, Verb: scenario.Send, Parties: wire.SetOf(attacker),
				Speech: scenario.Speech{Kind: kind, View: attackedView, Value: "A", To: to},
			})
		}
	}
	send(plan.Delay, wire.Propose, h.voters)
	send(plan.Delay, wire.Vote, h.helped)
	send(h.finish, wire.Propose, wire.SetOf(h.favourite))
	for kind := wire.Vote; kind.Counted(); kind++ {
		send(h.finish, kind, wire.SetOf(h.favourite))
	}
	return script
}

func corrupt(parties wire.Set, strategy scenario.Strategy) scenario.Action {
	return scenario.Action{Verb: scenario.Corrupt, Parties: parties, Strategy: strategy}
}
