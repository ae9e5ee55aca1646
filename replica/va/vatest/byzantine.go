package vatest

import (
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// attack is one message from a Byzantine party to a correct one.
type attack struct {
	at       time.Duration // when it arrives
	from, to wire.Party
	va.Claim
	certificate bool
	omit        int // how many correct signatures to leave out of the certificate
}

// adversary holds the habits of the Byzantine parties in one run.
type adversary struct {
	dice
	plan       *plan
	horizon    time.Duration // nothing is sent later
	zeal       float64       // the chance that it sends a given message at all
	lonely     float64       // the chance that a message goes to one party only
	favourites wire.Set      // helped in every round, these get far ahead of the others
	attacks    []attack
}

// newAttacks has the Byzantine parties send some of what the protocol listens to, each message to
// some of the correct parties.
func newAttacks(d dice, c *cluster, p *plan, horizon time.Duration) []attack {
	if p.byzantine.Empty() {
		return nil
	}
	a := &adversary{
		dice: d, plan: p, horizon: horizon,
		zeal: pick(d, 0, 0.3, 0.6, 0.6, 1, 1), lonely: pick(d, 0, 0.5, 1), favourites: d.subset(p.correct, 0.3),
	}
	// Help in the later rounds hides the worst delays, so some runs have none.
	votesOnly := d.chance(0.3)
	for _, claim := range c.claims {
		if votesOnly && claim.Kind != wire.Vote {
			continue
		}
		if d.chance(0.7) { // the last f messages of a quorum must come together
			a.maybeSend(attack{Claim: claim}, p.byzantine)
		} else {
			for from := range p.byzantine.All() {
				a.maybeSend(attack{Claim: claim}, wire.SetOf(from))
			}
		}
		if c.spec.Signed {
			omit := pick(d, 0, d.IntN(c.n))
			a.maybeSend(attack{Claim: claim, certificate: true, omit: omit}, wire.SetOf(p.byzantine.First()))
		}
	}
	return a.attacks
}

func (a *adversary) maybeSend(m attack, senders wire.Set) {
	if !a.chance(a.zeal) {
		return
	}
	for m.to = range a.targets().All() {
		m.at = pick(a.dice, 0, a.upTo(a.horizon))
		for m.from = range senders.All() {
			a.attacks = append(a.attacks, m)
		}
	}
}

func (a *adversary) targets() wire.Set {
	switch {
	case a.chance(a.lonely):
		return wire.SetOf(a.plan.inputs[a.IntN(len(a.plan.inputs))].party)
	case a.chance(0.4):
		return a.favourites
	}
	return a.subset(a.plan.correct, pick(a.dice, 0.3, 0.6, 1))
}

// forge makes the message of an attack. Byzantine parties share their keys, and see a correct
// party's signature the moment that it is sent. A certificate may still come out too short.
func (s *simulation) forge(a *attack) *wire.Message {
	if !a.certificate {
		return &wire.Message{Kind: a.Kind, View: view, Value: a.Value, Signature: s.sign(a.from, a.Claim)}
	}
	cert := &wire.Certificate{Of: a.Kind}
	seen := s.signatures[a.Claim]
	cert.Signatures = append(cert.Signatures, seen[min(a.omit, len(seen)):]...)
	for p := range s.plan.byzantine.All() {
		cert.Signatures = append(cert.Signatures, wire.Signature{Signer: p, Bytes: s.sign(p, a.Claim)})
	}
	return &wire.Message{Kind: wire.Cert, View: view, Value: a.Value, Cert: cert}
}

func (s *simulation) sign(p wire.Party, c va.Claim) []byte {
	if signer := s.cluster.signer(p); signer != nil {
		return signer.Sign(wire.Statement{Kind: c.Kind, View: view, Value: c.Value})
	}
	return nil
}
