package why

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// need is some more of one message, which other parties can send and which would make the subject act.
type need struct {
	va.Claim
	have, missing int
	from          wire.Set
	dissent       bool // votes for another block count as well
	faulty        bool // correct parties alone cannot meet it
	commits       bool
}

// need returns the subject's nearest need that can be met on a premise.
func (st *stage) need(premise premise) (best need, found bool) {
	r := st.rehearse(premise)
	var tried []va.Claim
	for _, b := range r.broadcasts {
		if slices.Contains(tried, b.Claim) {
			continue
		}
		tried = append(tried, b.Claim)
		if n, acts := r.try(b.Claim); acts && (!found || r.nearer(n, best)) {
			best, found = n, true
		}
	}
	if !found {
		best, found = r.dissent()
	}
	if !found {
		best, found = r.certificate()
	}
	if found && !premise.only.IsBot() {
		found = best.Kind == wire.Cert || r.commits()
	}
	best.faulty = premise.faulty
	return best, found
}

// try gives a copy of the subject one message from one sender after another. The need is for as many as
// it takes to reach the highest threshold at which the subject acts.
func (r *rehearsal) try(claim va.Claim) (n need, acts bool) {
	self := r.self()
	n = need{Claim: claim, have: self.Count(claim.Kind, claim.Value)}
	for from := range r.senders(claim).Without(r.party).All() {
		before := self.Count(claim.Kind, claim.Value)
		if !r.counts(from, claim) || isBlockVote(claim) && r.run.Plan().Spec.IgnoreEquivocators && r.votedOtherwise(from, claim) {
			continue
		}
		outputs := slices.Clone(r.hear(self.Instance, from, claim))
		if self.Count(claim.Kind, claim.Value) == before {
			continue
		}
		n.from.Add(from)
		for _, out := range outputs {
			if !r.isDissent(out.Rule) {
				n.missing, n.commits = n.from.Len(), n.commits || out.Kind == va.Committed
			}
			if out.Kind == va.Broadcast { // it hears itself at once
				r.hear(self.Instance, r.party, va.Claim{Kind: out.Message.Kind, Value: out.Message.Value})
			}
		}
	}
	return n, n.missing > 0
}

func (st *stage) votedOtherwise(p wire.Party, vote va.Claim) bool {
	return slices.ContainsFunc(st.Quorums, func(q va.Progress) bool { return isBlockVote(q.Claim) && q.Claim != vote && q.Senders.Has(p) })
}

func (st *stage) isDissent(rule string) bool {
	return slices.ContainsFunc(st.Quorums, func(q va.Progress) bool { return q.Dissent && q.Rule == rule })
}

// nearer prefers a commit where that is the aim, and then the message that the subject has most of. A tie
// goes to ⊥ after a timeout, and otherwise to the message that was sent first.
func (r *rehearsal) nearer(n, than need) bool {
	switch {
	case n.commits != than.commits && !r.only.IsBot():
		return n.commits
	case n.have != than.have:
		return n.have > than.have
	}
	return r.DisableRequested && n.Value.IsBot() && !than.Value.IsBot()
}

// dissent returns the need of a rule that counts the parties who differ from the subject's vote.
func (r *rehearsal) dissent() (need, bool) {
	own := voteIn(r.Sent)
	for _, q := range r.Quorums {
		if !q.Dissent || q.Fired || own.IsBot() {
			continue
		}
		n := need{Claim: va.Claim{Kind: q.Kind}, dissent: true, have: q.Senders.Len(), missing: q.Need - q.Senders.Len()}
		self, acts := r.self(), false
		for _, b := range r.broadcasts {
			if b.Claim != n.Claim && (!isBlockVote(b.Claim) || b.Value == own) {
				continue
			}
			for from := range b.senders.Minus(q.Senders).Without(r.party).All() {
				if r.counts(from, b.Claim) {
					n.from.Add(from)
					acts = len(r.hear(self.Instance, from, b.Claim)) > 0 || acts
				}
			}
		}
		if acts && n.missing > 0 {
			return n, true
		}
	}
	return need{}, false
}

// certificate returns the need for a bundle of signatures that correct parties have forwarded and the
// subject has not. It may hold messages that a Byzantine party showed to some parties only.
func (r *rehearsal) certificate() (n need, found bool) {
	for p := range r.correct.All() {
		for _, claim := range r.views[p-1].Sent {
			if claim.Kind == wire.Cert && r.admits(claim) && !slices.Contains(r.Sent, claim) && (!found || claim == n.Claim) {
				n.Claim, n.missing, found = claim, 1, true
				n.from.Add(p)
			}
		}
	}
	return n, found
}
