package fault

import (
	"math/rand/v2"

	"simplexlab/wire"
)

// dice returns a number that the seed, a view and a purpose decide. Corrupt parties that throw for
// the same purpose agree without a word.
func (a *Adversary) dice(view wire.View, purpose uint64) uint64 {
	var source rand.PCG
	source.Seed(a.plan.Seed^purpose*0x9e3779b97f4a7c15, uint64(view))
	source.Uint64()
	return source.Uint64()
}

// Purposes of a throw. Those below are party numbers.
const (
	forSplit = wire.MaxParties + 1 + iota
	forExposure
	forVerdict
	forMangling
	forWithholding // and above
)

// split returns some of the correct parties: at least one, and not all if there are two.
func (a *Adversary) split(view wire.View, purpose uint64) wire.Set {
	rest := a.plan.Parties().Minus(a.corrupt)
	random := rand.New(rand.NewPCG(a.dice(view, purpose), 0))
	var chosen wire.Set
	left, wanted := rest.Len(), 1+random.IntN(max(rest.Len()-1, 1))
	for p := range rest.All() {
		if random.IntN(left) < wanted-chosen.Len() {
			chosen.Add(p)
		}
		left--
	}
	return chosen
}
