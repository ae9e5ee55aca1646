package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	// Version is the first field of every message.
	Version = 1
	// MaxMessage is the size of the largest encoded message.
	MaxMessage = 4 << 20
)

// envelope is the encoding of every message. Data depends on the kind: a signature, a block, or one
// of the arrays below.
type envelope struct {
	_struct struct{} `codec:",toarray"` //nolint:unused // go-msgpack reads its options from this field
	Version uint8
	Kind    uint8
	View    uint64
	Digest  []byte // empty for ⊥, and where Data is the block itself
	Invalid bool
	Data    []byte
}

type certFields struct {
	_struct    struct{} `codec:",toarray"` //nolint:unused // as above
	Of         uint8
	Signers    []byte // two bytes each
	Signatures []byte // of equal length, end to end
}

type requestFields struct {
	_struct    struct{} `codec:",toarray"` //nolint:unused // as above
	Need, From uint64
}

type stateFields struct {
	_struct struct{} `codec:",toarray"` //nolint:unused // as above
	Height  uint64
	Hash    []byte // in a Checkpoint
	Data    []byte // in a Snapshot, whose receiver computes the hash
}

// Pack encodes m.
func Pack(m Message) *Packet {
	p := &Packet{Message: m}
	c := takeCodec()
	defer c.release()
	c.envelope = envelope{Version: Version, Kind: uint8(m.Kind), View: uint64(m.View), Data: c.packData(&p.Message)}
	if m.Block == nil && !m.Value.IsBot() {
		c.envelope.Digest, c.envelope.Invalid = p.Value.Digest[:], m.Value.Invalid
	}
	p.Bytes = c.encode(&c.envelope)
	return p
}

func (c *reusableCodec) packData(m *Message) []byte {
	switch {
	case m.Block != nil:
		return m.Block.Bytes
	case m.Cert != nil:
		f := certFields{Of: uint8(m.Cert.Of)}
		for _, s := range m.Cert.Signatures {
			f.Signers = binary.BigEndian.AppendUint16(f.Signers, uint16(s.Signer))
			f.Signatures = append(f.Signatures, s.Bytes...)
		}
		return c.encode(&f)
	case m.Request != nil:
		return c.encode(&requestFields{Need: uint64(m.Request.Need), From: uint64(m.Request.From)})
	case m.Kind == Checkpoint:
		return c.encode(&stateFields{Height: m.State.Height, Hash: m.State.Hash[:]})
	case m.Kind == Snapshot:
		return c.encode(&stateFields{Height: m.State.Height, Data: m.State.Data})
	}
	return m.Signature
}

// Unpack decodes what a peer sent, and keeps encoded as the packet's Bytes. Anything but a
// well-formed message gives a packet of kind [Malformed], whose Err says why.
func Unpack(encoded []byte) *Packet {
	p := &Packet{Bytes: encoded}
	c := takeCodec()
	defer c.release()
	if p.Err = c.unpack(encoded, &p.Message); p.Err != nil {
		p.Message = Message{}
	}
	return p
}

func (c *reusableCodec) unpack(encoded []byte, m *Message) error {
	if len(encoded) > MaxMessage {
		return errors.New("too large")
	}
	e := &c.envelope
	e.Digest = c.digest[:0]
	if err := c.decode(encoded, 6, e); err != nil {
		return err
	}
	m.Kind, m.View, m.Value.Invalid = Kind(e.Kind), View(e.View), e.Invalid
	copy(m.Value.Digest[:], e.Digest)
	switch {
	case e.Version != Version:
		return fmt.Errorf("version %d, not %d", e.Version, Version)
	case m.Kind == Malformed || int(m.Kind) >= NumKinds:
		return fmt.Errorf("unknown kind %d", e.Kind)
	case m.View == 0 || m.View > MaxView:
		return errors.New("view out of range")
	case len(e.Digest) != 0 && len(e.Digest) != len(Digest{}), e.Invalid && m.Value.IsBot():
		return errors.New("the value is neither a digest nor bot")
	case !m.Kind.HasValue() && !m.Value.IsBot():
		return fmt.Errorf("%s takes no value", m.Kind)
	}
	return c.unpackData(e.Data, m)
}

func (c *reusableCodec) unpackData(data []byte, m *Message) error {
	switch m.Kind {
	case Propose, Body:
		return unpackBlock(data, m)
	case Cert:
		return c.unpackCert(data, m)
	case Status:
		return c.unpackRequest(data, m)
	case Checkpoint, Snapshot:
		return c.unpackState(data, m)
	default:
		m.Signature = data
		return nil
	}
}

func unpackBlock(data []byte, m *Message) error {
	b, err := DecodeBlock(data)
	if err != nil {
		return err
	}
	if b.View != m.View || !m.Value.IsBot() {
		return errors.New("the block does not match its message")
	}
	*m = Carrying(m.Kind, b)
	return nil
}

func (c *reusableCodec) unpackCert(data []byte, m *Message) error {
	var f certFields
	if err := c.decode(data, 3, &f); err != nil {
		return fmt.Errorf("certificate: %w", err)
	}
	count := len(f.Signers) / 2
	if count == 0 || count > MaxParties || len(f.Signers)%2 != 0 || len(f.Signatures)%count != 0 {
		return errors.New("certificate: signers and signatures do not pair up")
	}
	if of := Kind(f.Of); !of.Counted() || !of.HasValue() && !m.Value.IsBot() {
		return errors.New("certificate: collects no such message")
	}
	m.Cert = &Certificate{Of: Kind(f.Of), Signatures: make([]Signature, count)}
	size := len(f.Signatures) / count
	for i := range count {
		signer := Party(binary.BigEndian.Uint16(f.Signers[2*i:]))
		m.Cert.Signatures[i] = Signature{signer, f.Signatures[i*size : (i+1)*size]}
	}
	return nil
}

func (c *reusableCodec) unpackRequest(data []byte, m *Message) error {
	var f requestFields
	if err := c.decode(data, 2, &f); err != nil {
		return fmt.Errorf("status: %w", err)
	}
	if View(max(f.Need, f.From)) > MaxView {
		return errors.New("status: view out of range")
	}
	m.Request = &Request{Need: View(f.Need), From: View(f.From)}
	return nil
}

func (c *reusableCodec) unpackState(data []byte, m *Message) error {
	var f stateFields
	if err := c.decode(data, 3, &f); err != nil {
		return fmt.Errorf("%s: %w", m.Kind, err)
	}
	switch {
	case !m.Value.Valid() || f.Height > uint64(m.View):
		return fmt.Errorf("%s: names no possible block", m.Kind)
	case m.Kind == Snapshot && len(f.Hash) == 0:
		m.State = NewState(f.Height, f.Data)
	case m.Kind == Checkpoint && len(f.Hash) == len(Digest{}) && len(f.Data) == 0:
		m.State = &State{Height: f.Height, Hash: Digest(f.Hash)}
	default:
		return fmt.Errorf("%s: wrong fields", m.Kind)
	}
	return nil
}
