package replica

import (
	"iter"
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// ViewState is a copy of what a party holds of one view. It explains a run, and decides no verdict.
type ViewState struct {
	View             wire.View
	Current, Entered bool
	Retired          bool // nothing else is known

	Proposal *wire.Block

	Voted, DisableRequested bool
	Prepared                []wire.Value
	Disabled                bool
	Committed               wire.Value // ⊥ for none
	Sent                    []va.Claim
	Quorums                 []va.Progress
	Equivocators            wire.Set
}

// Inspect describes a view. View 0 stands for the current one.
func (r *Replica) Inspect(number wire.View) ViewState {
	var current wire.View
	if r.current != nil {
		current = r.current.number
	}
	if number == 0 {
		number = max(current, 1)
	}
	s := ViewState{View: number, Current: number == current, Entered: number <= current}
	v := r.views[number]
	if v == nil {
		if s.Retired = s.Entered; !s.Retired {
			s.Quorums = r.engine.Open(number).Progress()
		}
		return s
	}
	in := v.agreement
	s.Proposal = v.proposal
	s.Voted, s.DisableRequested = v.voted, v.disableRequested
	s.Prepared, s.Disabled = slices.Clone(in.Prepared()), in.Disabled()
	s.Committed, _ = in.Committed()
	s.Quorums, s.Equivocators = in.Progress(), in.Equivocators()
	for _, p := range v.sent {
		s.Sent = append(s.Sent, va.Claim{Kind: p.Kind, Value: p.Value})
	}
	return s
}

// Fetching returns the blocks whose bodies the party is waiting for.
func (r *Replica) Fetching() []wire.Digest {
	var digests []wire.Digest
	for _, w := range r.wanted {
		if w.view > r.chain.tip.view {
			digests = append(digests, w.digest)
		}
	}
	return digests
}

// Contents yields the keys and values of the party's store.
func (r *Replica) Contents() iter.Seq2[string, string] { return r.store.All() }
