package repair

import (
	"maps"
	"slices"

	"simplexlab/wire"
)

// maxPieces bounds a transfer even if more than f parties agree on a false root.
const maxPieces = 1024

// Transfer collects the snapshot of one checkpoint. The zero value is no transfer.
type Transfer struct {
	Target Report
	root   []byte
	hashes []wire.Digest // of the pieces, once the root is here
	have   map[wire.Digest][]byte
	own    *Snapshot // the party's own state, whose pieces it need not fetch
}

// NewTransfer returns a transfer for a party that is in the given state. It has no target yet.
func NewTransfer(own *Snapshot) Transfer { return Transfer{have: map[wire.Digest][]byte{}, own: own} }

// Active reports whether a snapshot is being fetched.
func (t *Transfer) Active() bool { return t.Target.View != 0 }

// Aim chooses the checkpoint. Pieces of an earlier target are kept until the new root is known.
func (t *Transfer) Aim(target Report) {
	t.Target, t.root, t.hashes = target, nil, nil
	if t.own.Root.Hash == target.State {
		t.Take(t.own.Root)
	}
}

// Take keeps the root or a piece of the target, and reports whether it was one.
func (t *Transfer) Take(p Piece) bool {
	switch {
	case !t.Active():
		return false
	case t.root == nil:
		return p.Hash == t.Target.State && t.takeRoot(p.Data)
	case t.have[p.Hash] != nil || len(p.Data) > PieceSize || !slices.Contains(t.hashes, p.Hash):
		return false
	}
	t.have[p.Hash] = p.Data
	return true
}

func (t *Transfer) takeRoot(root []byte) bool {
	const size = len(wire.Digest{})
	if len(root) == 0 || root[0] != wholeState && (len(root)%size != 1 || len(root)/size > maxPieces) {
		return false
	}
	earlier := t.have
	t.root, t.have = root, map[wire.Digest][]byte{}
	if root[0] == wholeState {
		return true
	}
	for text := range slices.Chunk(root[1:], size) {
		hash := wire.Digest(text)
		t.hashes = append(t.hashes, hash)
		if data := earlier[hash]; data != nil {
			t.have[hash] = data
		} else if data := t.own.Find(hash); data != nil {
			t.have[hash] = data
		}
	}
	return true
}

// Missing returns the hashes that are still to be fetched: the root's, and then the pieces'.
func (t *Transfer) Missing() []wire.Digest {
	if t.root == nil {
		return []wire.Digest{t.Target.State}
	}
	return slices.DeleteFunc(slices.Clone(t.hashes), func(hash wire.Digest) bool { return t.have[hash] != nil })
}

// Snapshot returns the whole snapshot, or nil while anything is missing.
func (t *Transfer) Snapshot() *Snapshot {
	if len(t.Missing()) > 0 {
		return nil
	}
	s := &Snapshot{Root: Piece{t.Target.State, t.root}}
	for _, hash := range t.hashes {
		s.pieces = append(s.pieces, Piece{hash, t.have[hash]})
	}
	return s
}

// Progress counts the bytes that are here, and all of them. Both are 0 until the root is known.
func (t *Transfer) Progress() (done, total int) {
	for _, hash := range t.hashes {
		done += len(t.have[hash])
		if t.have[hash] == nil {
			total += PieceSize
		}
	}
	return done, done + total
}

// Clone returns an independent copy.
func (t *Transfer) Clone() Transfer {
	clone := *t
	clone.have, clone.hashes = maps.Clone(t.have), slices.Clone(t.hashes)
	return clone
}
