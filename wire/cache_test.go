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
				Kind:      rapid.SampledFrom([]Kind{Vote, Vote, Finalize, Fetch}).Draw(t, "kind"),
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
			if got, want := c.Unpack(encoded), Unpack(encoded); !reflect.DeepEqual(got, want) {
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
