package measure

import (
	"slices"

	"simplexlab/cluster/event"
	"simplexlab/replica"
	"simplexlab/wire"
)

// resizer works out what a run's messages would weigh under each signature scheme. That spares a run
// for each scheme, which in a large cluster would spend most of a comparison's time on signing.
type resizer struct {
	growth []int64              // in bytes, for each of wire.Schemes
	known  map[signedForm][]int // the same for one message
}

// signedForm is all that the growth of a message depends on.
type signedForm struct {
	certificate bool
	signatures  int
}

func newResizer() *resizer {
	return &resizer{growth: make([]int64, len(wire.Schemes())), known: map[signedForm][]int{}}
}

func (*resizer) Notice(*event.Notice) {}

func (r *resizer) Observe(e *replica.Event) {
	if e.Kind != replica.Sent || e.Packet.Cert == nil && len(e.Packet.Signature) == 0 {
		return
	}
	p, form := e.Packet, signedForm{signatures: 1}
	if p.Cert != nil {
		form = signedForm{certificate: true, signatures: len(p.Cert.Signatures)}
	}
	if r.known[form] == nil {
		for _, scheme := range wire.Schemes() {
			r.known[form] = append(r.known[form], sizeUnder(scheme, p.Message)-len(p.Bytes))
		}
	}
	for i, bytes := range r.known[form] {
		r.growth[i] += int64(bytes) * int64(e.To.Len())
	}
}

// sizeUnder encodes a signed message with blank signatures of a scheme.
func sizeUnder(scheme wire.Scheme, m wire.Message) int {
	blank := make([]byte, scheme.SignatureSize())
	if m.Cert == nil {
		m.Signature = blank
	} else {
		m.Cert = &wire.Certificate{Of: m.Cert.Of, Signatures: slices.Repeat([]wire.Signature{{Bytes: blank}}, len(m.Cert.Signatures))}
	}
	return len(wire.Pack(m).Bytes)
}
