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
func (r *Replica) Fetching() []wire.Digest { return r.fetcher.Blocks() }

// CatchUp says what a party is doing to catch up. The zero value is that of a party that lacks nothing.
type CatchUp struct {
	Stage Stage
	From  wire.Set  // the parties whose answers it waits for
	View  wire.View // the view that it is heading for, or that it sits out
	// Done and Total count views, blocks or the bytes of a snapshot, by the stage. Total is 0 until it is known.
	Done, Total int
}

// Stage is the part of recovery that holds a party up.
type Stage uint8

// The stages of catching up.
const (
	CaughtUp         Stage = iota
	AskingForViews         // it asks for the messages that it has missed
	FetchingBlocks         // it knows blocks by their digests alone
	FetchingSnapshot       // it is too far behind for blocks, and fetches the state
	Resting                // it holds much that it cannot retire, and slows the views down
)

// CatchUp describes the party's recovery.
func (r *Replica) CatchUp() CatchUp {
	tip, asked := r.chain.tip.view, r.sweeping()
	switch {
	case r.current == nil:
	case r.transfer.Active():
		done, total := r.transfer.Progress()
		return CatchUp{Stage: FetchingSnapshot, From: r.fetcher.Asking(), View: r.transfer.Target.View, Done: done, Total: total}
	case r.front > r.current.number && !asked.Empty():
		start := min(max(tip, r.anchor.view), r.current.number)
		return CatchUp{Stage: AskingForViews, From: asked, View: r.front, Done: int(r.current.number - start), Total: int(r.front - start)}
	case r.fetcher.Len() > 0:
		last := max(r.chain.lastCommitted(), r.current.number)
		done := r.chain.countBodies(tip, last)
		return CatchUp{Stage: FetchingBlocks, From: r.fetcher.Asking(), View: last, Done: done, Total: done + r.fetcher.Len()}
	case r.rest.resting || r.rest.blocked:
		return CatchUp{Stage: Resting, View: r.current.number}
	case !asked.Empty() && r.patience.stuck > 0:
		return CatchUp{Stage: AskingForViews, From: asked, View: r.current.number}
	}
	return CatchUp{}
}

// Contents yields the keys and values of the party's store.
func (r *Replica) Contents() iter.Seq2[string, string] { return r.store.All() }
