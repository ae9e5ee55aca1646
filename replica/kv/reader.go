package kv

import (
	"crypto/sha256"
	"encoding/binary"
)

// maxNumber keeps sums of transaction numbers from overflowing.
const maxNumber = 1 << 62

// reader takes fields off untrusted bytes. After the first bad one it is broken, and empty.
type reader struct {
	rest   []byte
	broken bool
}

func (r *reader) fail() { r.rest, r.broken = nil, true }

func (r *reader) number(limit uint64) uint64 {
	x, size := binary.Uvarint(r.rest)
	if size <= 0 || x > limit {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return x
}

func (r *reader) string(limit uint64) []byte {
	size := r.number(limit)
	if size > uint64(len(r.rest)) {
		r.fail()
		return nil
	}
	s := r.rest[:size:size]
	r.rest = r.rest[size:]
	return s
}

func (r *reader) batch() Batch {
	tag := r.number(2*Clients - 1)
	b := Batch{Span: Span{Client(tag % Clients), r.number(maxNumber), r.number(maxNumber)}}
	b.data = r.string(maxNumber)
	if tag >= Clients {
		proof := r.string(maxNumber)
		if len(proof) < sealSize {
			r.fail()
			return Batch{}
		}
		b.seal = &seal{prior: proof[:sha256.Size], signature: proof[sha256.Size:sealSize], cuts: proof[sealSize:]}
	}
	return b
}

func appendString[S string | []byte](to []byte, s S) []byte {
	return append(binary.AppendUvarint(to, uint64(len(s))), s...)
}
