package scenario

import (
	"fmt"

	"simplexlab/replica/kv"
)

// ClientKeys returns the keys with which the run's clients sign. They follow from the plan, so whoever
// reads a run's events can judge its blocks. Runs that differ in protocol, size, network or seed are
// different clusters, and accept none of each other's signatures.
func (p *Plan) ClientKeys() *kv.Keys {
	return kv.NewKeys([32]byte{}, fmt.Sprint(p.Spec.Name, " ", p.N, p.F, " ", p.Net, " ", p.Seed))
}
