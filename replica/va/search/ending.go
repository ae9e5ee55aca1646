package search

import (
	"fmt"
	"slices"

	"simplexlab/wire"
)

// judge reports whether the replayed instances break the property, and if so writes the ending.
func (r *replay) judge() bool {
	switch r.c.Property {
	case Consistency:
		return r.inconsistent()
	case Validity:
		return r.invalid()
	case Totality:
		return r.partial()
	case Fallback:
		stuck := r.those(func(p *member) bool { return !p.instance.Cleared() })
		return r.those(func(p *member) bool { return !p.requested }).Empty() &&
			r.stuck(stuck, "Every correct party has requested disabling, but %s will never prepare a block or disable the view.", named(stuck))
	}
	x := r.correct[0].vote
	excused := r.those(func(p *member) bool { return p.vote != x || p.requested && r.c.Property == Unanimity })
	stuck := r.those(func(p *member) bool { return !p.commits(x) })
	return x.Valid() && excused.Empty() &&
		r.stuck(stuck, "Every correct party has voted for %s, but %s will never commit it.", r.c.Name(x), named(stuck))
}

func (r *replay) inconsistent() bool {
	for _, p := range r.correct {
		x, committed := p.instance.Committed()
		for _, a := range r.values {
			others := r.those(func(q *member) bool { return q.clears(a) })
			if !committed || a == x || others.Empty() {
				continue
			}
			q := r.correct[others.First()-1]
			who, deed := q.id.String()+" has", r.c.clears(a, "prepared", "disabled")
			if q == p {
				who = "it has also"
			}
			if q.commits(a) {
				deed = "committed " + r.c.block(a)
			}
			return r.end(wire.SetOf(p.id, q.id), "%v has committed %s, but %s %s.", p.id, r.c.block(x), who, deed)
		}
	}
	return false
}

func (r *replay) invalid() bool {
	s := r.unvoted
	switch {
	case s == nil:
		return false
	case s.Claim.Value.Invalid:
		return r.end(wire.SetOf(s.Party), "%v has prepared the invalid block.", s.Party)
	}
	return r.end(wire.SetOf(s.Party), "%v has prepared %s, for which no correct party had voted.", s.Party, r.c.Name(s.Claim.Value))
}

func (r *replay) partial() bool {
	for _, a := range r.values {
		ahead, behind := r.those(func(p *member) bool { return p.clears(a) }), r.those(func(p *member) bool { return !p.clears(a) })
		if !ahead.Empty() && !behind.Empty() {
			return r.stuck(behind, "%v has %s, but %s never will.", ahead.First(), r.c.clears(a, "prepared", "disabled"), named(behind))
		}
	}
	return false
}

func (r *replay) stuck(parties wire.Set, format string, arguments ...any) bool {
	return !parties.Empty() && r.end(parties, "Now all messages between correct parties arrive, and nothing changes. "+format, arguments...)
}

func (r *replay) end(parties wire.Set, format string, arguments ...any) bool {
	r.c.Parties, r.c.Ending = parties, fmt.Sprintf(format, arguments...)
	return true
}

func (r *replay) those(test func(*member) bool) (parties wire.Set) {
	for _, p := range r.correct {
		if test(p) {
			parties.Add(p.id)
		}
	}
	return parties
}

func (p *member) clears(a wire.Value) bool {
	return a.IsBot() && p.instance.Disabled() || slices.Contains(p.instance.Prepared(), a)
}

func (p *member) commits(x wire.Value) bool {
	committed, ok := p.instance.Committed()
	return ok && committed == x
}
