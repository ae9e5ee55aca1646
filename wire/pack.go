package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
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
	Digest  span // empty for ⊥, and where Data is the block itself
	Invalid bool
	Data    span
}

type certFields struct {
	_struct    struct{} `codec:",toarray"` //nolint:unused // as above
	Of         uint8
	Signers    span // two bytes each
	Signatures span // of equal length, end to end
}

type stateFields struct {
	_struct struct{} `codec:",toarray"` //nolint:unused // as above
	Height  uint64
	Hash    span // in a Checkpoint
	Data    span // in a Snapshot, whose receiver computes the hash
}

// Pack encodes m.
func Pack(m Message) *Packet {
	c := takeCodec()
	defer c.release()
	c.envelope = envelope{Version: Version, Kind: uint8(m.Kind), View: uint64(m.View), Data: c.packData(&m)}
	if m.Block == nil && !m.Value.IsBot() {
		c.digest = m.Value.Digest
		c.envelope.Digest, c.envelope.Invalid = c.digest[:], m.Value.Invalid
	}
	p := newPacket(&m, c.encodeInPlace(&c.envelope))
	if p.exact = (m.wellFormedClaim() || m.emptyProposal() || m.wellFormedStatus()) && len(p.Bytes) <= MaxMessage; p.exact && len(m.Signature) > 0 {
		p.Signature = slices.Clip(p.Bytes[len(p.Bytes)-len(m.Signature):]) // so that it is held only once
	}
	return p
}

// emptyProposal reports whether m is a well-formed proposal without transactions. A full one is worth
// decoding: its receivers then hold the packet's bytes alone, and not the block's as well.
func (m *Message) emptyProposal() bool {
	b := m.Block
	return m.Kind == Propose && b != nil && b.sound && b.Payload == nil && 0 < m.View && m.View <= MaxView && m.View == b.View &&
		m.Value == Value{Digest: b.Digest} && len(m.Signature) == 0 && m.Cert == nil && m.Request == nil && m.State == nil
}

// wellFormedClaim reports whether m is a vote or the like, or a certificate of such, that [Unpack] accepts.
func (m *Message) wellFormedClaim() bool {
	kind := m.Kind
	if c := m.Cert; c != nil {
		unlike := func(s Signature) bool { return len(s.Bytes) == 0 || len(s.Bytes) != len(c.Signatures[0].Bytes) }
		if kind != Cert || len(m.Signature) > 0 || len(c.Signatures) == 0 || len(c.Signatures) > MaxParties || slices.ContainsFunc(c.Signatures, unlike) {
			return false
		}
		kind = c.Of
	}
	return kind.Counted() && 0 < m.View && m.View <= MaxView && (m.Value == Bot() || kind.HasValue() && !m.Value.IsBot()) &&
		m.Block == nil && m.Request == nil && m.State == nil
}

// newPacket copies its arguments. An unsigned vote, the commonest message, takes one allocation.
func newPacket(m *Message, encoded []byte) *Packet {
	const voteSize = 48
	if len(encoded) > voteSize {
		return &Packet{Message: *m, Bytes: bytes.Clone(encoded)}
	}
	both := new(struct {
		packet Packet
		room   [voteSize]byte
	})
	both.packet.Message = *m
	both.packet.Bytes = slices.Clip(append(both.room[:0], encoded...))
	return &both.packet
}

func (c *reusableCodec) packData(m *Message) []byte {
	switch {
	case m.Block != nil:
		return m.Block.Bytes
	case m.Cert != nil:
		f := &c.cert
		f.Of, f.Signers, f.Signatures = uint8(m.Cert.Of), f.Signers[:0], f.Signatures[:0]
		for _, s := range m.Cert.Signatures {
			f.Signers = binary.BigEndian.AppendUint16(f.Signers, uint16(s.Signer))
			f.Signatures = append(f.Signatures, s.Bytes...)
		}
		c.encodeInPlace(f)
		c.buffer, c.inner = c.inner, c.buffer // the envelope is encoded into the other one
		return c.inner
	case m.Request != nil:
		return c.packRequest(m.Request)
	case m.Kind == Checkpoint:
		return c.encode(&stateFields{Height: m.State.Height, Hash: m.State.Hash[:]})
	case m.Kind == Snapshot:
		return c.encode(&stateFields{Height: m.State.Height, Data: m.State.Data})
	}
	return m.Signature
}

// Unpack decodes what a peer sent, and keeps encoded as the packet's Bytes, into which its other
// byte slices point. Anything but a well-formed message, encoded just as [Pack] would, gives a
// packet of kind [Malformed], whose Err says why.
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
	if err := c.decode(encoded, e); err != nil {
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
	case len(e.Digest) != 0 && len(e.Digest) != len(Digest{}),
		m.Value.IsBot() && (e.Invalid || len(e.Digest) != 0):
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
	b, err := decodeBlock(data)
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
	if err := c.decode(data, &f); err != nil {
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
		m.Cert.Signatures[i] = Signature{signer, slices.Clip(f.Signatures[i*size : (i+1)*size])}
	}
	return nil
}

func (c *reusableCodec) unpackState(data []byte, m *Message) error {
	var f stateFields
	if err := c.decode(data, &f); err != nil {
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
