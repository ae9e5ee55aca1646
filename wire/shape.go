package wire

import (
	"errors"
	"fmt"
)

// A shape spells the fields of a MessagePack array: u for an unsigned integer, f for a flag, and
// b for a byte string.
type shape string

// MessagePack's first bytes. The wider forms of bin8 and uint8 follow them in order.
const (
	mpFixIntMax = 0x7f
	mpFixArray  = 0x90
	mpNil       = 0xc0
	mpFalse     = 0xc2
	mpTrue      = 0xc3
	mpBin8      = 0xc4
	mpBin32     = 0xc6
	mpUint8     = 0xcc
	mpUint64    = 0xcf
)

// check admits only the one encoding that [Pack] would give these fields. go-msgpack alone takes
// missing and extra fields, trailing bytes, nil for anything, numbers for flags, and text or arrays
// for byte strings. An array would also make it allocate 256 KiB on the word of five bytes, or hand
// out its own scratch space. And a block with two encodings would have two digests.
func (s shape) check(encoded []byte) error {
	if len(encoded) == 0 || encoded[0] != mpFixArray|byte(len(s)) {
		return fmt.Errorf("not an array of %d fields", len(s))
	}
	rest := encoded[1:]
	for i := range len(s) {
		size := fieldSize(s[i], rest)
		if size == 0 || size > uint64(len(rest)) {
			return fmt.Errorf("field %d is cut short or wrongly encoded", i+1)
		}
		rest = rest[size:]
	}
	if len(rest) > 0 {
		return errors.New("trailing bytes")
	}
	return nil
}

// fieldSize returns the size that the first field of b claims, or 0 unless it is the shortest
// encoding of such a field.
func fieldSize(letter byte, b []byte) uint64 {
	if len(b) == 0 {
		return 0
	}
	switch first := b[0]; {
	case letter == 'u' && first <= mpFixIntMax,
		letter == 'f' && (first == mpFalse || first == mpTrue),
		letter == 'b' && first == mpNil:
		return 1
	case letter == 'u' && mpUint8 <= first && first <= mpUint64:
		width := uint64(1) << (first - mpUint8)
		if shortestNumber(b[1:], width) > mpFixIntMax {
			return 1 + width
		}
	case letter == 'b' && mpBin8 <= first && first <= mpBin32:
		width := uint64(1) << (first - mpBin8)
		if length := shortestNumber(b[1:], width); length > 0 {
			return 1 + width + length
		}
	}
	return 0
}

// shortestNumber reads a big-endian number, or returns 0 if it is cut short or fits half the width.
func shortestNumber(b []byte, width uint64) (number uint64) {
	if uint64(len(b)) < width {
		return 0
	}
	for _, digit := range b[:width] {
		number = number<<8 | uint64(digit)
	}
	if number>>(width/2*8) == 0 {
		return 0
	}
	return number
}
