package wire

import (
	"reflect"
	"testing"
)

func TestUnpackerGivesWhatUnpackDoes(t *testing.T) {
	var u Unpacker
	for i := range 2000 {
		// These differ only beyond the bytes that pick a slot.
		m := Message{Kind: Vote, View: 1, Value: Value{Digest: Digest{0: 1, 31: byte(i / 2 % 5)}}, Signature: make([]byte, i/20%2*200)}
		encoded := Pack(m).Bytes
		if got, want := u.Unpack(encoded), Unpack(encoded); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}
