package va

import (
	"bytes"
	"errors"
	"slices"

	"simplexlab/wire"
)

// Why a message is not counted.
var (
	ErrDuplicate   = errors.New("duplicate")
	errForeign     = errors.New("not a message of this protocol")
	errEquivocator = errors.New("vote of an equivocator")
	errTooMany     = errors.New("too many values from this sender")
	errSignature   = errors.New("bad signature")
	errSigners     = errors.New("certificate with a repeated or unknown signer")
	errShort       = errors.New("certificate with too few signers")
)

// maxVotes is how many votes for blocks one sender gets per view. Two prove an equivocation.
const maxVotes = 2

// ruleSet holds one bit for each rule.
type ruleSet uint64

// tally counts the distinct parties behind one claim.
type tally struct {
	Claim
	class      Values
	count      int
	senders    wire.Set
	signatures []wire.Signature // verified, oldest first
	fired      ruleSet
}

func (t *tally) add(p wire.Party) {
	if !t.senders.Has(p) {
		t.senders.Add(p)
		t.count++
	}
}

// keep adds a signature to a tally. The first makes room for as many as any rule needs, and no more,
// because these lists are most of the memory of a large signed run.
func (in *Instance) keep(t *tally, s wire.Signature) {
	if t.signatures == nil {
		_, highest := in.engine.thresholds(t.Claim)
		t.signatures = make([]wire.Signature, 0, min(highest, in.engine.config.N))
	}
	if !t.senders.Has(s.Signer) {
		t.signatures = append(t.signatures, s)
	}
}

func (t *tally) signed() []wire.Signature {
	if t == nil {
		return nil
	}
	return t.signatures
}

func (t *tally) holds(s wire.Signature) bool {
	return t != nil && slices.ContainsFunc(t.signatures, func(held wire.Signature) bool {
		return held.Signer == s.Signer && bytes.Equal(held.Bytes, s.Bytes)
	})
}

func (in *Instance) find(c Claim) *tally { return in.tallyOf(c.Kind, &c.Value) }

func (in *Instance) tallyOf(kind wire.Kind, a *wire.Value) *tally {
	for i := range in.tallies {
		if t := &in.tallies[i]; t.Kind == kind && t.Value == *a {
			return t
		}
	}
	return nil
}

func (in *Instance) open(c Claim) *tally {
	in.tallies = append(in.tallies, tally{Claim: c, class: classOf(c.Value)})
	return &in.tallies[len(in.tallies)-1]
}

// countMessage counts what a party said first-hand, and returns the tally that grew.
func (in *Instance) countMessage(from wire.Party, m *wire.Message) (*tally, error) {
	e, t := in.engine, in.tallyOf(m.Kind, &m.Value)
	if t == nil && !e.vocabulary.Has(Claim{m.Kind, m.Value}) || !e.spec.Signed && len(m.Signature) > 0 {
		return nil, errForeign
	}
	if t != nil && t.senders.Has(from) {
		if e.spec.Signed {
			return t, nil // no fault of the sender: a certificate may have brought it first
		}
		return nil, ErrDuplicate
	}
	isVote := m.Kind == wire.Vote && !m.Value.IsBot()
	others := 0
	if isVote || len(in.tallies) >= e.config.N { // with fewer tallies, no sender can be at the limit for other kinds
		others = in.valuesFrom(from, m.Kind)
	}
	switch {
	case isVote && e.spec.IgnoreEquivocators && in.equivocators.Has(from):
		return nil, errEquivocator
	case isVote && others >= maxVotes, others >= e.config.N && !m.Value.IsBot():
		// A correct party supports only values that have a correct voter, so at most n of them.
		return nil, errTooMany
	}
	signature := wire.Signature{Signer: from, Bytes: m.Signature}
	verify := e.spec.Signed && !in.saturated(t)
	if verify && from != e.config.Self && !e.config.Signer.Verify(in.statement(Claim{m.Kind, m.Value}), signature) {
		return nil, errSignature
	}
	if isVote && others > 0 {
		in.equivocators.Add(from)
		if e.spec.IgnoreEquivocators {
			in.discardVotes(from)
			return nil, nil
		}
	}
	if t == nil {
		t = in.open(Claim{m.Kind, m.Value})
	}
	if verify {
		in.keep(t, signature)
	}
	t.add(from)
	return t, nil
}

// countCertificate counts every signer of a certificate, or none. The limits per sender do not
// apply: a certificate has a correct signer, so only few can exist.
func (in *Instance) countCertificate(m *wire.Message) (*tally, error) {
	e, claim := in.engine, Claim{m.Cert.Of, m.Value}
	size, _ := e.thresholds(claim)
	if !e.spec.Signed || size == 0 {
		return nil, errForeign
	}
	var signers wire.Set
	for _, s := range m.Cert.Signatures {
		if s.Signer == 0 || int(s.Signer) > e.config.N || signers.Has(s.Signer) {
			return nil, errSigners
		}
		signers.Add(s.Signer)
	}
	if len(m.Cert.Signatures) < size {
		return nil, errShort
	}
	t := in.find(claim)
	if in.saturated(t) {
		return t, nil
	}
	for _, s := range m.Cert.Signatures {
		if !t.holds(s) && !e.config.Signer.Verify(in.statement(claim), s) {
			return nil, errSignature
		}
	}
	if t == nil {
		t = in.open(claim)
	}
	for _, s := range m.Cert.Signatures {
		if claim.Kind == wire.Vote && t.class != Bot && !t.senders.Has(s.Signer) && in.valuesFrom(s.Signer, wire.Vote) > 0 {
			in.equivocators.Add(s.Signer)
		}
		in.keep(t, s)
		t.add(s.Signer)
	}
	return t, nil
}

// saturated reports whether t has passed every threshold. More signatures can then change nothing,
// and are not worth verifying.
func (in *Instance) saturated(t *tally) bool {
	if t == nil {
		return false
	}
	_, highest := in.engine.thresholds(t.Claim)
	return highest > 0 && t.count >= highest
}

// valuesFrom counts the values other than ⊥ for which p has sent this kind.
func (in *Instance) valuesFrom(p wire.Party, kind wire.Kind) int {
	count := 0
	for i := range in.tallies {
		if t := &in.tallies[i]; t.Kind == kind && t.class != Bot && t.senders.Has(p) {
			count++
		}
	}
	return count
}

func (in *Instance) discardVotes(p wire.Party) {
	for i := range in.tallies {
		if t := &in.tallies[i]; t.Kind == wire.Vote && t.class != Bot && t.senders.Has(p) {
			t.senders.Remove(p)
			t.count--
			// Cloned, because certificates already sent and copies of the instance share the array.
			t.signatures = slices.DeleteFunc(slices.Clone(t.signatures), func(s wire.Signature) bool { return s.Signer == p })
		}
	}
}

// dissenters returns the parties that voted for a value other than x or sent ⟨kind, ⊥⟩.
func (in *Instance) dissenters(x wire.Value, kind wire.Kind) wire.Set {
	var parties wire.Set
	for i := range in.tallies {
		t := &in.tallies[i]
		if t.class == Bot && t.Kind == kind || t.class != Bot && t.Kind == wire.Vote && t.Value != x {
			parties = parties.Union(t.senders)
		}
	}
	return parties
}

func (in *Instance) statement(c Claim) wire.Statement {
	return wire.Statement{Kind: c.Kind, View: in.view, Value: c.Value}
}
