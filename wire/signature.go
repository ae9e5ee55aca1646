package wire

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"strings"
	"sync/atomic"

	"github.com/cloudflare/circl/sign"
	"github.com/cloudflare/circl/sign/mldsa/mldsa44"
	"github.com/cloudflare/circl/sign/mldsa/mldsa65"
)

// Scheme names a signature scheme.
type Scheme string

// The signature schemes. All three sign deterministically.
const (
	Ed25519 Scheme = "ed25519"
	MLDSA44 Scheme = "mldsa44"
	MLDSA65 Scheme = "mldsa65"
)

// Schemes lists the signature schemes, the default first.
func Schemes() []Scheme { return []Scheme{Ed25519, MLDSA44, MLDSA65} }

// SignatureSize returns the length of each of the scheme's signatures.
func (s Scheme) SignatureSize() int {
	switch Scheme(strings.TrimPrefix(string(s), standInPrefix)) {
	case MLDSA44:
		return mldsa44.SignatureSize
	case MLDSA65:
		return mldsa65.SignatureSize
	default:
		return ed25519.SignatureSize
	}
}

const standInPrefix = "stand-in for "

// StandIn returns a scheme for searches, whose signatures are keyed hashes of the same size and cost
// next to nothing. Whoever can verify one can also forge it, so no setting selects such a scheme.
func (s Scheme) StandIn() Scheme { return standInPrefix + s }

// Statement is what a signature vouches for, within one cluster.
type Statement struct {
	Kind  Kind
	View  View
	Value Value
}

type (
	signFunc   func(text []byte) []byte
	verifyFunc func(text, signature []byte) bool
)

// directory is what every party knows: the public keys.
type directory struct {
	cluster Digest // of all public keys, so that a signature means nothing in another cluster
	size    int    // of a signature
	verify  []verifyFunc
	memo    *memo

	signed, verified atomic.Uint64
}

// Keyring holds the keys of a whole cluster, and deals each party its own.
type Keyring struct {
	directory *directory
	sign      []signFunc
}

// NewKeyring derives n key pairs from a seed.
func NewKeyring(scheme Scheme, n int, seed [32]byte) *Keyring {
	ring := &Keyring{directory: &directory{size: scheme.SignatureSize()}}
	cluster := sha256.New()
	for p := range n {
		ring.add(scheme, sha256.Sum256(binary.BigEndian.AppendUint16(seed[:], uint16(p))), cluster)
	}
	cluster.Sum(ring.directory.cluster[:0])
	return ring
}

func (r *Keyring) add(scheme Scheme, seed [32]byte, publicKeys io.Writer) {
	d := r.directory
	var encoded []byte
	switch {
	case strings.HasPrefix(string(scheme), standInPrefix):
		r.sign = append(r.sign, func(text []byte) []byte {
			signature, hash := make([]byte, d.size), keyedHash(&seed, text)
			copy(signature, hash[:])
			return signature
		})
		padding := make([]byte, d.size-sha256.Size)
		d.verify = append(d.verify, func(text, sig []byte) bool {
			return Digest(sig) == keyedHash(&seed, text) && bytes.Equal(sig[sha256.Size:], padding)
		})
		encoded = seed[:]
	case scheme == Ed25519:
		private := ed25519.NewKeyFromSeed(seed[:])
		encoded = private[ed25519.SeedSize:]
		r.sign = append(r.sign, func(text []byte) []byte { return ed25519.Sign(private, text) })
		d.verify = append(d.verify, func(text, sig []byte) bool { return ed25519.Verify(encoded, text, sig) })
	default:
		s := map[Scheme]sign.Scheme{MLDSA44: mldsa44.Scheme(), MLDSA65: mldsa65.Scheme()}[scheme]
		public, private := s.DeriveKey(seed[:])
		encoded, _ = public.MarshalBinary() // packs into a fresh array, and cannot fail
		r.sign = append(r.sign, func(text []byte) []byte {
			defer clearVectors()
			return s.Sign(private, text, nil)
		})
		d.verify = append(d.verify, func(text, sig []byte) bool {
			defer clearVectors()
			return s.Verify(public, text, sig, nil)
		})
	}
	_, _ = publicKeys.Write(encoded) // a hash accepts everything
}

func keyedHash(key *[32]byte, text []byte) Digest {
	var room [128]byte
	return sha256.Sum256(append(append(room[:0], key[:]...), text...))
}

// Remember makes the ring keep its last count signatures or more, so that none of them is computed
// or verified again. No result changes. The ring's signers must then be used one at a time.
func (r *Keyring) Remember(count int) *Keyring {
	r.directory.memo = &memo{limit: count}
	return r
}

// SignatureWork counts cryptography that has been done. What was only looked up does not count.
type SignatureWork struct {
	Signed, Verified uint64
	Hashed           uint64 // bytes, where a signature covers more than a short statement
}

// Work counts what the ring's signers have done. It may be called at any time.
func (r *Keyring) Work() SignatureWork {
	return SignatureWork{Signed: r.directory.signed.Load(), Verified: r.directory.verified.Load()}
}

// Signer returns the private key of p, with everyone's public key.
func (r *Keyring) Signer(p Party) *Signer {
	return &Signer{self: p, sign: r.sign[p-1], directory: r.directory}
}

// Signer signs as one party, and verifies the signatures of all.
type Signer struct {
	self      Party
	sign      signFunc
	directory *directory
}

// Sign signs a statement.
func (s *Signer) Sign(statement Statement) []byte {
	d := s.directory
	signature := d.memo.find(s.self, statement)
	if signature == nil {
		d.signed.Add(1)
		signature = s.sign(d.text(statement))
		d.memo.keep(s.self, statement, signature)
	}
	return signature
}

// Verify reports whether a member of this cluster signed the statement.
func (s *Signer) Verify(statement Statement, signature Signature) bool {
	d := s.directory
	if signature.Signer == 0 || int(signature.Signer) > len(d.verify) || len(signature.Bytes) != d.size {
		return false
	}
	if string(d.memo.find(signature.Signer, statement)) == string(signature.Bytes) {
		return true
	}
	d.verified.Add(1)
	return d.verify[signature.Signer-1](d.text(statement), signature.Bytes)
}

func (d *directory) text(s Statement) []byte {
	text := append(make([]byte, 0, 80), d.cluster[:]...)
	text = append(text, Version, byte(s.Kind))
	text = binary.BigEndian.AppendUint64(text, uint64(s.View))
	text = append(text, s.Value.Digest[:]...)
	if s.Value.Invalid {
		return append(text, 1)
	}
	return append(text, 0)
}
