package kv

import (
	"crypto/ed25519"
	"crypto/sha256"
	"sync"
	"sync/atomic"

	"simplexlab/wire"
)

// remembered is how many signatures fill one of the two generations that Keys keeps.
const remembered = 2048

// Keys are the Ed25519 keys of one cluster's clients, and the cluster's name, which every signature
// covers. Those who sign with them, or use their [Keys.SharedVerifier], must take turns.
type Keys struct {
	cluster wire.Digest
	secrets func() *[Clients]ed25519.PrivateKey // derived on first use, since most runs sign nothing
	shared  Verifier

	young, old               map[statement][]byte
	signed, verified, hashed atomic.Uint64
}

// NewKeys derives the clients' keys from a secret seed, for the cluster of the given name.
func NewKeys(seed [32]byte, cluster string) *Keys {
	k := &Keys{cluster: sha256.Sum256([]byte(cluster))}
	k.secrets = sync.OnceValue(func() *[Clients]ed25519.PrivateKey {
		var secrets [Clients]ed25519.PrivateKey
		for c := range secrets {
			own := sha256.Sum256(append(seed[:], byte(c)))
			secrets[c] = ed25519.NewKeyFromSeed(own[:])
		}
		return &secrets
	})
	k.shared = Verifier{keys: k, remember: true}
	return k
}

// Verifier returns a verifier that does all of its own cryptography, and is safe for concurrent use.
func (k *Keys) Verifier() *Verifier { return &Verifier{keys: k} }

// SharedVerifier returns a verifier that gives the same verdicts for less work. It does not verify a
// signature that was lately made with these keys, nor a payload that it has just judged.
func (k *Keys) SharedVerifier() *Verifier { return &k.shared }

// Work counts what has been done with the keys. It may be called at any time.
func (k *Keys) Work() wire.SignatureWork {
	return wire.SignatureWork{Signed: k.signed.Load(), Verified: k.verified.Load(), Hashed: k.hashed.Load()}
}

func (k *Keys) sign(s statement) []byte {
	signature := k.find(s)
	if signature == nil {
		k.signed.Add(1)
		signature = ed25519.Sign(k.secrets()[s.client], s.in(k.cluster))
		if k.young == nil || len(k.young) >= remembered {
			k.old, k.young = k.young, map[statement][]byte{}
		}
		k.young[s] = signature
	}
	return signature
}

func (k *Keys) find(s statement) []byte {
	if signature, ok := k.young[s]; ok {
		return signature
	}
	return k.old[s]
}

func (k *Keys) verify(s statement, signature []byte) bool {
	k.verified.Add(1)
	public := ed25519.PublicKey(k.secrets()[s.client][ed25519.SeedSize:])
	return ed25519.Verify(public, s.in(k.cluster), signature)
}
