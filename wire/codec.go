package wire

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"github.com/hashicorp/go-msgpack/v2/codec"
)

// fixArray is the first byte of a MessagePack array, less its length.
const fixArray = 0x90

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
type fields interface{ flat() }

func (*envelope) flat()      {}
func (*blockFields) flat()   {}
func (*certFields) flat()    {}
func (*requestFields) flat() {}
func (*stateFields) flat()   {}

func (c *reusableCodec) encode(f fields) []byte {
	c.encoder.ResetBytes(&c.buffer)
	c.encoder.MustEncode(f) // integers and byte strings into memory: this cannot fail
	return bytes.Clone(c.buffer)
}

// decode reads exactly count fields. go-msgpack alone would accept fewer, more and trailing bytes.
func (c *reusableCodec) decode(encoded []byte, count byte, f fields) error {
	if len(encoded) == 0 || encoded[0] != fixArray|count {
		return fmt.Errorf("not an array of %d fields", count)
	}
	c.decoder.ResetBytes(encoded)
	if c.decoder.Decode(f) != nil {
		// The library's own text quotes the peer's bytes.
		return errors.New("a field is cut short or has the wrong type")
	}
	if c.decoder.NumBytesRead() != len(encoded) {
		return errors.New("trailing bytes")
	}
	return nil
}
