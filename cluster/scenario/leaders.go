package scenario

import (
	"math/rand/v2"

	"simplexlab/wire"
)

// Leaders is the schedule of leaders that all parties know.
type Leaders struct {
	n      int
	list   []wire.Party // repeats; nil for all parties
	random bool
	seed   uint64
}

// Of returns the leader of a view.
func (l Leaders) Of(v wire.View) wire.Party {
	switch {
	case l.random:
		var source rand.PCG
		source.Seed(l.seed, uint64(v))
		return wire.Party(source.Uint64()%uint64(l.n)) + 1
	case l.list != nil:
		return l.list[(v-1)%wire.View(len(l.list))]
	}
	return wire.Party((v-1)%wire.View(l.n)) + 1
}

// Parties returns the parties that ever lead.
func (l Leaders) Parties() wire.Set {
	if l.list != nil {
		return wire.SetOf(l.list...)
	}
	return wire.FirstN(l.n)
}
