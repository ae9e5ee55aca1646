package va

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"simplexlab/wire"
)

// The cases run at three sizes: the smallest n for f=1, the smallest for f=2, and n=15 with f=2,
// where f+1, 2f+1, ⌈2n/3⌉, n−2f and n−f are 3, 5, 10, 11 and 13.
func testSizes(spec Spec) [3][2]int {
	return [3][2]int{{spec.MinParties(1), 1}, {spec.MinParties(2), 2}, {15, 2}}
}

// thresholdCase says after how many senders of one message a rule runs, and what it then does.
type thresholdCase struct {
	protocols, rule string
	before          action
	kind            wire.Kind
	value           wire.Value
	need            [3]int // at each of the sizes, or notAtAll
	want            string
}

var notAtAll [3]int

var thresholdCases = []thresholdCase{
	// n = 4, 7, 15
	{"third strong", "vote-quorum", nil, wire.Vote, x, [3]int{3, 5, 13}, "prepared x, commit x"},
	{"third strong", "vote-quorum", nil, wire.Vote, bad, notAtAll, ""},
	{"third strong", "commit-quorum", nil, wire.Commit, x, [3]int{3, 5, 13}, "prepared x, committed x"},
	{"third strong", "commit-quorum", nil, wire.Commit, bad, notAtAll, ""},
	{"third strong", "vote-support", nil, wire.Vote, x, [3]int{2, 3, 3}, "candidate x"},
	{"third strong", "vote-support", nil, wire.Vote, bad, notAtAll, ""},
	{"third strong", "candidate-quorum", nil, wire.Candidate, x, [3]int{3, 5, 5}, "ready x"},
	{"third strong", "candidate-quorum", nil, wire.Candidate, bot, [3]int{3, 5, 5}, "ready ⊥"},
	{"strong", "invalid-support", nil, wire.Vote, bad, [3]int{2, 3, 3}, "candidate ⊥"},
	{"strong", "invalid-support", nil, wire.Vote, x, notAtAll, ""},
	{"strong", "dissent", vote(x), wire.Vote, y, [3]int{2, 3, 3}, "candidate ⊥"},
	{"strong", "dissent", vote(x), wire.Candidate, bot, [3]int{2, 3, 3}, "candidate ⊥"},
	{"strong", "dissent", vote(x), wire.Candidate, y, notAtAll, ""},
	{"strong fast minimmit", "dissent", vote(x), wire.Vote, x, notAtAll, ""},
	{"strong fast minimmit", "dissent", nil, wire.Vote, y, notAtAll, ""},

	{"third strong fast sync", "ready-relay", nil, wire.Ready, x, [3]int{2, 3, 3}, "ready x"},
	{"third strong fast sync", "ready-relay", nil, wire.Ready, bot, [3]int{2, 3, 3}, "ready ⊥"},
	{"third strong fast sync", "ready-quorum", nil, wire.Ready, x, [3]int{3, 5, 5}, "prepared x"},
	{"third strong fast sync", "ready-quorum", nil, wire.Ready, bot, [3]int{3, 5, 5}, "disabled"},
	{"third strong fast sync", "ready-quorum", nil, wire.Ready, bad, notAtAll, ""},

	// n = 6, 11, 15
	{"fast", "vote-quorum", nil, wire.Vote, x, [3]int{5, 9, 13}, "prepared x, committed x"},
	{"fast", "vote-support", nil, wire.Vote, x, [3]int{3, 5, 5}, "ready x"},
	{"fast", "invalid-support", nil, wire.Vote, bad, [3]int{3, 5, 5}, "disable"},
	{"fast", "invalid-support", nil, wire.Vote, x, notAtAll, ""},
	{"fast", "dissent", vote(x), wire.Vote, y, [3]int{3, 5, 5}, "disable"},
	{"fast", "dissent", vote(x), wire.Disable, bot, [3]int{3, 5, 5}, "disable"},
	{"fast", "disable-quorum", nil, wire.Disable, bot, [3]int{3, 5, 5}, "ready ⊥"},
	{"fast sync", "vote-quorum", nil, wire.Vote, bad, notAtAll, ""},
	{"fast sync", "vote-support", nil, wire.Vote, bad, notAtAll, ""},

	// n = 5, 9, 15
	{"sync", "vote-quorum", nil, wire.Vote, x, [3]int{4, 7, 13}, "prepared x, committed x"},
	{"sync", "vote-support", nil, wire.Vote, x, [3]int{3, 5, 11}, "ready x"},

	// n = 6, 11, 15
	{"minimmit", "dissent", vote(x), wire.Vote, y, [3]int{3, 5, 5}, "nullify"},
	{"minimmit", "dissent", vote(x), wire.Nullify, bot, [3]int{3, 5, 5}, "nullify"},
	{"minimmit", "m-notarization", nil, wire.Vote, x, [3]int{3, 5, 5}, "cert(vote x), prepared x"},
	{"minimmit", "m-notarization", nil, wire.Vote, bad, notAtAll, ""},
	{"minimmit", "invalid-notarization", nil, wire.Vote, bad, [3]int{3, 5, 5}, "cert(vote bad), nullify"},
	{"minimmit", "invalid-notarization", nil, wire.Vote, x, notAtAll, ""},
	{"minimmit", "nullification", nil, wire.Nullify, bot, [3]int{3, 5, 5}, "cert(nullify), disabled"},
	{"minimmit", "l-notarization", nil, wire.Vote, x, [3]int{5, 9, 13}, "committed x"},
	{"minimmit", "l-notarization", nil, wire.Vote, bad, notAtAll, ""},

	// n = 4, 7, 15
	{"simplex", "notarization", nil, wire.Vote, x, [3]int{3, 5, 10}, "cert(vote x), prepared x"},
	{"simplex", "notarization", nil, wire.Vote, bad, [3]int{3, 5, 10}, "cert(vote bad)"},
	{"simplex", "dummy-notarization", nil, wire.Vote, bot, [3]int{3, 5, 10}, "cert(vote ⊥), disabled"},
	{"simplex", "cleared", nil, wire.Vote, x, [3]int{3, 5, 10}, "finalize"},
	{"simplex", "cleared", nil, wire.Vote, bot, [3]int{3, 5, 10}, "finalize"},
	{"simplex", "cleared", nil, wire.Vote, bad, notAtAll, ""},
	{"simplex", "finalization", allVote(x), wire.Finalize, bot, [3]int{3, 5, 10}, "committed x"},
	{"simplex", "finalization", allVote(bad), wire.Finalize, bot, notAtAll, ""},
	{"simplex", "finalization", nil, wire.Finalize, bot, notAtAll, ""},
}

func allVote(a wire.Value) action {
	return func(r *rig) []Output {
		return hear(wire.Vote, a, slices.Collect(wire.FirstN(r.engine.config.N).All())...)(r)
	}
}

// Every party sends the message in turn. The rule must run at the threshold, not before or again.
func TestThresholds(t *testing.T) {
	for _, c := range thresholdCases {
		for name := range strings.FieldsSeq(c.protocols) {
			for i, size := range testSizes(builtin(name).Spec()) {
				t.Run(fmt.Sprintf("%s/%s/%s/n=%d", name, c.rule, spellClaim(c.kind, c.value), size[0]), func(t *testing.T) {
					c.check(newRig(t, builtin(name), size[0], size[1]), c.need[i])
				})
			}
		}
	}
}

func (c thresholdCase) check(r *rig, need int) {
	if c.before != nil {
		c.before(r)
	}
	for p := range wire.FirstN(r.engine.config.N).All() {
		want := ""
		if int(p) == need {
			want = c.want
		}
		if got := outputsOf(c.rule, hear(c.kind, c.value, p)(r)); got != want {
			r.t.Errorf("with %d senders: got %q, want %q", p, got, want)
		}
	}
}

func outputsOf(rule string, outputs []Output) string {
	return spell(slices.DeleteFunc(slices.Clone(outputs), func(out Output) bool { return out.Rule != rule }))
}

// callCases cover the rules that have no threshold.
var callCases = []struct {
	protocols, rule string
	do              action
	want            string
}{
	{"third strong fast sync minimmit simplex", "vote", vote(x), "vote x"},
	{"third strong fast sync minimmit simplex", "vote", vote(bad), "vote bad"},
	{"third strong", "request-disable", request, "candidate ⊥"},
	{"fast", "request-disable", request, "disable"},
	{"sync", "request-disable", request, "timer 150ms"},
	{"sync", "timer", expire, "ready ⊥"},
	{"minimmit", "request-disable", request, "nullify"},
	{"simplex", "request-disable", request, "vote ⊥"},
}

func TestCalls(t *testing.T) {
	for _, c := range callCases {
		for name := range strings.FieldsSeq(c.protocols) {
			outputs := c.do(smallest(t, name))
			if got := spell(outputs); got != c.want || outputsOf(c.rule, outputs) != c.want {
				t.Errorf("%s: got %q, want %q from rule %s", name, got, c.want, c.rule)
			}
		}
	}
}

func TestEveryRuleHasACase(t *testing.T) {
	untested := map[string]bool{}
	for _, p := range Builtin() {
		for _, rule := range p.Rules(p.Spec().MinParties(1), 1) {
			untested[p.Spec().Name+"/"+rule.Name] = true
		}
	}
	mark := func(protocols, rule, want string) {
		for name := range strings.FieldsSeq(protocols) {
			key := name + "/" + rule
			if _, exists := untested[key]; !exists {
				t.Errorf("a case names %s, which is no rule", key)
			}
			untested[key] = untested[key] && want == ""
		}
	}
	for _, c := range thresholdCases {
		mark(c.protocols, c.rule, c.want)
	}
	for _, c := range callCases {
		mark(c.protocols, c.rule, c.want)
	}
	for key, missing := range untested {
		if missing {
			t.Errorf("no case makes %s run", key)
		}
	}
}
