package va

import "simplexlab/wire"

// reading records what rules have asked an instance. Rules keep no variables, so what they never ask
// for cannot change what they do, and a [Model] leaves it out. Outside a Model it is nil.
type reading struct {
	anything bool // since the running rule began
	kept
}

// kept is what some rule has asked for at some time, beyond what the party has sent and output.
type kept struct {
	counts        [wire.NumKinds]bool // the exact counts of this kind
	preparedOrder bool
	whoSent       bool
}

func (r *reading) state() {
	if r != nil {
		r.anything = true
	}
}

func (r *reading) order() {
	if r != nil {
		r.anything, r.preparedOrder = true, true
	}
}

func (r *reading) count(kind wire.Kind) {
	if r != nil && kind.Counted() {
		r.anything, r.counts[kind] = true, true
	}
}

// certificate is a call of Forward. It depends on a count only if some call can find too few signatures.
func (r *reading) certificate(kind wire.Kind, enough bool) {
	if r != nil && kind.Counted() && (!enough || r.counts[kind]) {
		r.count(kind)
	}
}

func (r *reading) senders() {
	if r != nil {
		r.anything, r.whoSent = true, true
	}
}
