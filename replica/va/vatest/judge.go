package vatest

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// record is what the correct parties did in a run, each list in order of time.
type record struct {
	votes      []fact
	cleared    []fact // a value was prepared, or the view disabled if the value is ⊥
	commits    []fact
	broadcasts []fact
}

type fact struct {
	at    time.Duration
	party wire.Party
	value wire.Value
	after int // how many entries record.cleared had by then, which orders facts within an instant
}

// judge returns what a finished run violates, or nil. A property goes before a declared bound.
func judge(spec va.Spec, p *plan, r *record) *Violation {
	if v := cmp.Or(r.consistency(), r.validity()); v != nil {
		return v
	}
	duties := slices.Concat(unanimity(spec, p, r), totality(spec, p, r), fallback(spec, p, r))
	for _, d := range duties {
		if v := d.undone(p); v != nil {
			return v
		}
	}
	for _, d := range duties {
		if v := d.late(p); v != nil {
			return v
		}
	}
	return r.messageBound(spec, p)
}

func (r *record) consistency() *Violation {
	for _, commit := range r.commits {
		committed := func(but string) *Violation {
			return violation(Consistency, fmt.Sprintf("%v commits %s%s", commit.party, nameOf(commit.value), but))
		}
		if !slices.ContainsFunc(r.cleared[:commit.after], func(f fact) bool {
			return f.party == commit.party && f.value == commit.value
		}) {
			return committed(" before it prepares it")
		}
		for _, f := range r.cleared {
			if f.value != commit.value {
				return committed(fmt.Sprintf(", and %v %s", f.party, clears(f.value)))
			}
		}
	}
	return nil
}

func (r *record) validity() *Violation {
	for i, f := range r.cleared {
		voted := slices.ContainsFunc(r.votes, func(vote fact) bool { return vote.value == f.value && vote.after <= i })
		switch {
		case f.value.Invalid:
			return violation(Validity, fmt.Sprintf("%v %s", f.party, clears(f.value)))
		case !f.value.IsBot() && !voted:
			return violation(Validity, fmt.Sprintf("%v %s, for which no correct party has voted", f.party, clears(f.value)))
		}
	}
	return nil
}

// messageBound applies at the smallest n only: with more parties, more values can gather support.
func (r *record) messageBound(spec va.Spec, p *plan) *Violation {
	if p.n != spec.MinParties(p.f) {
		return nil
	}
	counts := make([]int, p.n+1)
	for _, f := range r.broadcasts {
		counts[f.party]++
	}
	if most := slices.Max(counts); most > spec.MaxBroadcasts {
		return violation(MessageBound, fmt.Sprintf("%v broadcasts %d messages, and Spec.MaxBroadcasts is %d",
			wire.Party(slices.Index(counts, most)), most, spec.MaxBroadcasts))
	}
	return nil
}
