package va

import (
	"slices"
	"testing"

	"simplexlab/wire"
)

func TestEquivocation(t *testing.T) {
	playAll(t, []script{
		{"third strong", "both votes drop out, for good", []step{
			{hear(wire.Vote, x, 4), ""},
			{hear(wire.Vote, y, 4), ""},
			{refuse(errEquivocator, wire.Vote, x, 4), ""},
			{refuse(errEquivocator, wire.Vote, z, 4), ""},
			{hear(wire.Vote, y, 3), ""},
			{hear(wire.Vote, x, 2), ""},
			{hear(wire.Vote, x, 1), "candidate x"},
		}},
		{"sync", "the other verdict is another vote", []step{
			{hear(wire.Vote, x, 5), ""},
			{hear(wire.Vote, bad, 5), ""},
			{hear(wire.Vote, x, 2, 3), ""},
			{hear(wire.Vote, x, 4), "ready x"},
		}},
		{"strong", "an equivocator dissents only by candidate ⊥", []step{
			{vote(x), "vote x"},
			{hear(wire.Vote, y, 4), ""},
			{hear(wire.Vote, z, 4), ""},
			{hear(wire.Vote, y, 3), ""},
			{hear(wire.Candidate, bot, 4), "candidate ⊥"},
		}},
		{"fast", "both votes count", []step{
			{hear(wire.Vote, x, 2, 3, 6), "ready x"},
			{hear(wire.Vote, y, 4, 5, 6), "ready y"},
		}},
		{"minimmit", "both votes count", []step{
			{hear(wire.Vote, x, 2, 3, 6), "cert(vote x), prepared x"},
			{hear(wire.Vote, y, 4, 5, 6), "cert(vote y), prepared y"},
		}},
	})
}

func TestEquivocatorsAreNamed(t *testing.T) {
	for _, p := range Builtin() {
		r := smallest(t, p.Spec().Name)
		hear(wire.Vote, x, 3, 4)(r)
		hear(wire.Vote, y, 2, 4)(r)
		if p.Spec().Name == "simplex" {
			hear(wire.Vote, bot, 2, 3)(r) // a dummy vote contradicts no vote
		}
		if got := r.in.Equivocators(); got != wire.SetOf(4) {
			t.Errorf("%s: got %q, want p4", p.Spec().Name, got)
		}
	}
}

func TestMessagesThatDoNotCount(t *testing.T) {
	playAll(t, []script{
		{"third strong fast sync", "a repeat", []step{
			{hear(wire.Ready, x, 2), ""},
			{refuse(ErrDuplicate, wire.Ready, x, 2), ""},
		}},
		{"minimmit simplex", "a repeat", []step{{hear(wire.Vote, x, 2, 2, 2, 3), ""}}},
		{"third strong fast sync minimmit", "a dummy vote", []step{{refuse(errForeign, wire.Vote, bot, 2), ""}}},
		{"third strong", "commit ⊥", []step{{refuse(errForeign, wire.Commit, bot, 2), ""}}},
		{"third strong fast sync simplex", "another protocol's kind", []step{{refuse(errForeign, wire.Nullify, bot, 2), ""}}},
		{"third simplex", "a kind that is not counted", []step{{refuse(errForeign, wire.Propose, x, 2), ""}}},
		{"fast minimmit simplex", "a third vote", []step{
			{hear(wire.Vote, x, 2), ""},
			{hear(wire.Vote, y, 2), ""},
			{refuse(errTooMany, wire.Vote, z, 2), ""},
			{hear(wire.Vote, z, 3, 4), ""},
		}},
	})
}

func TestASenderGetsNValuesPerKind(t *testing.T) {
	r := smallest(t, "third")
	for i := range byte(4) {
		hear(wire.Ready, wire.Value{Digest: wire.Digest{9, i}}, 4)(r)
	}
	r.play(
		step{refuse(errTooMany, wire.Ready, x, 4), ""},
		step{hear(wire.Candidate, x, 2, 3, 4), "ready x"},
		step{hear(wire.Ready, bot, 3, 4), "ready ⊥"},
		step{hear(wire.Ready, x, 2, 3), ""},
	)
}

func TestSignedAndUnsignedDoNotMix(t *testing.T) {
	signed, unsigned := smallest(t, "simplex"), smallest(t, "third")
	unsigned.receive(2, signed.message(2, wire.Vote, x), errForeign)
	unsigned.receive(2, signed.certificate(wire.Vote, x, 2, 3, 4), errForeign)
	signed.receive(2, unsigned.message(2, wire.Vote, x), errSignature)
	signed.receive(2, signed.message(3, wire.Vote, x), errSignature)
	if unsigned.in.Count(wire.Vote, x)+signed.in.Count(wire.Vote, x) > 0 {
		t.Error("a refused vote was counted")
	}
}

func TestCertificatesCountWhole(t *testing.T) {
	playAll(t, []script{
		{"simplex", "with an equivocator's third vote", []step{
			{hear(wire.Vote, y, 4), ""},
			{hear(wire.Vote, z, 4), ""},
			{hearCert(wire.Vote, x, 2, 3, 4), "cert(vote x), prepared x, finalize"},
			{hearCert(wire.Vote, x, 1, 2, 3), ""},
			{hearCert(wire.Finalize, bot, 2, 3, 4), "committed x"},
		}},
		{"minimmit", "with an equivocator's second vote, and adding up with others", []step{
			{hear(wire.Vote, y, 6), ""},
			{hearCert(wire.Vote, x, 4, 5, 6), "cert(vote x), prepared x"},
			{hear(wire.Vote, x, 4, 3), ""},
			{hearCert(wire.Vote, x, 2, 3, 4), "committed x"},
		}},
		{"minimmit", "an L-notarization holds an M-notarization", []step{
			{hearCert(wire.Vote, x, 2, 3, 4, 5, 6), "cert(vote x), prepared x, committed x"},
		}},
	})
}

func TestCertificateExposesAnEquivocator(t *testing.T) {
	r := smallest(t, "simplex")
	hear(wire.Vote, y, 4)(r)
	hearCert(wire.Vote, x, 2, 3, 4)(r)
	if got := r.in.Equivocators(); got != wire.SetOf(4) {
		t.Errorf("got %q, want p4", got)
	}
}

func TestBadCertificatesCountForNothing(t *testing.T) {
	for _, name := range []string{"minimmit", "simplex"} {
		r := smallest(t, name)
		n := r.engine.config.N
		good := wire.Statement{Kind: wire.Vote, View: testView, Value: x}
		by4 := func(s wire.Statement) []wire.Signature {
			return []wire.Signature{{Signer: 4, Bytes: r.keys.Signer(4).Sign(s)}}
		}
		elsewhere := wire.NewKeyring(wire.Ed25519, n+1, [32]byte{}) // the same keys, and one more
		tests := []struct {
			name string
			last []wire.Signature // after good ones of p2 and p3
			want error
		}{
			{"too few signers", nil, errShort},
			{"repeated signer", r.certificate(wire.Vote, x, 3).Cert.Signatures, errSigners},
			{"signer 0", []wire.Signature{{Signer: 0}}, errSigners},
			{"unknown signer", []wire.Signature{{Signer: wire.Party(n + 1)}}, errSigners},
			{"empty signature", []wire.Signature{{Signer: 4}}, errSignature},
			{"another party's signature", []wire.Signature{{Signer: 1, Bytes: by4(good)[0].Bytes}}, errSignature},
			{"another view", by4(wire.Statement{Kind: wire.Vote, View: testView + 1, Value: x}), errSignature},
			{"another kind", by4(wire.Statement{Kind: wire.Commit, View: testView, Value: x}), errSignature},
			{"another verdict", by4(wire.Statement{Kind: wire.Vote, View: testView, Value: bad}), errSignature},
			{"another cluster", []wire.Signature{{Signer: 4, Bytes: elsewhere.Signer(4).Sign(good)}}, errSignature},
		}
		for _, test := range tests {
			t.Run(name+"/"+test.name, func(t *testing.T) {
				r := smallest(t, name)
				m := r.certificate(wire.Vote, x, 2, 3)
				m.Cert.Signatures = append(m.Cert.Signatures, test.last...)
				r.receive(2, m, test.want)
				if count := r.in.Count(wire.Vote, x); count != 0 {
					t.Errorf("%d of its signers were counted", count)
				}
			})
		}
		r.receive(2, r.certificate(wire.Ready, x, 2, 3, 4), errForeign)
	}
}

func TestForwardedCertificateIsMinimalAndConvincing(t *testing.T) {
	out := hearCert(wire.Vote, x, 2, 3, 4, 5, 6)(smallest(t, "minimmit"))[0]
	if size := len(out.Message.Cert.Signatures); size != 3 {
		t.Errorf("got %d signatures, want 3", size)
	}
	if got := spell(smallest(t, "minimmit").receive(2, &out.Message, nil)); got != "cert(vote x), prepared x" {
		t.Errorf("its receiver did %q", got)
	}
}

// No built-in protocol both signs and ignores equivocators, but a user's may.
func TestDiscardedVoteLeavesNoSignature(t *testing.T) {
	r := newRig(t, custom{Spec{Signed: true, IgnoreEquivocators: true}, simplex{}.Rules(4, 1)}, 4, 1)
	hear(wire.Vote, x, 4)(r)
	hear(wire.Vote, y, 4)(r)
	var signers []wire.Party
	for _, s := range hearCert(wire.Vote, x, 4, 2, 3)(r)[0].Message.Cert.Signatures {
		signers = append(signers, s.Signer)
	}
	if !slices.Equal(signers, []wire.Party{4, 2, 3}) {
		t.Errorf("forwarded the signatures of %v", signers)
	}
}

func TestDissentAloneListensToVotes(t *testing.T) {
	newRig(t, custom{rules: []Rule{
		{Upon: VoteCall(), Do: send(wire.Vote)},
		{Upon: Dissent(wire.Disable, 2), Do: sendBot(wire.Disable)},
	}}, 4, 1).play(step{vote(x), "vote x"}, step{hear(wire.Vote, y, 2, 3), "disable"})
}
