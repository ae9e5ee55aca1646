package kv

import (
	"bytes"
	"slices"
	"testing"
)

// signedPool holds five batches of each client, of three transactions each.
func signedPool(keys *Keys, lazy bool) (pool Pool) {
	signer := Signer{Keys: keys, Lazy: lazy}
	for first := uint64(0); first < 15; first += 3 {
		for client := range Client(Clients) {
			b := batchOf(Span{client, first, 3}, 0)
			signer.Sign(&b)
			pool.Add(b)
		}
	}
	return pool
}

func TestASignatureIsGoodForNothingElse(t *testing.T) {
	keys := NewKeys([32]byte{}, "here")
	pool, lazyPool := signedPool(keys, false), signedPool(NewKeys([32]byte{}, "here"), true)
	payload := pool.Payload(Progress{3, 6})
	if !bytes.Equal(payload, lazyPool.Payload(Progress{3, 6})) {
		t.Error("signing late gives another block")
	}
	if NewKeys([32]byte{}, "elsewhere").Verifier().Valid(payload) {
		t.Error("another cluster accepts the payload")
	}
	for name, change := range map[string]func(*Batch){
		"another client":  func(b *Batch) { b.Client = 1 },
		"a later place":   func(b *Batch) { b.First++ },
		"an earlier one":  func(b *Batch) { b.First-- },
		"no signature":    func(b *Batch) { b.seal = nil },
		"one more":        func(b *Batch) { b.Put([]byte("k"), nil) },
		"another value":   func(b *Batch) { *b = b.Altered(func(t *Transaction) { t.Value = "forged" }) },
		"without a first": func(b *Batch) { seal := b.seal; *b = b.From(b.First + 1); b.seal = seal },
	} {
		b := slices.Collect(Batches(payload))[0]
		change(&b)
		for _, v := range []*Verifier{keys.Verifier(), keys.SharedVerifier()} {
			if forged := b.AppendTo(nil); !v.Valid(payload) || !Valid(forged) || v.Valid(forged) {
				t.Errorf("%s: not told from the true payload by its signature alone", name)
			}
		}
	}
}

// FuzzSignedPayload looks for a valid payload that holds anything but what the clients signed.
func FuzzSignedPayload(f *testing.F) {
	keys := NewKeys([32]byte{}, "here")
	pool := signedPool(keys, false)
	for _, next := range []Progress{{}, {3, 15}, {12, 9}} {
		f.Add(pool.Payload(next))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		valid := keys.Verifier().Valid(payload)
		if valid != keys.SharedVerifier().Valid(payload) {
			t.Fatal("the two verifiers differ")
		}
		for b := range Batches(payload) {
			if valid && (b.End() > 15 || !bytes.Equal(b.data, batchOf(b.Span, 0).data)) {
				t.Fatalf("a forgery is valid: %+v", b)
			}
		}
	})
}

// FuzzCommand checks that any command that is accepted survives its way through a block.
func FuzzCommand(f *testing.F) {
	for _, line := range []string{"SET k v", "set  ", "GET k", "DEL a b", "INCR ", "EXISTS a a", "MGET a  b"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		var words []string
		for word := range bytes.SplitSeq(line, []byte(" ")) {
			words = append(words, string(word))
		}
		sent, err := ParseCommand(words)
		if err != nil {
			return
		}
		var b Batch
		b.Add(&sent)
		payload := b.AppendTo(nil)
		if _, results := new(Store).Execute(payload); !Valid(payload) || b.Size() > sent.Size() || len(results) != 1 {
			t.Fatalf("%q takes %d bytes, and gives %v", words, b.Size(), results)
		}
		for _, got := range slices.Collect(Batches(payload))[0].Transactions() {
			if !slices.Equal(got.Command(), sent.Command()) {
				t.Fatalf("%q comes back as %q", words, got.Command())
			}
		}
	})
}
