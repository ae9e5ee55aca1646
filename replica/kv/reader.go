package kv

import "encoding/binary"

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

func (r *reader) transaction() (key, value []byte) {
	key, value = r.string(MaxKey), r.string(MaxValue)
	if len(key) == 0 {
		r.fail()
	}
	return key, value
}

func (r *reader) batch() Batch {
	span := Span{Client(r.number(Clients - 1)), r.number(maxNumber), r.number(maxNumber)}
	return Batch{span, r.string(maxNumber)}
}

func appendString(to, s []byte) []byte {
	return append(binary.AppendUvarint(to, uint64(len(s))), s...)
}
