package va

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"simplexlab/wire"
)

func TestRecallKeepsPromises(t *testing.T) {
	playAll(t, []script{
		{"third strong", "commit", []step{
			{hear(wire.Vote, x, 2, 3, 4), "candidate x, prepared x, commit x"},
			{restart, ""},
			{request, ""},
		}},
		{"third strong", "candidate ⊥", []step{
			{request, "candidate ⊥"},
			{restart, ""},
			{hear(wire.Vote, x, 2, 3, 4), "candidate x, prepared x"},
		}},
		{"strong fast minimmit", "vote", []step{{vote(x), "vote x"}, {restart, ""}, {request, ""}}},
		{"minimmit", "nullify", []step{{request, "nullify"}, {restart, ""}, {vote(x), ""}}},
		{"sync", "ready, with the timer set anew", []step{
			{request, "timer 150ms"},
			{hear(wire.Vote, x, 2, 3, 4), "ready x"},
			{restart, ""},
			{request, "timer 150ms"},
			{expire, ""},
		}},
		{"simplex", "dummy vote", []step{
			{request, "vote ⊥"},
			{restart, ""},
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x"},
		}},
		{"simplex", "finalize, and the block that it is for", []step{
			{hear(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x, finalize"},
			{restart, ""},
			{request, ""},
			{hear(wire.Finalize, bot, 1, 2, 3), "committed x"},
		}},
	})
}

// randomActions returns a vote, a request and the timer, in that order, among messages from anyone.
func randomActions(random *rand.Rand, r *rig) []action {
	var actions []action
	for kind := wire.Vote; kind.Counted(); kind++ {
		for _, a := range []wire.Value{x, y, bad, bot} {
			for p := range wire.FirstN(r.engine.config.N).All() {
				if !r.engine.vocabulary.Has(Claim{kind, a}) || a != x && random.IntN(2) == 0 {
					continue
				}
				actions = append(actions, func(r *rig) []Output {
					outputs, _ := r.engine.Receive(r.in, p, r.message(p, kind, a)) // some are rightly refused
					return r.log(outputs)
				})
			}
		}
	}
	random.Shuffle(len(actions), reflect.Swapper(actions))
	at := 0
	for _, call := range []action{vote(x), request, expire} {
		at += random.IntN(len(actions) - at + 1)
		actions = slices.Insert(actions, at, call)
		at++
	}
	return actions
}

// forRandomRuns stops each of many random runs at a random point, and hands over the rest.
func forRandomRuns(t *testing.T, test func(r *rig, done, rest []action)) {
	for _, p := range Builtin() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			r := smallest(t, p.Spec().Name)
			for seed := range uint64(200) {
				random := rand.New(rand.NewPCG(seed, 0))
				r.in, r.journal = r.engine.Open(testView), nil
				actions := randomActions(random, r)
				cut := random.IntN(len(actions) + 1)
				r.perform(actions[:cut])
				if test(r, actions[:cut], actions[cut:]); t.Failed() {
					t.Fatalf("with seed %d", seed)
				}
			}
		})
	}
}

func (r *rig) perform(actions []action) string {
	start := len(r.journal)
	for _, do := range actions {
		do(r)
	}
	return spell(r.journal[start:])
}

func outcome(in *Instance) string {
	var outputs []Output
	for _, a := range in.Prepared() {
		outputs = append(outputs, Output{Kind: Prepared, Message: wire.Message{Value: a}})
	}
	if in.Disabled() {
		outputs = append(outputs, Output{Kind: Disabled})
	}
	if a, ok := in.Committed(); ok {
		outputs = append(outputs, Output{Kind: Committed, Message: wire.Message{Value: a}})
	}
	return spell(outputs)
}

func TestRestartedInstanceNeverRepeatsOrContradictsItself(t *testing.T) {
	contradictions := [][2]string{
		{"commit x", "commit y"}, {"commit x", "candidate y"}, {"commit x", "candidate ⊥"},
		{"commit y", "candidate x"}, {"commit y", "candidate ⊥"},
		{"vote ⊥", "finalize"}, {"committed x", "committed y"},
	}
	forRandomRuns(t, func(r *rig, done, rest []action) {
		before := outcome(r.in)
		restart(r)
		if after := outcome(r.in); after != before {
			r.t.Errorf("the restart turned %q into %q", before, after)
		}
		r.perform(rest)
		r.perform(done) // sent again, and late
		seen := map[string]bool{}
		for _, out := range r.journal {
			if seen[spellOne(out)] && out.Kind != SetTimer {
				r.t.Errorf("%s twice", spellOne(out))
			}
			seen[spellOne(out)] = true
		}
		for _, pair := range contradictions {
			if seen[pair[0]] && seen[pair[1]] {
				r.t.Errorf("both %s and %s", pair[0], pair[1])
			}
		}
	})
}

func TestCopyBehavesAlikeAndSharesNothing(t *testing.T) {
	forRandomRuns(t, func(r *rig, done, rest []action) {
		branch := func() *rig {
			engine := r.engine.Clone()
			return &rig{t: r.t, keys: r.keys, engine: engine, in: engine.Copy(r.in)}
		}
		alike, astray := branch(), branch()
		rest = slices.Concat(rest, done)
		want := r.perform(rest)
		signatures, progress := slices.Clone(r.in.Signatures(wire.Vote, x)), r.in.Progress()

		reversed := slices.Clone(rest)
		slices.Reverse(reversed)
		astray.perform(reversed)
		if !reflect.DeepEqual(r.in.Signatures(wire.Vote, x), signatures) || !slices.Equal(r.in.Progress(), progress) {
			r.t.Error("running the copy changed the original")
		}
		if got := alike.perform(rest); got != want || outcome(alike.in) != outcome(r.in) {
			r.t.Errorf("the copy did %q, and the original %q", got, want)
		}
	})
}

func TestProgress(t *testing.T) {
	r := smallest(t, "fast")
	vote(x)(r)
	hear(wire.Vote, y, 2, 3, 4)(r)
	var got []Progress
	for _, p := range r.in.Progress() {
		p.Means = ""
		got = append(got, p)
	}
	voters := wire.SetOf(2, 3, 4)
	want := []Progress{
		{Rule: "vote-quorum", Claim: Claim{wire.Vote, y}, Senders: voters, Need: 5},
		{Rule: "vote-support", Claim: Claim{wire.Vote, y}, Senders: voters, Need: 3, Fired: true},
		{Rule: "invalid-support", Claim: Claim{Kind: wire.Vote}, Unheard: true, Need: 3},
		{Rule: "dissent", Claim: Claim{Kind: wire.Disable}, Dissent: true, Senders: voters, Need: 3, Fired: true},
		{Rule: "disable-quorum", Claim: Claim{Kind: wire.Disable}, Need: 3},
		{Rule: "ready-relay", Claim: Claim{Kind: wire.Ready}, Unheard: true, Need: 2},
		{Rule: "ready-quorum", Claim: Claim{Kind: wire.Ready}, Unheard: true, Need: 3},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}
