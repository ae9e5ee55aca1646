package va

import "simplexlab/wire"

// Progress says how near one threshold rule is to running for one value.
type Progress struct {
	Rule, Means string
	// Claim is the message that is counted. With Dissent, votes for any value but the party's own
	// count as well. With Unheard, no such message has come yet, so it has no value.
	Claim
	Dissent, Unheard bool

	Senders wire.Set
	Need    int
	Fired   bool
}

// Progress lists every threshold of the instance in the order of the rules: one entry for each
// value heard of, and at least one for each rule.
func (in *Instance) Progress() []Progress {
	in.engine.watch.senders()
	var list []Progress
	for i, rule := range in.engine.rules {
		upon := rule.Upon
		entry := Progress{Rule: rule.Name, Means: rule.Means, Claim: Claim{Kind: upon.kind}, Need: upon.need}
		switch upon.cause {
		case byDissent:
			entry.Dissent, entry.Fired = true, in.fired&(1<<i) != 0
			if x := in.voteValue(); !x.IsBot() {
				entry.Senders = in.dissenters(x, upon.kind)
			}
			list = append(list, entry)
		case byQuorum:
			before := len(list)
			for _, t := range in.tallies {
				if t.Kind == upon.kind && t.class&upon.values != 0 {
					entry.Value, entry.Senders, entry.Fired = t.Value, t.senders, t.fired&(1<<i) != 0
					list = append(list, entry)
				}
			}
			if len(list) == before {
				entry.Unheard = upon.values != Bot
				list = append(list, entry)
			}
		default: // the rule has no threshold
		}
	}
	return list
}

// Equivocators returns the parties seen to vote for two values.
func (in *Instance) Equivocators() wire.Set {
	in.engine.watch.senders()
	return in.equivocators
}
