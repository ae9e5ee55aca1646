package wire

import (
	"bytes"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

func TestACacheChangesNoResult(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var c Cache
		for range 200 {
			// Many of these share a slot, and some are malformed.
			m := Message{
				Kind:      rapid.SampledFrom([]Kind{Vote, Vote, Ready, Finalize, Fetch}).Draw(t, "kind"),
				View:      rapid.SampledFrom([]View{0, 32, 256, MaxView + 32}).Draw(t, "view"),
				Value:     Value{Digest{31: rapid.ByteRange(0, 2).Draw(t, "digest")}, rapid.Bool().Draw(t, "invalid")},
				Signature: rapid.SampledFrom([][]byte{nil, nil, {1}, make([]byte, 200)}).Draw(t, "signature"),
			}
			encoded := Pack(m).Bytes
			if rapid.Bool().Draw(t, "pack") {
				if got := c.Pack(m); !reflect.DeepEqual(got.Message, m) || !bytes.Equal(got.Bytes, encoded) {
					t.Fatalf("packed %+v as %+v", m, got)
				}
				continue
			}
			encoded = encoded[:min(len(encoded), rapid.IntRange(0, 500).Draw(t, "cut"))]
			if got, want := c.Unpack(encoded), Unpack(encoded); !samePacket(got, want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestACacheDecodesNothingThatItHasEncoded(t *testing.T) {
	var c Cache
	for _, m := range []Message{{Kind: Vote, View: 5, Value: Value{Digest: Digest{1}}}, {Kind: Ready, View: 70_001}} {
		if p := c.Pack(m); c.Unpack(bytes.Clone(p.Bytes)) != p || c.Pack(m) != p {
			t.Errorf("%+v was not remembered", m)
		}
	}
}

func samePacket(a, b *Packet) bool {
	return reflect.DeepEqual(a.Message, b.Message) && bytes.Equal(a.Bytes, b.Bytes) && reflect.DeepEqual(a.Err, b.Err)
}

func TestReceiveGivesWhatTheBytesDecodeTo(t *testing.T) {
	signature := rapid.SampledFrom([][]byte{nil, {1}, {2}, make([]byte, 2000)})
	kind := rapid.SampledFrom([]Kind{Vote, Finalize, Cert, Cert, Fetch})
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			m := Message{
				Kind: kind.Draw(t, "kind"), View: rapid.SampledFrom([]View{0, 1, 1, MaxView + 1}).Draw(t, "view"), Signature: signature.Draw(t, "signature"),
				Value: Value{Digest{rapid.ByteRange(0, 1).Draw(t, "digest")}, rapid.Bool().Draw(t, "invalid")},
			}
			if rapid.Bool().Draw(t, "certificate") {
				m.Cert = &Certificate{Of: kind.Draw(t, "of")}
				for i, s := range rapid.SliceOfN(signature, 0, 3).Draw(t, "signatures") {
					m.Cert.Signatures = append(m.Cert.Signatures, Signature{Party(i), s})
				}
			}
			if rapid.IntRange(0, 3).Draw(t, "block") == 0 {
				note := rapid.SampledFrom([]string{"", "twin", string(make([]byte, maxNote+1))}).Draw(t, "note")
				m = Carrying(Propose, NewBlock(m.View, Genesis(), note, m.Signature))
				m.View += View(rapid.IntRange(0, 1).Draw(t, "later"))
			}
			if rapid.IntRange(0, 3).Draw(t, "status") == 0 {
				m = Message{Kind: Status, View: m.View, Value: Value{Invalid: m.Value.Invalid}, Request: &Request{
					Until: rapid.SampledFrom([]View{3, 3, MaxView + 1}).Draw(t, "until"), Role: Role(rapid.IntRange(0, 3).Draw(t, "role")),
					Heard: string(make([]byte, rapid.SampledFrom([]int{0, 2, MaxHeard + 1}).Draw(t, "heard"))), Lacks: m.Value.Digest,
				}}
			}
			p := Pack(m)
			if got, want := new(Cache).Receive(p), Unpack(p.Bytes); !samePacket(got, want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
			if whole := p.Lean().Whole(); !samePacket(whole, p) {
				t.Fatalf("%+v came back as %+v", p, whole)
			}
		}
	})
}

func TestALargeCertificateSharesItsSignatures(t *testing.T) {
	vote := Pack(Message{Kind: Vote, View: 1, Signature: make([]byte, 3000)})
	cert := Pack(Message{Kind: Cert, View: 1, Cert: &Certificate{Vote, []Signature{{1, vote.Signature}}}})
	kept := new(Cache).Receive(cert).Lean()
	if kept.Bytes != nil || &kept.Cert.Signatures[0].Bytes[2999] != &vote.Bytes[len(vote.Bytes)-1] {
		t.Error("the signature is held twice")
	}
}
