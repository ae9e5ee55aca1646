package wire

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"io"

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
	return map[Scheme]int{Ed25519: ed25519.SignatureSize, MLDSA44: mldsa44.SignatureSize, MLDSA65: mldsa65.SignatureSize}[s]
}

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
	if scheme == Ed25519 {
		private := ed25519.NewKeyFromSeed(seed[:])
		encoded = private[ed25519.SeedSize:]
		r.sign = append(r.sign, func(text []byte) []byte { return ed25519.Sign(private, text) })
		d.verify = append(d.verify, func(text, sig []byte) bool { return ed25519.Verify(encoded, text, sig) })
	} else {
		s := map[Scheme]sign.Scheme{MLDSA44: mldsa44.Scheme(), MLDSA65: mldsa65.Scheme()}[scheme]
		public, private := s.DeriveKey(seed[:])
		encoded, _ = public.MarshalBinary() // packs into a fresh array, and cannot fail
		r.sign = append(r.sign, func(text []byte) []byte { return s.Sign(private, text, nil) })
		d.verify = append(d.verify, func(text, sig []byte) bool { return s.Verify(public, text, sig, nil) })
	}
	_, _ = publicKeys.Write(encoded) // a hash accepts everything
}

// Remember makes the ring keep its last count signatures or more, so that none of them is computed
// or verified again. No result changes. The ring's signers must then be used one at a time.
func (r *Keyring) Remember(count int) *Keyring {
	r.directory.memo = &memo{limit: count}
	return r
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
	return string(d.memo.find(signature.Signer, statement)) == string(signature.Bytes) ||
		d.verify[signature.Signer-1](d.text(statement), signature.Bytes)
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
