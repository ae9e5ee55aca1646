package cluster

import (
	"crypto/rand"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// KeyCache keeps the keys of memory runs, which depend only on the scheme and the size. The zero
// value is ready. Runs that share one must not run at the same time.
type KeyCache struct{ rings map[ringKind]*wire.Keyring }

type ringKind struct {
	scheme wire.Scheme
	n      int
}

// SignatureWork counts the cryptography so far, for the consensus and for the clients' transactions.
// Runs that share a [KeyCache] share the first count.
func (c *Cluster) SignatureWork() (consensus, clients wire.SignatureWork) {
	if c.keys != nil {
		consensus = c.keys.Work()
	}
	return consensus, c.clients.signer.Keys.Work()
}

// keyring returns fresh keys on loopback, where each replica does all of its own cryptography.
// A memory run has fixed keys, and does not verify again what it has just signed.
func (k *KeyCache) keyring(plan *scenario.Plan) *wire.Keyring {
	var seed [32]byte
	switch {
	case !plan.Spec.Signed:
		return nil
	case plan.Net == scenario.Loopback:
		_, _ = rand.Read(seed[:]) // never fails
		return wire.NewKeyring(plan.Signature, plan.N, seed)
	case k == nil:
		k = &KeyCache{}
	}
	kind := ringKind{plan.Signature, plan.N}
	if k.rings[kind] == nil {
		if k.rings == nil {
			k.rings = map[ringKind]*wire.Keyring{}
		}
		k.rings[kind] = wire.NewKeyring(plan.Signature, plan.N, seed).Remember(max(1024, 64*plan.N))
	}
	return k.rings[kind]
}
