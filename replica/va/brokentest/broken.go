// Package brokentest holds view agreement protocols with one deliberate bug each. Tests use them to
// show that a search for bugs can fail; nothing else should import them.
package brokentest

import "simplexlab/replica/va"

// All returns the broken protocols. Apart from its name, each declares what its original does.
func All() []va.Protocol {
	return []va.Protocol{
		// One party helps both to commit a view and to disable it.
		mutate("noexclusion", "third", "without the exclusion of commit and candidate", "without exclusion"),
		// Two quorums meet in Byzantine parties alone.
		mutate("shortquorum", "third", "with quorums of n−f−1", "vote-quorum at n-f-1", "commit-quorum at n-f-1"),
		// Byzantine parties complete a ready quorum at one party, and leave the others behind.
		mutate("norelay", "third", "without the ready relay", "without ready-relay"),
		// The voters of a committed block disable its view.
		mutate("voterdisables", "fast", "whose voters send disable on timeout", "without not-voted"),
		// One party signs both a dummy notarization and a finalization.
		mutate("latefinalize", "simplex", "that finalizes after a dummy vote", "without no-dummy-vote"),
		// A certificate stays with the only party that Byzantine signers showed it to.
		mutate("noforward", "minimmit", "that does not forward certificates", "without forwarding"),
	}
}

type mutant struct {
	va.Protocol
	name, about string
}

func mutate(name, original, bug string, tweaks ...string) va.Protocol {
	p := va.Find(va.Builtin(), original)
	p, err := va.Tweak(p, p.Spec().MinParties(1), 1, tweaks...)
	if err != nil {
		panic(err)
	}
	return &mutant{p, name, original + " " + bug}
}

func (m *mutant) Spec() va.Spec {
	spec := m.Protocol.Spec()
	spec.Name, spec.About = m.name, m.about
	return spec
}
