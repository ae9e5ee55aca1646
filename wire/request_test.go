package wire

import (
	"strings"
	"testing"
)

func TestAStatusOutOfRangeIsMalformed(t *testing.T) {
	for want, q := range map[string]Request{
		"view out of range": {Retired: MaxView + 1},
		"unknown role":      {Role: Refuses + 1},
		"wrong fields":      {Heard: strings.Repeat("x", MaxHeard+1)},
	} {
		p := Unpack(Pack(Message{Kind: Status, View: 1, Request: &q}).Bytes)
		if p.Kind != Malformed || !strings.Contains(p.Err.Error(), want) {
			t.Errorf("got a %v with the error %v, want %q", p.Kind, p.Err, want)
		}
	}
}
