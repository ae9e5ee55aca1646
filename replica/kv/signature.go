package kv

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"

	"simplexlab/wire"
)

// A client signs each batch. What it signs is a link: the hash of the previous link and the batch's
// bytes. A signature therefore vouches for all earlier batches too, and a leader that joins a
// hundred batches in a block keeps only the last signature, the link before the first batch, and
// where each batch ends. Anyone can work out the last link from those and verify it.

// sealSize is what a seal takes in a payload, apart from its cuts.
const sealSize = sha256.Size + ed25519.SignatureSize

// seal proves that a batch is its client's.
type seal struct {
	prior     []byte // the link before the batch
	cuts      []byte // the size of each batch that was joined into this one, but for the last
	signature []byte // nil if lazy is to make it

	lazy *Keys
	link wire.Digest // what lazy will sign
}

func nextLink(prior, data []byte) (link wire.Digest) {
	h := sha256.New()
	h.Write(prior)
	h.Write(data)
	h.Sum(link[:0])
	return link
}

// statement is what a signature covers beside the cluster's name. The number after the last
// transaction fixes the position of every one before it.
type statement struct {
	client Client
	end    uint64
	link   wire.Digest
}

func (s statement) in(cluster wire.Digest) []byte {
	text := append(append(make([]byte, 0, 128), "simplexlab client batch"...), cluster[:]...)
	return append(binary.BigEndian.AppendUint64(append(text, byte(s.client)), s.end), s.link[:]...)
}

// statement works out what the signature of a sealed batch must cover.
func (b Batch) statement() (s statement, ok bool) {
	s = statement{b.Client, b.End(), wire.Digest(b.seal.prior)}
	data := b.data
	for r := (reader{rest: b.seal.cuts}); len(r.rest) > 0; {
		size := r.number(uint64(len(data)))
		if size == 0 {
			return s, false
		}
		s.link, data = nextLink(s.link[:], data[:size]), data[size:]
	}
	s.link = nextLink(s.link[:], data)
	return s, true
}

func (b Batch) signature() []byte {
	if b.seal.signature != nil {
		return b.seal.signature
	}
	return b.seal.lazy.sign(statement{b.Client, b.End(), b.seal.link})
}

// Signer signs the batches of a cluster's clients. A copy goes on independently.
type Signer struct {
	Keys *Keys
	// Lazy puts off each signature until a block needs it, and most are never needed. Ed25519 is
	// deterministic, so the blocks are the same. Whoever holds such a batch must take turns with
	// the other users of Keys.
	Lazy bool

	links [Clients]wire.Digest
}

// Sign seals a client's next batch, to which nothing may be added afterwards.
func (s *Signer) Sign(b *Batch) {
	prior := s.links[b.Client]
	s.Keys.hashed.Add(uint64(len(b.data)))
	b.seal = &seal{prior: prior[:], link: nextLink(prior[:], b.data), lazy: s.Keys}
	if s.links[b.Client] = b.seal.link; !s.Lazy {
		b.seal.signature, b.seal.lazy = b.signature(), nil
	}
}

// Verifier judges the payloads of one cluster.
type Verifier struct {
	keys     *Keys
	remember bool
	recent   [2]verdict
}

type verdict struct {
	payload []byte
	valid   bool
}

// Valid is the paper's valid(b): the payload is well-formed, and its clients have signed all of it
// for this cluster and these positions. It reads nothing but the payload, so all parties judge alike.
// A nil Verifier stands for a cluster whose clients do not sign, and checks the form alone.
func (v *Verifier) Valid(payload []byte) bool {
	switch {
	case v == nil || len(payload) == 0:
		return Valid(payload)
	case !v.remember:
		return v.verify(payload)
	}
	if !bytes.Equal(v.recent[0].payload, payload) {
		v.recent[0], v.recent[1] = v.recent[1], v.recent[0]
		if !bytes.Equal(v.recent[0].payload, payload) {
			v.recent[0] = verdict{append(v.recent[0].payload[:0], payload...), v.verify(payload)}
		}
	}
	return v.recent[0].valid
}

func (v *Verifier) verify(payload []byte) bool {
	if !Valid(payload) {
		return false
	}
	for b := range Batches(payload) {
		if b.seal == nil {
			return false
		}
		v.keys.hashed.Add(uint64(len(b.data)))
		s, ok := b.statement()
		if !ok {
			return false
		}
		made := v.remember && bytes.Equal(v.keys.find(s), b.seal.signature)
		if !made && !v.keys.verify(s, b.seal.signature) {
			return false
		}
	}
	return true
}
