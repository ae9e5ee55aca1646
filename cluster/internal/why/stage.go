package why

import (
	"slices"

	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// stage is the subject's view as every party holds it now. Each rehearsal starts from it.
type stage struct {
	*subject
	engine *va.Engine
	views  []replica.ViewState // by party, counting from 0

	// The other parties are of four sorts.
	correct   wire.Set // they run and keep to the protocol
	crashed   wire.Set // they would, after a restart
	byzantine wire.Set
	gone      wire.Set // they have retired the view

	votes map[wire.Digest]wire.Value // the blocks that correct parties have voted for
	block wire.Value                 // one of those, and the subject's if it has voted
}

// unsigned lets a protocol's rules run without keys. It forwards no certificates then.
type unsigned struct{ va.Protocol }

func (u unsigned) Spec() va.Spec {
	spec := u.Protocol.Spec()
	spec.Signed = false
	return spec
}

func (s *subject) stage() *stage {
	plan := s.run.Plan()
	st := &stage{
		subject: s, views: make([]replica.ViewState, plan.N), votes: map[wire.Digest]wire.Value{},
		engine: va.NewEngine(unsigned{plan.Protocol}, va.Config{N: plan.N, F: plan.F, Bound: plan.Bound}),
	}
	for p := range plan.Parties().All() {
		v := s.run.Inspect(p, s.View)
		st.views[p-1] = v
		switch strategy := s.run.Checker().Parties()[p-1].Strategy; {
		case p == s.party:
		case strategy != "" && strategy != scenario.Passive:
			st.byzantine.Add(p)
		case s.run.Down(p):
			st.crashed.Add(p)
		case v.Retired:
			st.gone.Add(p)
		default:
			st.correct.Add(p)
		}
	}
	for p := range st.crashed.All() {
		st.views[p-1].Sent = st.heardFrom(p)
	}
	for _, p := range append(slices.Collect(st.correct.All()), s.party) {
		if x := voteIn(st.views[p-1].Sent); !x.IsBot() {
			st.block, st.votes[x.Digest] = x, x
		}
	}
	return st
}

// heardFrom stands in for the journal of a party that is down.
func (st *stage) heardFrom(p wire.Party) (sent []va.Claim) {
	for _, v := range st.views {
		for _, q := range v.Quorums {
			if !q.Dissent && q.Senders.Has(p) && !slices.Contains(sent, q.Claim) {
				sent = append(sent, q.Claim)
			}
		}
	}
	return sent
}

func voteIn(sent []va.Claim) wire.Value {
	for _, claim := range sent {
		if isBlockVote(claim) {
			return claim.Value
		}
	}
	return wire.Bot()
}

func isBlockVote(claim va.Claim) bool { return claim.Kind == wire.Vote && !claim.Value.IsBot() }

// mayPropose reports whether the leader has proposed, or still can.
func (st *stage) mayPropose(leader wire.Party) bool {
	v := &st.views[leader-1]
	proposed := slices.ContainsFunc(v.Sent, func(claim va.Claim) bool { return claim.Kind == wire.Propose })
	return !st.gone.Has(leader) && (proposed || !st.correct.Has(leader) || v.Current || !v.Entered)
}

// timerWouldAct reports whether the subject has a timer running that will make it do something.
func (st *stage) timerWouldAct() bool {
	_, set := st.run.AgreementTimer(st.party, st.View)
	return set && len(st.engine.Expire(st.self().Instance)) > 0
}

// role is all that decides how a party acts in a rehearsal, where everyone hears the same.
type role struct {
	sent     []va.Claim
	prepared []wire.Value
	disabled bool
	vote     wire.Value // what it would vote for now, if anything
	inView   bool       // it has not left the view, or timed out in it
	voted    bool
	timerSet bool
}

func (r *role) equals(other *role) bool {
	return r.disabled == other.disabled && r.vote == other.vote && r.inView == other.inView && r.voted == other.voted &&
		r.timerSet == other.timerSet && slices.Equal(r.prepared, other.prepared) && slices.Equal(r.sent, other.sent)
}

func (st *stage) role(p wire.Party) role {
	v := &st.views[p-1]
	r := role{prepared: v.Prepared, disabled: v.Disabled, voted: v.Voted || !voteIn(v.Sent).IsBot()}
	r.sent = slices.DeleteFunc(slices.Clone(v.Sent), func(claim va.Claim) bool { return !claim.Kind.Counted() })
	r.inView = !v.DisableRequested && (v.Current || !v.Entered)
	if v.DisableRequested {
		_, r.timerSet = st.run.AgreementTimer(p, st.View)
	}
	if r.inView && !r.voted {
		r.vote = st.nextVote(v)
	}
	return r
}

// nextVote returns what a party that has yet to vote can be counted on to vote for, or ⊥.
func (st *stage) nextVote(v *replica.ViewState) wire.Value {
	leader := st.run.Plan().Leaders.Of(st.View)
	if v.Proposal == nil {
		if leader == st.party || st.correct.Has(leader) && st.run.Checker().Parties()[leader-1].Strategy == "" {
			return st.block
		}
		return wire.Bot()
	}
	// A block that one correct party has found safe will be safe for all. Of the other blocks, a party in
	// the view has refused its own, and a party that is behind has yet to look at it.
	if x, votedFor := st.votes[v.Proposal.Digest]; votedFor || v.Entered {
		return x
	}
	return wire.Value{Digest: v.Proposal.Digest, Invalid: !kv.Valid(v.Proposal.Payload)}
}
