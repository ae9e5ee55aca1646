package wire

import "encoding/hex"

// View numbers a round of the protocol. Genesis stands in view 0, and parties start in view 1.
type View uint64

// MaxView is the highest view that a message may name. It keeps sums of views from overflowing.
const MaxView View = 1 << 53

// Digest is a SHA-256 hash.
type Digest [32]byte

func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// Short returns enough of the digest to tell blocks apart on a screen.
func (d Digest) Short() string { return hex.EncodeToString(d[:2]) }

// Value is what view agreement agrees on: a block's digest and a verdict on that block. Tallies and
// signatures use the pair, so a false verdict makes another value, which no correct party supports.
type Value struct {
	Digest  Digest
	Invalid bool
}

// Bot returns ⊥, the value that stands for disabling a view. It is the zero Value.
func Bot() Value { return Value{} }

// IsBot reports whether x is ⊥.
func (x Value) IsBot() bool {
	return x.Digest[0] == 0 && x.Digest == Digest{} // the first byte nearly always spares the full comparison
}

// Valid is the paper's valid(x). ⊥ is not valid.
func (x Value) Valid() bool { return !x.Invalid && !x.IsBot() }

// String returns the short form for people: 9c1e, "9c1e (invalid)" or ⊥.
func (x Value) String() string {
	switch {
	case x.IsBot():
		return "⊥"
	case x.Invalid:
		return x.Digest.Short() + " (invalid)"
	}
	return x.Digest.Short()
}
