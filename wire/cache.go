package wire

import "bytes"

// Cache is [Pack] and [Unpack] with a short memory. Without signatures, every party's vote for a block
// is the same bytes, so most messages have just been encoded or decoded. The zero value is ready.
// It is not safe for concurrent use.
type Cache struct {
	small [1024]*Packet // by kind and view, and whether the value is ⊥
	large *Packet       // only one, to keep little alive
}

// Where a well-formed message has these fields.
const kindAt, viewAt = 2, 3

func (c *Cache) slot(kind Kind, view View, bot bool) **Packet {
	i := int(view%32)<<5 | int(kind%16)
	if bot {
		i |= 16
	}
	return &c.small[i]
}

// Pack returns what [Pack] would. It may be called on a nil Cache.
func (c *Cache) Pack(m Message) *Packet {
	if c == nil || !m.plain() {
		return Pack(m)
	}
	slot := c.slot(m.Kind, m.View, m.Value.IsBot())
	if p := *slot; p == nil || p.Kind != m.Kind || p.View != m.View || p.Value != m.Value || len(p.Signature) > 0 {
		*slot = c.packPlain(&m)
	}
	return *slot
}

// packPlain spares the encoder where m differs from its view's vote in its kind alone.
func (c *Cache) packPlain(m *Message) *Packet {
	vote := *c.slot(Vote, m.View, m.Value.IsBot())
	if vote == nil || !vote.exact || vote.View != m.View || vote.Value != m.Value {
		return Pack(*m)
	}
	p := newPacket(m, vote.Bytes)
	p.Bytes[kindAt], p.exact = byte(m.Kind), true
	return p
}

// plain reports whether m is a well-formed vote or the like, with no signature.
func (m *Message) plain() bool { return len(m.Signature) == 0 && m.Cert == nil && m.wellFormedClaim() }

// Receive returns what [Unpack] would make of p's bytes. That is p itself where [Pack] knows so, which
// lets the parties of one process share their signatures.
func (c *Cache) Receive(p *Packet) *Packet {
	if p.exact {
		return p
	}
	return c.Unpack(p.Bytes)
}

// Unpack returns what [Unpack] would.
func (c *Cache) Unpack(encoded []byte) *Packet {
	const smallSize = 128
	slot := &c.large
	if len(encoded) > viewAt && len(encoded) <= smallSize {
		// This is a guess, and the comparison decides.
		if valueAt := viewAt + int(fieldSize('u', encoded[viewAt:])); valueAt < len(encoded) {
			slot = c.slot(Kind(encoded[kindAt]), View(encoded[valueAt-1]), encoded[valueAt] == mpNil)
		}
	}
	if *slot == nil || !bytes.Equal((*slot).Bytes, encoded) {
		*slot = Unpack(encoded)
	}
	return *slot
}
