package wire

import (
	"bytes"
	"errors"
	"slices"
	"sync"

	"github.com/hashicorp/go-msgpack/v2/codec"
)

var handle = func() *codec.MsgpackHandle {
	h := &codec.MsgpackHandle{WriteExt: true} // byte strings travel as bin
	h.MaxDepth = 8
	return h
}()

// reusableCodec holds an encoder, a decoder and their scratch space: fresh ones cost five times more.
type reusableCodec struct {
	encoder  *codec.Encoder
	decoder  *codec.Decoder
	buffer   []byte
	envelope envelope
	digest   Digest
	// A certificate of post-quantum signatures takes hundreds of kilobytes, so its parts are reused too.
	cert  certFields
	inner []byte
}

var codecs = sync.Pool{New: func() any {
	c := &reusableCodec{decoder: codec.NewDecoderBytes(nil, handle)}
	c.encoder = codec.NewEncoderBytes(&c.buffer, handle)
	return c
}}

func takeCodec() *reusableCodec { return codecs.Get().(*reusableCodec) }

func (c *reusableCodec) release() {
	c.envelope = envelope{}
	codecs.Put(c)
}

// fields is a pointer to one of this package's flat structs. Decoding into anything looser lets a
// few bytes claim a huge allocation.
type fields interface{ shape() shape }

func (*envelope) shape() shape      { return "uuubfb" }
func (*blockFields) shape() shape   { return "ubbb" }
func (*certFields) shape() shape    { return "ubb" }
func (*requestFields) shape() shape { return "uuuuuuufbb" }
func (*stateFields) shape() shape   { return "ubb" }

// span is a byte string that decodes to a part of the input. go-msgpack would copy a plain []byte,
// and once more for every 256 KiB of it.
type span []byte

// MarshalBinary makes every empty span travel as nil.
func (s *span) MarshalBinary() ([]byte, error) {
	if len(*s) == 0 {
		return nil, nil
	}
	return *s, nil
}

// UnmarshalBinary keeps data, which is safe because inputs never change, and [shape.check] has
// ruled out the forms that go-msgpack decodes into its scratch space.
func (s *span) UnmarshalBinary(data []byte) error {
	*s = slices.Clip(data)
	return nil
}

func (c *reusableCodec) encode(f fields) []byte { return bytes.Clone(c.encodeInPlace(f)) }

// encodeInPlace returns bytes that are good until the codec's next use.
func (c *reusableCodec) encodeInPlace(f fields) []byte {
	c.encoder.ResetBytes(&c.buffer)
	c.encoder.MustEncode(f) // integers and byte strings into memory: this cannot fail
	return c.buffer
}

func (c *reusableCodec) decode(encoded []byte, f fields) error {
	if err := f.shape().check(encoded); err != nil {
		return err
	}
	c.decoder.ResetBytes(encoded) // which also clears an earlier error
	if c.decoder.Decode(f) != nil {
		// The library's own text quotes the peer's bytes.
		return errors.New("a number is too large for its field")
	}
	return nil
}
