package search

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// This file chooses the messages that take a replayed party to a threshold. Those of correct parties
// go first: a Byzantine message stays in the count, and could later help where the path has no help.

// receive hands a party a message, and returns what it does and the threshold that made it.
func (p *member) receive(from wire.Party, m *wire.Message) (Step, []va.Output) {
	outputs, _ := p.engine.Receive(p.instance, from, m) // a refused message has no outputs
	claim := claimOf(m)
	p.heard[claim] = p.heard[claim].Union(signers(m))
	if m.Kind != wire.Cert {
		p.heard[claim] = p.heard[claim].Union(wire.SetOf(from))
	}
	cause := Step{Input: Hear, Claim: claim, Senders: p.heard[claim]}
	if len(outputs) == 0 {
		return cause, nil
	}
	for _, entry := range p.instance.Progress() {
		switch {
		case entry.Dissent && entry.Rule == outputs[0].Rule && entry.Rule == outputs[len(outputs)-1].Rule:
			return Step{Input: Dissent, Claim: va.Claim{Kind: entry.Kind, Value: p.vote}, Senders: entry.Senders}, outputs
		case !entry.Dissent && !entry.Unheard && entry.Claim == claim:
			cause.Senders = entry.Senders // without the equivocators
		}
	}
	return cause, outputs
}

func signers(m *wire.Message) (parties wire.Set) {
	if m.Kind == wire.Cert {
		for _, s := range m.Cert.Signatures {
			parties.Add(s.Signer)
		}
	}
	return parties
}

func (r *replay) hand(p *member, from wire.Party, m *wire.Message) {
	r.log(Event{To: p.id, Input: Hear, Claim: claimOf(m), From: from, Certificate: signers(m)}, false)
	cause, outputs := p.receive(from, m)
	r.react(p, cause, outputs)
}

// deliverOne delivers the oldest message of a correct party that p has yet to get, and that is wanted.
func (r *replay) deliverOne(p *member, wanted func(*post) bool) bool {
	for i, post := range r.posted {
		if (post.from != p.id || r.c.slowEcho) && !p.taken[i] && wanted(&post) {
			p.taken[i] = true
			r.hand(p, post.from, &post.message)
			return true
		}
	}
	return false
}

func (r *replay) deliverAll(p *member, wanted func(*wire.Message) bool) {
	for more := true; more; {
		more = r.deliverOne(p, func(post *post) bool { return wanted(&post.message) })
	}
}

func (r *replay) forged(from wire.Party, c va.Claim) *wire.Message {
	m := &wire.Message{Kind: c.Kind, View: 1, Value: c.Value}
	if signer := r.signer(from); signer != nil {
		m.Signature = signer.Sign(wire.Statement{Kind: c.Kind, View: 1, Value: c.Value})
	}
	return m
}

// forgeOne has a Byzantine party send p a message that it has not sent it yet. For a vote, it prefers
// one that has shown p no other.
func (r *replay) forgeOne(p *member, c va.Claim, among wire.Set) bool {
	among = among.Minus(p.heard[c])
	if fresh := among.Minus(p.voters()); c.Kind == wire.Vote && !fresh.Empty() {
		among = fresh
	}
	if among.Empty() {
		return false
	}
	r.hand(p, among.First(), r.forged(among.First(), c))
	return true
}

func (p *member) voters() (parties wire.Set) {
	for c, senders := range p.heard {
		if c.Kind == wire.Vote && !c.Value.IsBot() {
			parties = parties.Union(senders)
		}
	}
	return parties
}

// gather takes a count to the threshold of a move.
func (r *replay) gather(p *member, m move) bool {
	c := m.claim
	plain := func(post *post) bool { return post.message.Kind == c.Kind && post.message.Value == c.Value }
	certificate := func(post *post) bool { return post.message.Kind == wire.Cert && claimOf(&post.message) == c }
	if m.whole {
		r.forgeCertificate(p, c, plain)
	}
	for p.instance.Count(c.Kind, c.Value) < m.count {
		if !r.deliverOne(p, plain) && !r.deliverOne(p, certificate) && !r.forgeOne(p, c, r.c.byzantine) {
			return false
		}
	}
	r.claimOwnStep(p, func(s *Step) bool { return s.Input == Hear && s.Claim == c && s.Senders.Len() == m.count })
	return true
}

// forgeCertificate has a Byzantine party show p every signature that there is on a claim.
func (r *replay) forgeCertificate(p *member, c va.Claim, signs func(*post) bool) {
	cert := &wire.Certificate{Of: c.Kind}
	for _, post := range r.posted {
		if signs(&post) {
			cert.Signatures = append(cert.Signatures, wire.Signature{Signer: post.from, Bytes: post.message.Signature})
		}
	}
	for from := range r.c.byzantine.All() {
		cert.Signatures = append(cert.Signatures, wire.Signature{Signer: from, Bytes: r.forged(from, c).Signature})
	}
	if r.F > 0 {
		r.hand(p, r.c.byzantine.First(), &wire.Message{Kind: wire.Cert, View: 1, Value: c.Value, Cert: cert})
	}
}

// gatherDissent lets p hear that many parties against a vote for x. Where it has the choice, it takes
// the messages that do nothing else.
func (r *replay) gatherDissent(p *member, x wire.Value, count int) bool {
	if count <= 0 {
		return true
	}
	var kind wire.Kind
	for _, entry := range p.instance.Progress() {
		if entry.Dissent {
			kind = entry.Kind
		}
	}
	// Byzantine parties speak for ⊥, or else vote for the invalid block, or else for another.
	claims := []va.Claim{{Kind: kind}}
	for _, y := range slices.Backward(r.values[1:]) {
		if y != x {
			claims = append(claims, va.Claim{Kind: wire.Vote, Value: y})
		}
	}
	for {
		var heard wire.Set
		for _, c := range claims {
			heard = heard.Union(p.heard[c])
		}
		if heard.Len() >= count {
			return true
		}
		quiet := func(from wire.Party, m *wire.Message) bool {
			outputs, err := p.engine.Receive(p.engine.Copy(p.instance), from, m)
			return err == nil && (len(outputs) == 0 || heard.Len()+1 == count && r.onlyDissent(p, outputs))
		}
		fresh := func(post *post) bool {
			return !heard.Has(post.from) && post.message.Kind != wire.Cert && slices.Contains(claims, claimOf(&post.message))
		}
		byzantine := r.c.byzantine.Minus(heard)
		quietClaim := slices.IndexFunc(claims, func(c va.Claim) bool {
			return !byzantine.Empty() && quiet(byzantine.First(), r.forged(byzantine.First(), c))
		})
		switch {
		case r.deliverOne(p, func(post *post) bool { return fresh(post) && quiet(post.from, &post.message) }):
		case quietClaim >= 0 && r.forgeOne(p, claims[quietClaim], wire.SetOf(byzantine.First())):
		case r.deliverOne(p, fresh), r.forgeOne(p, claims[0], byzantine):
		default:
			return false
		}
	}
}

func (r *replay) onlyDissent(p *member, outputs []va.Output) bool {
	return slices.ContainsFunc(p.instance.Progress(), func(entry va.Progress) bool {
		return entry.Dissent && entry.Rule == outputs[0].Rule && entry.Rule == outputs[len(outputs)-1].Rule
	})
}

// equivocate has each Byzantine party that p counts as a voter show it a second vote.
func (r *replay) equivocate(p *member) {
	for from := range r.c.byzantine.Intersect(p.voters()).Minus(p.instance.Equivocators()).All() {
		if !r.forgeOne(p, va.Claim{Kind: wire.Vote, Value: invalidBlock}, wire.SetOf(from)) {
			r.forgeOne(p, va.Claim{Kind: wire.Vote, Value: validBlocks[0]}, wire.SetOf(from))
		}
	}
}
