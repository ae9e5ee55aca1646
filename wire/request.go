package wire

import (
	"errors"
	"fmt"
)

// Request is the content of a Status: where its sender stands, and what it asks for or has answered.
type Request struct {
	Need View // the oldest view whose block the sender has yet to deliver
	From View // the first view that it wants to hear again, or that its answer has covered
	// Until is the first view after those. If it equals From, the status is a probe, which asks only
	// for a sign of life. A request that leaves it at 0 lets the other party choose.
	Until View

	Role     Role
	Stamp    uint64 // the asker's clock, which the answer repeats
	Retired  View   // the sender is free to forget the views up to here
	Snapshot View   // the checkpoint that the asker is fetching, or that the answer offers
	Help     bool   // asking has not freed the asker, so the receiver should look for gaps of its own
	Heard    string // what the asker already has from the receiver, view by view
	Lacks    Digest // in a refusal: what was asked for
}

// Role says what a Status does.
type Role uint8

// The roles of a Status.
const (
	Asks    Role = iota // for the messages of some views
	Answers             // it follows those messages
	Refuses             // the sender does not hold what a Fetch asked for
)

// MaxHeard is the most bytes that a request's Heard may hold.
const MaxHeard = 2048

type requestFields struct {
	_struct           struct{} `codec:",toarray"` //nolint:unused // go-msgpack reads its options from this field
	Need, From, Until uint64
	Role              uint8
	Stamp             uint64
	Retired, Snapshot uint64
	Help              bool
	Heard, Lacks      span
}

func (c *reusableCodec) packRequest(q *Request) []byte {
	f := requestFields{
		Need: uint64(q.Need), From: uint64(q.From), Until: uint64(q.Until), Role: uint8(q.Role), Stamp: q.Stamp,
		Retired: uint64(q.Retired), Snapshot: uint64(q.Snapshot), Help: q.Help, Heard: span(q.Heard),
	}
	if q.Lacks != (Digest{}) {
		f.Lacks = q.Lacks[:]
	}
	return c.encode(&f)
}

func (c *reusableCodec) unpackRequest(data []byte, m *Message) error {
	var f requestFields
	if err := c.decode(data, &f); err != nil {
		return fmt.Errorf("status: %w", err)
	}
	var lacks Digest
	copy(lacks[:], f.Lacks)
	switch {
	case View(max(f.Need, f.From, f.Until, f.Retired, f.Snapshot)) > MaxView:
		return errors.New("status: view out of range")
	case Role(f.Role) > Refuses:
		return errors.New("status: unknown role")
	case len(f.Heard) > MaxHeard, len(f.Lacks) != 0 && (len(f.Lacks) != len(lacks) || lacks == Digest{}):
		return errors.New("status: wrong fields")
	}
	m.Request = &Request{
		Need: View(f.Need), From: View(f.From), Until: View(f.Until), Role: Role(f.Role), Stamp: f.Stamp,
		Retired: View(f.Retired), Snapshot: View(f.Snapshot), Help: f.Help, Heard: string(f.Heard), Lacks: lacks,
	}
	return nil
}

// wellFormedStatus reports whether m is a Status that [Unpack] accepts.
func (m *Message) wellFormedStatus() bool {
	q := m.Request
	return m.Kind == Status && q != nil && 0 < m.View && m.Value == Bot() && q.Role <= Refuses && len(q.Heard) <= MaxHeard &&
		max(m.View, q.Need, q.From, q.Until, q.Retired, q.Snapshot) <= MaxView &&
		len(m.Signature) == 0 && m.Block == nil && m.Cert == nil && m.State == nil
}
