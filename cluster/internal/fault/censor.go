package fault

import "simplexlab/wire"

// censoredBlock leaves every transaction out. Such a block is valid, and nobody can tell it from that
// of a leader whose pool is empty, so the transactions must wait for a correct leader.
func censoredBlock(honest *wire.Block) (*wire.Block, wire.Value) {
	if len(honest.Payload) == 0 {
		return honest, valueOf(honest)
	}
	b := wire.NewBlock(honest.View, honest.Parent, "censored", nil)
	return b, valueOf(b)
}
