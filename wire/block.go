package wire

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
)

const (
	// MaxPayload is the most bytes of transactions that a block may hold.
	MaxPayload = 512 << 10
	maxNote    = 32
)

// Block is a link of the chain. It comes from [NewBlock] or in a message, and never changes.
type Block struct {
	View    View
	Parent  Digest
	Note    string // the proposer's free text, which tells otherwise equal blocks apart
	Payload []byte // the application's transactions

	Bytes  []byte // the encoding of the fields above
	Digest Digest // of Bytes

	sound bool // Bytes is known to decode to this block
}

type blockFields struct {
	_struct struct{} `codec:",toarray"` //nolint:unused // go-msgpack reads its options from this field
	View    uint64
	Parent  span
	Note    span
	Payload span
}

// Genesis returns the digest of the empty block that every chain starts from.
func Genesis() Digest { return genesis }

var genesis = NewBlock(0, Digest{}, "", nil).Digest

// NewBlock encodes and hashes a block.
func NewBlock(view View, parent Digest, note string, payload []byte) *Block {
	b := &Block{View: view, Parent: parent, Note: note, Payload: payload, sound: len(note) <= maxNote && len(payload) <= MaxPayload}
	c := takeCodec()
	defer c.release()
	b.Bytes = c.encode(&blockFields{View: uint64(view), Parent: b.Parent[:], Note: []byte(note), Payload: payload})
	if len(payload) > 0 {
		b.Payload = slices.Clip(b.Bytes[len(b.Bytes)-len(payload):]) // so that it is held only once
	}
	b.Digest = sha256.Sum256(b.Bytes)
	return b
}

// decodeBlock reads a block, and keeps encoded as its Bytes, of which its Payload is a part. It does
// not judge the payload.
func decodeBlock(encoded []byte) (*Block, error) {
	c := takeCodec()
	defer c.release()
	var f blockFields
	if err := c.decode(encoded, &f); err != nil {
		return nil, fmt.Errorf("block: %w", err)
	}
	if len(f.Parent) != len(Digest{}) {
		return nil, errors.New("block: the parent is not a digest")
	}
	if len(f.Note) > maxNote || len(f.Payload) > MaxPayload {
		return nil, errors.New("block: too large")
	}
	return &Block{
		View: View(f.View), Parent: Digest(f.Parent), Note: string(f.Note), Payload: f.Payload,
		Bytes: encoded, Digest: sha256.Sum256(encoded), sound: true,
	}, nil
}
