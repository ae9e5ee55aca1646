package cluster_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// attack is a run in which p2 follows a strategy.
type attack struct {
	*tape
	plan *scenario.Plan
}

// sent returns what p2 sent of a kind, or of any kind if that is Malformed.
func (a attack) sent(kind wire.Kind) []replica.Event {
	return a.where(func(e *replica.Event) bool {
		return e.Kind == replica.Sent && e.Party == 2 && (kind == wire.Malformed || e.Packet.Kind == kind)
	})
}

// heard reports whether another party's rules took in such a message from p2.
func (a attack) heard(wanted func(*wire.Packet) bool) bool {
	return len(a.where(func(e *replica.Event) bool {
		return e.Kind == replica.Received && e.From == 2 && e.Party != 2 && wanted(e.Packet)
	})) > 0
}

func (a attack) refused(reason string) bool {
	return len(a.where(func(e *replica.Event) bool {
		return e.Kind == replica.Rejected && e.From == 2 && e.Party != 2 && strings.Contains(e.Rule, reason)
	})) > 0
}

// ledViews counts the views of p2 in which p1 had an event of this kind.
func (a attack) ledViews(kind replica.EventKind) int {
	return len(slices.DeleteFunc(a.of(kind, 1), func(e replica.Event) bool { return a.plan.Leaders.Of(e.View) != 2 }))
}

// twoValues reports whether p2 sent a kind for two values in one view.
func (a attack) twoValues(kind wire.Kind) bool {
	first := map[wire.View]wire.Value{}
	for _, e := range a.sent(kind) {
		if x := e.Packet.Value; !x.IsBot() && first[e.View].IsBot() {
			first[e.View] = x
		} else if !x.IsBot() && x != first[e.View] {
			return true
		}
	}
	return false
}

func (a attack) vocabulary() va.Vocabulary {
	return va.VocabularyOf(a.plan.Protocol.Rules(a.plan.N, a.plan.F))
}

// effects says, for each strategy, what must be seen of it.
var effects = map[scenario.Strategy]func(a attack) bool{
	scenario.Passive: func(a attack) bool { return a.ledViews(replica.Committed) > 0 && !a.twoValues(wire.Vote) },
	scenario.Silent: func(a attack) bool {
		return len(a.sent(wire.Malformed)) == 0 && len(a.of(replica.Delivered, 2)) > 0 && a.ledViews(replica.Disabled) > 0
	},
	scenario.Equivocate: func(a attack) bool {
		for kind, values := range a.vocabulary() {
			if values&va.Valid != 0 && !a.twoValues(wire.Kind(kind)) {
				return false
			}
		}
		votes := map[wire.Value]bool{} // of correct parties, in the first view that p2 leads
		for _, e := range a.where(func(e *replica.Event) bool { return e.Kind == replica.Voted && e.View == 2 && e.Party != 2 }) {
			votes[e.Value] = true
		}
		return len(votes) == 2
	},
	scenario.Invalid: func(a attack) bool {
		return a.heard(func(p *wire.Packet) bool { return p.Block != nil && !kv.Valid(p.Block.Payload) }) &&
			slices.ContainsFunc(a.of(replica.Voted, 1), func(e replica.Event) bool { return e.Value.Invalid }) &&
			a.ledViews(replica.Prepared) == 0 && a.ledViews(replica.Disabled) > 0
	},
	scenario.Stale: func(a attack) bool {
		return a.heard(func(p *wire.Packet) bool { return p.Block != nil && kv.Valid(p.Block.Payload) }) &&
			a.ledViews(replica.Voted) == 0 && a.ledViews(replica.Disabled) > 0
	},
	scenario.Withhold: func(a attack) bool {
		helped := map[wire.Set]bool{}
		for _, e := range a.sent(wire.Vote) {
			helped[e.To] = true
		}
		return len(helped) > 1 && !helped[a.plan.Parties().Without(2)]
	},
	scenario.Disable: func(a attack) bool {
		for kind, values := range a.vocabulary() {
			kind := wire.Kind(kind)
			if values&va.Bot != 0 && kind != wire.Finalize && !a.heard(func(p *wire.Packet) bool { return p.Kind == kind && p.Value.IsBot() && p.View == 3 }) {
				return false
			}
		}
		return len(a.sent(wire.Propose)) == 0 && a.ledViews(replica.Disabled) > 0
	},
	scenario.Flood: func(a attack) bool {
		return len(a.of(replica.Parked, 1)) > 0 && a.refused("too many requests") && (a.refused("too many values") || a.refused("equivocator"))
	},
	scenario.Garbage: func(a attack) bool {
		if a.plan.Spec.Signed {
			return a.refused("malformed") && a.refused("bad signature") && a.refused("repeated or unknown signer")
		}
		return a.refused("malformed") && a.refused("not a message of this protocol")
	},
	scenario.Liar: func(a attack) bool {
		return a.heard(isFalseReport) && len(a.of(replica.Synced, 3)) == 0 &&
			a.refused("not asked for") && a.ledViews(replica.Committed) > 0
	},
	scenario.Twin: func(a attack) bool {
		return a.twoValues(wire.Propose) && a.twoValues(wire.Vote) && a.refused("a second proposal")
	},
	scenario.Forge: func(a attack) bool {
		clients := a.plan.ClientKeys().Verifier()
		return a.heard(func(p *wire.Packet) bool {
			return p.Block != nil && kv.Valid(p.Block.Payload) && !clients.Valid(p.Block.Payload)
		}) &&
			a.ledViews(replica.Prepared) == 0 && a.ledViews(replica.Disabled) > 0
	},
	scenario.Censor: func(a attack) bool {
		carried := map[bool]int{} // by whether p2 led the view
		for _, e := range a.of(replica.Delivered, 1) {
			carried[a.plan.Leaders.Of(e.View) == 2] += len(e.Delivery.Block.Payload)
		}
		return a.ledViews(replica.Committed) > 0 && carried[true] == 0 && carried[false] > 0
	},
	scenario.Random: func(a attack) bool {
		return a.twoValues(wire.Vote) && a.refused("malformed") && len(a.sent(wire.Propose)) > 0 &&
			slices.ContainsFunc(a.sent(wire.Malformed), func(e replica.Event) bool { return e.Twin })
	},
}

// isFalseReport knows a liar's checkpoint by its view, which no test reaches.
func isFalseReport(p *wire.Packet) bool { return p.Kind == wire.Checkpoint && p.View > 1_000_000 }

// provocation makes p3 ask for blocks and for lost messages, which gives a liar its chance.
var provocation = []string{"drop all -> p3 kind propose,body view 4", "at view 6 restart p3", "at view 24 heal"}

func TestEachStrategyAttacksEachProtocol(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, strategy := range scenario.Strategies() {
			script := []string{"corrupt p2 " + string(strategy)}
			if strategy == scenario.Liar {
				script = append(script, provocation...)
			}
			settings := "duration=5s protocol=" + spec.Name
			if strategy == scenario.Forge || strategy == scenario.Censor {
				settings += " load=100"
			}
			plan := planOf(t, settings, script...)
			if _, tape := record(t, plan); !effects[strategy](attack{tape, plan}) {
				t.Errorf("%s did not have its effect", strategy)
			}
		}
	})
}

func TestTheBoundsHoldUnderEachStrategy(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, strategy := range scenario.Strategies() {
			for f, parties := range map[int]string{1: "p2", 2: "p2,p3"} {
				plan := planOf(t, fmt.Sprintf("duration=4s load=100 protocol=%s f=%d", spec.Name, f), "corrupt "+parties+" "+string(strategy))
				r := runWith(t, plan, cluster.Options{})
				latency, gap := spec.WorstCase().At(plan.Timing()), spec.Gap(f, plan.Timing(), plan.Timeout)
				if !r.OK || !r.Guarantees.Liveness.Holds || r.Height < 15 || r.Transactions < 300 || r.CommitLatency.Max > latency || r.BlockTime.Max > gap {
					t.Errorf("%s %s: height %d, %d transactions, latency %v of %v, gap %v of %v, violations %+v",
						parties, strategy, r.Height, r.Transactions, r.CommitLatency.Max, latency, r.BlockTime.Max, gap, r.Violations)
				}
			}
		}
	})
}

func TestOneTooManyEquivocatorsBreakEachProtocol(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		r := runWith(t, planOf(t, "protocol="+spec.Name, "corrupt p1,p2 equivocate"), cluster.Options{})
		if r.OK || r.Guarantees.Safety.Holds || !r.Violations[0].Property.Safety() {
			t.Errorf("violations %+v under %+v", r.Violations, r.Guarantees)
		}
	})
}

func TestTransactionsThatALeaderRepeatsAreAppliedOnce(t *testing.T) {
	report, tape := record(t, planOf(t, "duration=10s load=200", "corrupt p2 equivocate"))
	var carried, applied uint64
	for _, e := range tape.of(replica.Delivered, 1) {
		for batch := range kv.Batches(e.Delivery.Block.Payload) {
			carried += batch.Count
		}
		for _, span := range e.Delivery.Applied {
			applied += span.Count
		}
	}
	if carried <= applied || applied < report.Transactions || applied > 2000 || applied < 1900 {
		t.Errorf("blocks carried %d transactions and p1 applied %d, of 2000", carried, applied)
	}
}
