package repair

import (
	"bytes"
	"testing"

	"simplexlab/wire"
)

// state returns so many pieces, no two of them alike, and a short one.
func state(pieces int) []byte {
	var data []byte
	for i := range pieces {
		data = append(data, bytes.Repeat([]byte{byte(i)}, PieceSize)...)
	}
	return append(data, "end"...)
}

// fetchAll completes a transfer from a source, and counts what it had to ask for.
func fetchAll(t *testing.T, transfer *Transfer, source *Snapshot) (asked int) {
	t.Helper()
	for missing := transfer.Missing(); len(missing) > 0; missing = transfer.Missing() {
		if asked++; !transfer.Take(pieceOf(source.Find(missing[0]))) {
			t.Fatalf("it refused piece %d", asked)
		}
	}
	return asked
}

func TestATransferFetchesOnlyThePiecesThatDiffer(t *testing.T) {
	changed := state(5)
	changed[2*PieceSize] ^= 1
	own := Cut(state(5), nil)
	source := Cut(changed, own)
	if extra := source.BytesBeyond(own); extra < PieceSize || extra > PieceSize+1024 {
		t.Errorf("one changed piece costs %d bytes", extra)
	}
	transfer := NewTransfer(own)
	transfer.Aim(Report{View: 32, State: source.Root.Hash})
	if asked := fetchAll(t, &transfer, source); asked != 2 || !bytes.Equal(transfer.Snapshot().State(), changed) {
		t.Errorf("it asked for %d things, want the root and one piece", asked)
	}
}

func TestATransferKeepsItsPiecesForANewTarget(t *testing.T) {
	first, second := Cut(state(3), nil), Cut(state(4), nil)
	transfer := NewTransfer(Cut(nil, nil))
	transfer.Aim(Report{View: 32, State: first.Root.Hash})
	transfer.Take(first.Root)
	transfer.Take(first.pieces[0])
	transfer.Aim(Report{View: 64, State: second.Root.Hash})
	if asked := fetchAll(t, &transfer, second); asked != 5 {
		t.Errorf("it asked for %d things, want the root and four of five pieces", asked)
	}
}

func TestATransferTakesNothingThatTheRootDoesNotName(t *testing.T) {
	source, other := Cut(state(2), nil), Cut(state(3), nil)
	transfer := NewTransfer(Cut(nil, nil))
	transfer.Aim(Report{View: 32, State: source.Root.Hash})
	if transfer.Take(other.Root) || !transfer.Take(source.Root) || transfer.Take(other.pieces[2]) || transfer.Snapshot() != nil {
		t.Error("it took a stranger's piece, or refused the true root")
	}
	for _, root := range [][]byte{nil, {pieceHashes, 1}, append([]byte{pieceHashes}, make([]byte, (maxPieces+1)*len(wire.Digest{}))...)} {
		transfer.Aim(Report{View: 32, State: pieceOf(root).Hash})
		if transfer.Take(pieceOf(root)) {
			t.Errorf("it took a malformed root of %d bytes", len(root))
		}
	}
}
