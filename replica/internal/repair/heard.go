package repair

import (
	"encoding/binary"

	"simplexlab/wire"
)

// Heard says which sorts of message a party has from one sender in one view. A sort is a kind of
// message, or of certificate, and whether its value is ⊥.
type Heard uint32

// SortOf returns the sort of a message. A proposal has none, because it is never sent again.
func SortOf(m *wire.Message) Heard {
	const countedSorts = 2 * int(wire.Finalize-wire.Vote+1)
	kind, bit := m.Kind, 0
	if kind == wire.Cert {
		kind, bit = m.Cert.Of, countedSorts
	}
	if !kind.Counted() {
		return 0
	}
	bit += 2 * int(kind-wire.Vote)
	if m.Value.IsBot() {
		bit++
	}
	return 1 << bit
}

// VoteForABlock reports whether such a vote has been heard.
func (h Heard) VoteForABlock() bool { return h&1 != 0 }

// Missing appends those of a party's messages in one view that the asker may not have. Where two
// are of one sort, the asker could have either, so both count.
func (h Heard) Missing(missing, sent []*wire.Packet) []*wire.Packet {
	var once, twice Heard
	for _, p := range sent {
		sort := SortOf(&p.Message)
		twice |= once & sort
		once |= sort
	}
	for _, p := range sent {
		if SortOf(&p.Message)&(twice|^h) != 0 {
			missing = append(missing, p)
		}
	}
	return missing
}

// EncodeHeard spells what has been heard in a range of views, and leaves out an empty end.
func EncodeHeard(from, until wire.View, in func(wire.View) Heard) string {
	var text []byte
	used := 0
	for view := from; view < until; view++ {
		h := in(view)
		if text = binary.AppendUvarint(text, uint64(h)); h != 0 {
			used = len(text)
		}
	}
	return string(text[:used])
}

// NextHeard reads one view of what [EncodeHeard] wrote. Where the text ends or is damaged, nothing
// has been heard.
func NextHeard(text []byte) (h Heard, rest []byte) {
	number, size := binary.Uvarint(text)
	if size <= 0 {
		return 0, nil
	}
	return Heard(number), text[size:]
}
