package wire

import "bytes"

// Unpacker is [Unpack] with a short memory. Without signatures, every party's vote for a block is
// the same bytes, so most of what arrives has just been decoded. The zero value is ready.
type Unpacker struct {
	small [128]*Packet // by a hash of the first bytes
	large *Packet      // only one, to keep little alive
}

// Unpack returns what [Unpack] would.
func (u *Unpacker) Unpack(encoded []byte) *Packet {
	slot := &u.large
	if len(encoded) <= 128 {
		var hash uint
		for _, b := range encoded[:min(len(encoded), 12)] {
			hash = hash*31 + uint(b)
		}
		slot = &u.small[hash%uint(len(u.small))]
	}
	if *slot == nil || !bytes.Equal((*slot).Bytes, encoded) {
		*slot = Unpack(encoded)
	}
	return *slot
}
