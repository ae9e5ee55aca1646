package vatest

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// duty is something that every correct party must do once a premise holds: at some time to satisfy
// the property, and within the delay to satisfy the bound.
type duty struct {
	property, bound Property
	premise, deed   string
	since           time.Duration // when the premise came to hold
	delay           va.Delay
	done            []fact
}

func unanimity(spec va.Spec, p *plan, r *record) []duty {
	x, property, last := p.inputs[0].value, Unanimity, time.Duration(0)
	for _, in := range p.inputs {
		if in.voteAt == never || in.value != x || !x.Valid() {
			return nil
		}
		if in.requestAt != never {
			property = StrongUnanimity
		}
		last = max(last, in.voteAt)
	}
	if property == StrongUnanimity && !spec.StronglyUnanimous {
		return nil
	}
	premise := "all have voted for " + nameOf(x)
	return []duty{
		{property, PrepareDelay, premise, clears(x), last, spec.Prepare, about(x, r.cleared)},
		{property, CommitDelay, premise, "commits " + nameOf(x), last, spec.Commit, about(x, r.commits)},
	}
}

func totality(spec va.Spec, p *plan, r *record) []duty {
	var duties []duty
	for _, f := range r.cleared {
		done := about(f.value, r.cleared)
		if done[0] != f {
			continue // the clock runs from the first party
		}
		premise := f.party.String() + " " + clears(f.value)
		if len(p.attacks) == 0 {
			duties = append(duties, duty{Totality, SilentTotalityDelay, premise, "does", f.at, spec.SilentTotality, done})
		}
		duties = append(duties, duty{Totality, TotalityDelay, premise, "does", f.at, spec.Totality, done})
	}
	return duties
}

func fallback(spec va.Spec, p *plan, r *record) []duty {
	var last time.Duration
	for _, in := range p.inputs {
		last = max(last, in.requestAt)
	}
	if last == never {
		return nil
	}
	return []duty{{
		FallbackProgress, FallbackDelay, "all have requested disabling", "clears the view", last, spec.Fallback, r.cleared,
	}}
}

func (d *duty) undone(p *plan) *Violation {
	for party := range p.correct.All() {
		if d.doneAt(party) == never {
			return violation(d.property, fmt.Sprintf("%s at %v, but %v never %s", d.premise, d.since, party, d.deed))
		}
	}
	return nil
}

// late counts the delay from the premise or from when the network calms down, whichever is later.
func (d *duty) late(p *plan) *Violation {
	deadline := max(d.since, p.calm) + d.delay.At(p.timing)
	for party := range p.correct.All() {
		if at := d.doneAt(party); at > deadline {
			return violation(d.bound, fmt.Sprintf("%s at %v, but %v %s only at %v; the declared %v ends at %v",
				d.premise, d.since, party, d.deed, at, d.delay, deadline))
		}
	}
	return nil
}

func (d *duty) doneAt(p wire.Party) time.Duration {
	if i := slices.IndexFunc(d.done, func(f fact) bool { return f.party == p }); i >= 0 {
		return d.done[i].at
	}
	return never
}

func about(a wire.Value, facts []fact) []fact {
	return slices.DeleteFunc(slices.Clone(facts), func(f fact) bool { return f.value != a })
}
