package wire

import (
	"bytes"
	"math"
	"runtime"
	"testing"
)

func TestOnlyOneEncodingIsAccepted(t *testing.T) {
	const good = "96 01 02 05 c0 c2 c0"
	for name, c := range map[string]struct{ input, why string }{
		"nil for the message": {"c0", "not an array"},
		"a map":               {"80", "not an array"},
		"missing field":       {"95 01 02 05 c0 c2", "not an array"},
		"extra field":         {"97 01 02 05 c0 c2 c0 c0", "not an array"},
		"long array header":   {"dc0006 01 02 05 c0 c2 c0", "not an array"},
		"trailing byte":       {good + "00", "trailing"},
		"nil for a number":    {"96 01 c0 05 c0 c2 c0", "field 2"},
		"signed number":       {"96 01 02 d005 c0 c2 c0", "field 3"},
		"negative number":     {"96 01 02 ff c0 c2 c0", "field 3"},
		"padded uint8":        {"96 01 02 cc7f c0 c2 c0", "field 3"},
		"padded uint16":       {"96 01 02 cd00ff c0 c2 c0", "field 3"},
		"padded uint32":       {"96 01 02 ce0000ffff c0 c2 c0", "field 3"},
		"padded uint64":       {"96 01 02 cf00000000ffffffff c0 c2 c0", "field 3"},
		"number for a flag":   {"96 01 02 05 c0 00 c0", "field 5"},
		"nil for a flag":      {"96 01 02 05 c0 c0 c0", "field 5"},
		"text for bytes":      {"96 01 02 05 c0 c2 a178", "field 6"},
		"array for bytes":     {"96 01 02 05 c0 c2 9101", "field 6"},
		"extension for bytes": {"96 01 02 05 c0 c2 d40101", "field 6"},
		"empty bytes":         {"96 01 02 05 c0 c2 c400", "field 6"},
		"padded length":       {"96 01 02 05 c0 c2 c5000178", "field 6"},
		"kind that wraps":     {"96 01 cd0102 05 c0 c2 c0", "too large for its field"},
	} {
		t.Run(name, func(t *testing.T) {
			checkMalformed(t, unhex(t, c.input), c.why)
			if err := Unpack(unhex(t, good)).Err; err != nil {
				t.Errorf("the next message failed too: %v", err)
			}
		})
	}
}

func TestADecoderWorksAfterItsOwnError(t *testing.T) {
	c := takeCodec()
	defer c.release()
	var f certFields
	if c.decode(unhex(t, "93 cd0102 c0 c0"), &f) == nil {
		t.Fatal("258 fit in a byte")
	}
	if err := c.decode(unhex(t, "93 02 c0 c0"), &f); err != nil || f.Of != 2 {
		t.Errorf("got %+v, %v", f, err)
	}
}

// leastAllocated returns the bytes that a call allocates when it finds the pools warm.
func leastAllocated(call func()) uint64 {
	least := uint64(math.MaxUint64)
	for range 30 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		call()
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	return least
}

func TestNoLengthMakesUnpackAllocate(t *testing.T) {
	for name, input := range map[string][]byte{
		"claimed bytes": unhex(t, "96 01 02 05 c0 c2 c6ffffffff"),
		"claimed text":  unhex(t, "96 01 02 05 c0 c2 dbffffffff"),
		"claimed array": unhex(t, "96 01 02 05 c0 c2 ddffffffff"),
		"a real block":  Pack(Carrying(Propose, NewBlock(1, Genesis(), "", make([]byte, MaxPayload)))).Bytes,
	} {
		if got := leastAllocated(func() { Unpack(input) }); got > 1024 {
			t.Errorf("%s: allocated %d bytes", name, got)
		}
	}
}

func TestAppendingToADecodedSliceLeavesThePacketAlone(t *testing.T) {
	sent := Pack(Message{Kind: Cert, View: 1, Cert: &Certificate{Vote, []Signature{{1, []byte("a")}, {2, []byte("b")}}}})
	p := Unpack(bytes.Clone(sent.Bytes))
	_ = append(p.Cert.Signatures[0].Bytes, 'x')
	if !bytes.Equal(p.Bytes, sent.Bytes) {
		t.Error("the next signature was overwritten")
	}
}

func TestAnEmptyPayloadHasOneDigest(t *testing.T) {
	if NewBlock(0, Digest{}, "", []byte{}).Digest != Genesis() {
		t.Error("an empty payload and a nil one make different blocks")
	}
}
