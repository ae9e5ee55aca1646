package wire

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
)

var someValue = Value{Digest: Digest(bytes.Repeat([]byte{0xab}, 32))}

// samples returns well-formed messages of every kind.
func samples() []Message {
	state := NewState(3, []byte("state"))
	signatures := []Signature{{1, []byte("one")}, {MaxParties, []byte("two")}}
	all := []Message{
		Carrying(Propose, NewBlock(7, Genesis(), "note", []byte("payload"))),
		Carrying(Body, NewBlock(MaxView, Genesis(), "", nil)),
		{Kind: Vote, View: 1},
		{Kind: Vote, View: 128, Value: Value{Digest: someValue.Digest, Invalid: true}},
		{Kind: Cert, View: 256, Value: someValue, Cert: &Certificate{Vote, signatures}},
		{Kind: Cert, View: 1 << 16, Cert: &Certificate{Nullify, signatures}},
		{Kind: Fetch, View: 1 << 32, Value: someValue},
		{Kind: Status, View: 9, Request: &Request{Need: 0, From: MaxView}},
		{Kind: Status, View: 9, Request: &Request{
			Need: 1, From: 2, Until: 3, Role: Refuses, Stamp: 1 << 63, Retired: 4, Snapshot: 5, Help: true, Heard: "\x00\x81", Lacks: someValue.Digest,
		}},
		{Kind: Checkpoint, View: 9, Value: someValue, State: &State{Height: 3, Hash: state.Hash}},
		{Kind: Snapshot, View: 9, Value: someValue, State: state},
	}
	for kind := Vote; kind.Counted(); kind++ {
		m := Message{Kind: kind, View: 127}
		if kind.HasValue() {
			m.Value = someValue
		}
		all = append(all, m)
		m.Signature = bytes.Repeat([]byte{5}, 300)
		all = append(all, m)
	}
	return all
}

func TestEveryKindSurvivesARoundTrip(t *testing.T) {
	large := []Message{
		Carrying(Propose, NewBlock(1, Genesis(), strings.Repeat("n", maxNote), make([]byte, MaxPayload))),
		{Kind: Snapshot, View: 1, Value: someValue, State: NewState(1, make([]byte, MaxMessage-100))},
	}
	// Everything is packed and unpacked before anything is compared, to catch shared scratch space.
	var sent, received []*Packet
	for _, m := range append(samples(), large...) {
		p := Pack(m)
		sent, received = append(sent, p), append(received, Unpack(bytes.Clone(p.Bytes)))
	}
	kinds := map[Kind]bool{}
	for i, m := range append(samples(), large...) {
		kinds[m.Kind] = true
		if !samePacket(received[i], sent[i]) || !reflect.DeepEqual(received[i].Message, m) {
			t.Errorf("sample %d, a %s, changed: %v", i, m.Kind, received[i].Err)
		}
	}
	if len(kinds) != NumKinds-1 {
		t.Errorf("the samples cover only %v", kinds)
	}
}

// digestHex is someValue's digest as a MessagePack byte string.
var digestHex = " c420" + someValue.Digest.String() + " "

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func TestGoldenEncodings(t *testing.T) {
	for want, m := range map[string]Message{
		"96 01 02 cd03e8" + digestHex + "c2 c0":                   {Kind: Vote, View: 1000, Value: someValue},
		"96 01 07 05 c0 c2 c402 0102":                             {Kind: Nullify, View: 5, Signature: []byte{1, 2}},
		"96 01 0c 09 c0 c2 c40b 9a 02 03 00 00 00 00 00 c2 c0 c0": {Kind: Status, View: 9, Request: &Request{Need: 2, From: 3}},

		"96 01 01 02 c0 c2 c428 94 02" + digestHex + "c0 c40178": Carrying(Propose, NewBlock(2, someValue.Digest, "", []byte("x"))),
		"96 01 09 05 c0 c2 c40c 93 07 c404 0001 0100 c402 0a0b": {
			Kind: Cert, View: 5, Cert: &Certificate{Nullify, []Signature{{1, []byte{10}}, {256, []byte{11}}}},
		},
	} {
		if got := Pack(m).Bytes; !bytes.Equal(got, unhex(t, want)) {
			t.Errorf("%s: got %x, want %s", m.Kind, got, want)
		}
	}
}

func encoded(f fields) []byte {
	c := takeCodec()
	defer c.release()
	return c.encode(f)
}

func TestMalformedMessages(t *testing.T) {
	digest := span(someValue.Digest[:])
	wrap := func(kind Kind, digest span, f fields) *envelope {
		return &envelope{Version: Version, Kind: uint8(kind), View: 5, Digest: digest, Data: encoded(f)}
	}
	for name, c := range map[string]struct {
		message *envelope
		why     string
	}{
		"oversized":         {&envelope{Version: 1, Kind: 2, View: 1, Data: make(span, MaxMessage)}, "too large"},
		"other version":     {&envelope{Version: 2, Kind: 2, View: 1}, "version 2"},
		"kind 0":            {&envelope{Version: 1, View: 1}, "unknown kind"},
		"kind past the end": {&envelope{Version: 1, Kind: uint8(NumKinds), View: 1}, "unknown kind"},
		"view 0":            {&envelope{Version: 1, Kind: 2}, "view out of range"},
		"view past the end": {&envelope{Version: 1, Kind: 2, View: uint64(MaxView) + 1}, "view out of range"},
		"short digest":      {&envelope{Version: 1, Kind: 2, View: 1, Digest: digest[1:]}, "neither"},
		"long digest":       {&envelope{Version: 1, Kind: 2, View: 1, Digest: append(span{1}, digest...)}, "neither"},
		"bot spelled out":   {&envelope{Version: 1, Kind: 2, View: 1, Digest: make(span, 32)}, "neither"},
		"invalid bot":       {&envelope{Version: 1, Kind: 2, View: 1, Invalid: true}, "neither"},
		"needless value":    {&envelope{Version: 1, Kind: uint8(Disable), View: 1, Digest: digest}, "takes no value"},

		"not a block":         {wrap(Propose, nil, &requestFields{}), "block: not an array"},
		"block of other view": {wrap(Propose, nil, &blockFields{View: 4, Parent: digest}), "does not match"},
		"block with a value":  {wrap(Body, digest, &blockFields{View: 5, Parent: digest}), "does not match"},
		"short parent":        {wrap(Propose, nil, &blockFields{View: 5, Parent: digest[1:]}), "parent"},
		"long note":           {wrap(Propose, nil, &blockFields{View: 5, Parent: digest, Note: make(span, maxNote+1)}), "block: too large"},
		"long payload":        {wrap(Propose, nil, &blockFields{View: 5, Parent: digest, Payload: make(span, MaxPayload+1)}), "block: too large"},

		"not a certificate":    {wrap(Cert, nil, &requestFields{}), "certificate: not an array"},
		"no signers":           {wrap(Cert, nil, &certFields{Of: 2}), "pair up"},
		"half a signer":        {wrap(Cert, nil, &certFields{Of: 2, Signers: make(span, 3)}), "pair up"},
		"too many signers":     {wrap(Cert, nil, &certFields{Of: 2, Signers: make(span, 2*MaxParties+2)}), "pair up"},
		"uneven signatures":    {wrap(Cert, nil, &certFields{Of: 2, Signers: make(span, 4), Signatures: make(span, 3)}), "pair up"},
		"of an uncounted kind": {wrap(Cert, nil, &certFields{Of: uint8(Cert), Signers: make(span, 2)}), "no such message"},
		"of a needless value":  {wrap(Cert, digest, &certFields{Of: uint8(Nullify), Signers: make(span, 2)}), "no such message"},

		"not a request":     {wrap(Status, nil, &stateFields{}), "status: not an array"},
		"need past the end": {wrap(Status, nil, &requestFields{Need: uint64(MaxView) + 1}), "status: view"},
		"from past the end": {wrap(Status, nil, &requestFields{From: uint64(MaxView) + 1}), "status: view"},

		"not a state":          {wrap(Snapshot, digest, &requestFields{}), "snapshot: not an array"},
		"state of bot":         {wrap(Snapshot, nil, &stateFields{}), "no possible block"},
		"height above view":    {wrap(Snapshot, digest, &stateFields{Height: 6}), "no possible block"},
		"snapshot with hash":   {wrap(Snapshot, digest, &stateFields{Hash: digest}), "wrong fields"},
		"checkpoint with data": {wrap(Checkpoint, digest, &stateFields{Hash: digest, Data: digest}), "wrong fields"},
		"short hash":           {wrap(Checkpoint, digest, &stateFields{Hash: digest[1:]}), "wrong fields"},
	} {
		t.Run(name, func(t *testing.T) { checkMalformed(t, encoded(c.message), c.why) })
	}
}

func checkMalformed(t *testing.T, input []byte, why string) {
	t.Helper()
	p := Unpack(input)
	if p.Err == nil || !strings.Contains(p.Err.Error(), why) {
		t.Errorf("got error %v, want one with %q", p.Err, why)
	}
	if !reflect.DeepEqual(p.Message, Message{}) || !bytes.Equal(p.Bytes, input) {
		t.Errorf("a malformed packet holds a %s, or lost its bytes", p.Kind)
	}
}

func TestEveryPrefixIsMalformed(t *testing.T) {
	for _, m := range samples() {
		whole := Pack(m).Bytes
		for size := range whole {
			checkMalformed(t, whole[:size], "")
		}
	}
}

// FuzzUnpack checks that whatever is accepted is exactly what Pack makes of its fields.
func FuzzUnpack(f *testing.F) {
	for _, m := range samples() {
		f.Add(Pack(m).Bytes)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		p := new(Cache).Unpack(bytes.Clone(input))
		if p.Kind == Malformed {
			checkMalformed(t, input, "")
			return
		}
		m := p.Message
		if b := m.Block; b != nil {
			m = Carrying(m.Kind, NewBlock(b.View, b.Parent, b.Note, b.Payload))
		}
		if again := Pack(m); !samePacket(again, p) || !bytes.Equal(again.Bytes, input) {
			t.Errorf("%x packs again as %x", input, again.Bytes)
		}
	})
}
