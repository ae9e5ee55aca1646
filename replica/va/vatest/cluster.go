package vatest

import (
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// view is the view of every instance that the suite runs.
const view wire.View = 1

// The values in play.
var (
	valueX  = wire.Value{Digest: wire.Digest{1}}
	valueY  = wire.Value{Digest: wire.Digest{2}}
	valueZ  = wire.Value{Digest: wire.Digest{3}}
	invalid = wire.Value{Digest: wire.Digest{4}, Invalid: true}
	// Only Byzantine parties name these two: a block of their own, and a false verdict on x.
	unvoted   = wire.Value{Digest: wire.Digest{5}}
	slandered = wire.Value{Digest: valueX.Digest, Invalid: true}
)

func nameOf(a wire.Value) string {
	switch a {
	case valueX:
		return "x"
	case valueY:
		return "y"
	case valueZ:
		return "z"
	case invalid:
		return "w (invalid)"
	case unvoted:
		return "u"
	case slandered:
		return "x (invalid)"
	}
	return a.String()
}

type size struct{ n, f int }

// sizes lists the clusters that seeds take in turn. The smallest comes first and most often, since
// its histories are the shortest. Above the minimum, thresholds such as n−f and 2f+1 come apart.
func sizes(spec va.Spec) []size {
	one, two := spec.MinParties(1), spec.MinParties(2)
	return []size{{one, 1}, {one, 1}, {one, 1}, {one + 1, 1}, {one + 2, 1}, {two, 2}, {two + 1, 2}, {2, 0}}
}

// cluster is what all runs of one size share.
type cluster struct {
	size
	protocol va.Protocol
	spec     va.Spec
	claims   []va.Claim // all that the protocol listens to, over the values in play
	keys     *wire.Keyring
}

func newCluster(p va.Protocol, size size) *cluster {
	c := &cluster{size: size, protocol: p, spec: p.Spec()}
	vocabulary := va.VocabularyOf(p.Rules(size.n, size.f))
	for kind := range wire.Kind(wire.NumKinds) {
		for _, a := range []wire.Value{valueX, valueY, valueZ, invalid, unvoted, slandered, wire.Bot()} {
			if claim := (va.Claim{Kind: kind, Value: a}); vocabulary.Has(claim) {
				c.claims = append(c.claims, claim)
			}
		}
	}
	if c.spec.Signed {
		// Every run has the same view and values, so each signature is computed once.
		c.keys = wire.NewKeyring(wire.Ed25519, size.n, [32]byte{}).Remember(size.n * (len(c.claims) + 1))
	}
	return c
}

// signer returns nil in a protocol without signatures.
func (c *cluster) signer(p wire.Party) *wire.Signer {
	if c.keys == nil {
		return nil
	}
	return c.keys.Signer(p)
}
