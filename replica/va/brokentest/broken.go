// Package brokentest holds view agreement protocols with one deliberate bug each. Tests use them to
// show that a search for bugs can fail; nothing else should import them.
//
// Each is a built-in protocol with a few rules edited through va's exported API, as a user would.
package brokentest

import (
	"slices"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// All returns the broken protocols. Apart from its name, each declares what its original does.
func All() []va.Protocol {
	return []va.Protocol{
		&mutant{"noexclusion", "third", "without the exclusion of commit and candidate", noExclusion},
		&mutant{"shortquorum", "third", "with quorums of n−f−1", shortQuorum},
		&mutant{"norelay", "third", "without the ready relay", noRelay},
		&mutant{"voterdisables", "fast", "whose voters send disable on timeout", voterDisables},
		&mutant{"latefinalize", "simplex", "that finalizes after a dummy vote", lateFinalize},
		&mutant{"noforward", "minimmit", "that does not forward certificates", noForward},
	}
}

// noExclusion lets one party help both to commit a view and to disable it.
func noExclusion(rules table, _, _ int) table {
	rules.named("vote-quorum").Do = func(in *va.Instance, x wire.Value) {
		in.Clear(x)
		if !in.SentAny(wire.Commit) {
			in.Broadcast(wire.Commit, x)
		}
	}
	sendCandidate := func(in *va.Instance, a wire.Value) { in.Broadcast(wire.Candidate, a) }
	rules.named("vote-support").Do = sendCandidate
	rules.named("request-disable").Do = sendCandidate
	return rules
}

// shortQuorum lets two quorums meet in Byzantine parties alone.
func shortQuorum(rules table, n, f int) table {
	rules.named("vote-quorum").Upon = va.Quorum(wire.Vote, va.Valid, n-f-1)
	rules.named("commit-quorum").Upon = va.Quorum(wire.Commit, va.Blocks, n-f-1)
	return rules
}

// noRelay lets Byzantine parties complete a ready quorum at one party and leave the others behind.
func noRelay(rules table, _, _ int) table {
	return slices.DeleteFunc(rules, func(r va.Rule) bool { return r.Name == "ready-relay" })
}

// voterDisables lets the voters of a committed block disable its view.
func voterDisables(rules table, _, _ int) table {
	rules.named("request-disable").If = nil
	return rules
}

// lateFinalize lets one party sign both a dummy notarization and a finalization.
func lateFinalize(rules table, _, _ int) table {
	rules.named("cleared").If = func(in *va.Instance, _ wire.Value) bool { return in.Cleared() }
	return rules
}

// noForward lets a certificate stay with the only party that Byzantine signers showed it to.
func noForward(rules table, _, _ int) table {
	rules.named("m-notarization").Do = (*va.Instance).Clear
	rules.named("nullification").Do = (*va.Instance).Clear
	rules.named("invalid-notarization").Do = func(in *va.Instance, _ wire.Value) {
		in.Broadcast(wire.Nullify, wire.Bot())
	}
	return rules
}

type mutant struct {
	name, original, bug string
	edit                func(rules table, n, f int) table
}

func (m *mutant) Spec() va.Spec {
	spec := va.Find(va.Builtin(), m.original).Spec()
	spec.Name, spec.About = m.name, m.original+" "+m.bug
	return spec
}

func (m *mutant) Rules(n, f int) []va.Rule {
	return m.edit(va.Find(va.Builtin(), m.original).Rules(n, f), n, f)
}

type table []va.Rule

func (t table) named(name string) *va.Rule {
	i := slices.IndexFunc(t, func(r va.Rule) bool { return r.Name == name })
	if i < 0 {
		panic("brokentest: the original has no rule " + name)
	}
	return &t[i]
}
