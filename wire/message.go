package wire

import "crypto/sha256"

// Message is one message of any kind. Beyond Kind, View and Value, each kind uses at most one field.
type Message struct {
	Kind  Kind
	View  View
	Value Value // in Propose and Body: the digest alone, since every receiver judges the block itself

	Signature []byte       // counted kinds, in a signed protocol
	Block     *Block       // Propose, Body
	Cert      *Certificate // Cert
	Request   *Request     // Status
	State     *State       // Checkpoint, Snapshot
}

// Certificate holds signed messages that share their kind, view and value.
type Certificate struct {
	Of         Kind
	Signatures []Signature
}

// Signature is one party's signature.
type Signature struct {
	Signer Party
	Bytes  []byte
}

// State describes, in a Checkpoint, the application after the block that the message's view and
// value name. In a Snapshot it is one piece of such a state, which its hash identifies.
type State struct {
	Height uint64
	Hash   Digest // of Data
	Data   []byte // only in a Snapshot
}

// NewState describes the application state that data encodes.
func NewState(height uint64, data []byte) *State {
	return &State{Height: height, Hash: sha256.Sum256(data), Data: data}
}

// Carrying returns the Propose or Body message that carries b.
func Carrying(kind Kind, b *Block) Message {
	return Message{Kind: kind, View: b.View, Value: Value{Digest: b.Digest}, Block: b}
}

// Packet is a message together with its encoding.
type Packet struct {
	Message
	Bytes []byte
	Err   error // why the kind is Malformed

	exact bool // [Pack] has made it of a message that Bytes is known to decode to
}

// Lean returns the form of p to keep for long. That of a large certificate has no Bytes: each party
// forwards a certificate of its own, but they all share the signatures in it.
func (p *Packet) Lean() *Packet {
	const small = 1024
	if p.Cert == nil || len(p.Bytes) <= small {
		return p
	}
	return &Packet{Message: p.Message}
}

// Whole undoes [Packet.Lean].
func (p *Packet) Whole() *Packet {
	if p.Cert != nil && p.Bytes == nil {
		return Pack(p.Message)
	}
	return p
}
