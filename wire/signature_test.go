package wire

import (
	"bytes"
	"sync"
	"testing"
)

func TestASignatureVouchesForOneStatementOfOnePartyInOneCluster(t *testing.T) {
	sizes := map[Scheme]int{Ed25519: 64, MLDSA44: 2420, MLDSA65: 3309}
	for _, scheme := range Schemes() {
		t.Run(string(scheme), func(t *testing.T) {
			plain := checkRing(t, scheme, NewKeyring(scheme, 3, [32]byte{1}))
			remembered := checkRing(t, scheme, NewKeyring(scheme, 3, [32]byte{1}).Remember(8))
			if !bytes.Equal(plain, remembered) || len(plain) != sizes[scheme] {
				t.Errorf("one seed gave different signatures, or %d bytes is the wrong size", len(plain))
			}
			if standIn := checkRing(t, scheme.StandIn(), NewKeyring(scheme.StandIn(), 3, [32]byte{1})); len(standIn) != len(plain) {
				t.Errorf("the stand-in takes %d bytes, and the scheme %d", len(standIn), len(plain))
			}
		})
	}
}

func checkRing(t *testing.T, scheme Scheme, ring *Keyring) []byte {
	said := Statement{Vote, 5, someValue}
	good, verifier := ring.Signer(1).Sign(said), ring.Signer(2)
	if !verifier.Verify(said, Signature{1, good}) || verifier.directory.size != len(good) {
		t.Error("a good signature failed")
	}
	for _, other := range []Statement{
		{Commit, 5, someValue}, {Vote, 6, someValue}, {Vote, 5, Bot()}, {Vote, 5, Value{someValue.Digest, true}},
	} {
		if verifier.Verify(other, Signature{1, good}) {
			t.Errorf("the signature also vouches for %v", other)
		}
	}
	flipped := bytes.Clone(good)
	flipped[10] ^= 1
	for name, bad := range map[string]Signature{
		"another signer": {2, good}, "party 0": {0, good}, "an outsider": {4, good},
		"a flipped bit": {1, flipped}, "cut short": {1, good[1:]}, "padded": {1, append(bytes.Clone(good), 0)},
		"empty": {3, nil}, "zeros": {1, make([]byte, len(good))}, "ones": {1, bytes.Repeat([]byte{0xff}, len(good))},
		"another seed":                    {1, NewKeyring(scheme, 3, [32]byte{2}).Signer(1).Sign(said)},
		"the same key in another cluster": {1, NewKeyring(scheme, 4, [32]byte{1}).Signer(1).Sign(said)},
	} {
		if verifier.Verify(said, bad) {
			t.Errorf("accepted: %s", name)
		}
	}
	return good
}

func TestTheMemoIsBoundedAndForgettingChangesNothing(t *testing.T) {
	plain, ring := NewKeyring(Ed25519, 2, [32]byte{}), NewKeyring(Ed25519, 2, [32]byte{}).Remember(3)
	for i := range 40 {
		said := Statement{Kind: Nullify, View: View(i * i % 17)}
		want := plain.Signer(1).Sign(said)
		if !ring.Signer(2).Verify(said, Signature{1, want}) || !bytes.Equal(ring.Signer(1).Sign(said), want) {
			t.Fatalf("step %d differs with a memo", i)
		}
		if m := ring.directory.memo; len(m.young)+len(m.old) > 6 {
			t.Fatalf("the memo holds %d signatures", len(m.young)+len(m.old))
		}
	}
}

// Parties share public keys, and circl's share a matrix with the private key: none may be written.
func TestSignersWithoutAMemoRunAtOnce(t *testing.T) {
	for _, scheme := range Schemes() {
		ring, said := NewKeyring(scheme, 3, [32]byte{}), Statement{Kind: Finalize, View: 1}
		var wg sync.WaitGroup
		for p := range FirstN(3).All() {
			wg.Go(func() {
				if !ring.Signer(p).Verify(said, Signature{1, ring.Signer(1).Sign(said)}) {
					t.Errorf("%s: %s refused a good signature", scheme, p)
				}
			})
		}
		wg.Wait()
	}
}
