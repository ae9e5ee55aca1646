package repair

import (
	"bytes"
	"crypto/sha256"
	"slices"

	"simplexlab/wire"
)

// PieceSize is the most bytes of state that one message carries.
const PieceSize = 16 << 10

// The first byte of a root says what follows it.
const (
	wholeState  = 0 // a state that fits one piece
	pieceHashes = 1
)

// Piece is a part of a snapshot, which its hash identifies.
type Piece struct {
	Hash wire.Digest
	Data []byte
}

func pieceOf(data []byte) Piece { return Piece{sha256.Sum256(data), data} }

// Snapshot is the application's state, cut into pieces. The hash of its root proves the root, and
// the root proves each piece, so any party can supply any of them. A snapshot never changes.
type Snapshot struct {
	Root   Piece
	pieces []Piece
}

// Cut makes a snapshot of a state. It shares the pieces that have not changed since the previous
// one, which may be nil.
func Cut(state []byte, previous *Snapshot) *Snapshot {
	if len(state) < PieceSize {
		return &Snapshot{Root: pieceOf(slices.Concat([]byte{wholeState}, state))}
	}
	s, root := &Snapshot{}, []byte{pieceHashes}
	for data := range slices.Chunk(state, PieceSize) {
		i := len(s.pieces)
		if previous != nil && i < len(previous.pieces) && bytes.Equal(previous.pieces[i].Data, data) {
			s.pieces = append(s.pieces, previous.pieces[i])
		} else {
			s.pieces = append(s.pieces, pieceOf(bytes.Clone(data)))
		}
		root = append(root, s.pieces[i].Hash[:]...)
	}
	s.Root = pieceOf(root)
	return s
}

// State puts the state together again.
func (s *Snapshot) State() []byte {
	if s.Root.Data[0] == wholeState {
		return s.Root.Data[1:]
	}
	state := make([]byte, 0, len(s.pieces)*PieceSize)
	for _, p := range s.pieces {
		state = append(state, p.Data...)
	}
	return state
}

// Find returns the root or the piece that has a hash, or nil.
func (s *Snapshot) Find(hash wire.Digest) []byte {
	if s.Root.Hash == hash {
		return s.Root.Data
	}
	for _, p := range s.pieces {
		if p.Hash == hash {
			return p.Data
		}
	}
	return nil
}

// BytesBeyond counts the bytes that a snapshot does not share with the previous one, which may be nil.
func (s *Snapshot) BytesBeyond(previous *Snapshot) int {
	size := len(s.Root.Data) + len(s.pieces)*2*len(wire.Digest{})
	for i, p := range s.pieces {
		if previous == nil || i >= len(previous.pieces) || previous.pieces[i].Hash != p.Hash {
			size += len(p.Data)
		}
	}
	return size
}
