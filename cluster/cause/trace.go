package cause

import (
	"fmt"
	"slices"

	"simplexlab/cluster/check"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Violations returns a story for each violation so far, in their order.
func (r *Recorder) Violations() []Story {
	r.explainNew()
	return r.stories
}

// LastCommit returns the story of the latest commit by a correct party, if there has been one.
func (r *Recorder) LastCommit() (Story, bool) {
	d := r.lastCommit
	if d == nil {
		return Story{}, false
	}
	t := r.newTrail()
	t.follow(d)
	return Story{Outcome: fmt.Sprintf("%v committed %v in view %d", d.party, d.claim.Value, d.view), Steps: t.steps(d.at, false)}, true
}

func (r *Recorder) explainNew() {
	if r.checker == nil {
		return
	}
	for _, v := range r.checker.Violations()[len(r.stories):] {
		r.stories = append(r.stories, r.explain(&v))
	}
}

func (r *Recorder) explain(v *check.Violation) Story {
	t := r.newTrail()
	t.followFacts(v)
	missed := !v.Property.Safety()
	if missed || len(t.deeds) == 0 {
		// What did not happen has no cause, so the story tells how far each party has come.
		for p := range v.Parties.All() {
			t.follow(t.lastOf(p, v.View, func(d *deed) bool { return d.at <= v.At }))
		}
	}
	return Story{Property: v.Property, Outcome: v.Detail, Steps: t.steps(v.At, missed)}
}

// trail is the deeds that an outcome needed, each with the parties at which its message mattered.
type trail struct {
	*Recorder
	deeds map[*deed]wire.Set
}

func (r *Recorder) newTrail() *trail { return &trail{r, map[*deed]wire.Set{}} }

func (r *Recorder) lastOf(p wire.Party, view wire.View, matches func(*deed) bool) *deed {
	if v := r.views[view]; v != nil {
		return v.ledgers[p-1].last(matches)
	}
	return nil
}

func (t *trail) followFacts(v *check.Violation) {
	for _, fact := range v.Facts {
		t.follow(t.lastOf(fact.Party, fact.View, func(d *deed) bool {
			return d.kind == fact.Kind && d.claim.Value == fact.Value && d.at <= v.At && d.claim.Kind != wire.Cert
		}))
	}
	if v.Property == check.Consistency && len(v.Facts) == 2 {
		t.followFork(v.Facts[0], v.Facts[1])
	}
}

// follow adds a deed and all that it needed. It takes nil for a deed that is no longer on record.
func (t *trail) follow(d *deed) {
	if _, known := t.deeds[d]; known || d == nil {
		return
	}
	t.deeds[d] = wire.Set{}
	t.follow(d.after)
	for _, counted := range d.counted {
		for from := range counted.senders.All() {
			t.followMessage(from, d, counted.Claim)
		}
	}
	if d.kind == replica.Voted && d.rule == replica.RuleProposal {
		t.followMessage(t.plan.Leaders.Of(d.view), d, proposalOf(d.claim.Value.Digest))
	}
}

func proposalOf(block wire.Digest) va.Claim {
	return va.Claim{Kind: wire.Propose, Value: wire.Value{Digest: block}}
}

func (t *trail) followMessage(from wire.Party, effect *deed, claim va.Claim) {
	sent := t.lastOf(from, effect.view, func(d *deed) bool { return d.kind == replica.Sent && d.claim == claim && d.order < effect.order })
	if t.follow(sent); sent != nil {
		t.deeds[sent] = t.deeds[sent].Union(wire.SetOf(effect.party))
	}
}

// proposal finds a block in the given view or an earlier one.
func (r *Recorder) proposal(block wire.Digest, latest wire.View) *deed {
	for view := range r.views {
		if view == 0 || view > latest {
			continue
		}
		// A block's digest covers its view, so at most one view has it.
		if d := r.lastOf(r.plan.Leaders.Of(view), view, func(d *deed) bool { return d.claim == proposalOf(block) }); d != nil {
			return d
		}
	}
	return nil
}

// followFork adds the place where the later block's chain passes the earlier block by: a correct party
// voted for a block that leaves it out, because of what that party had seen of the earlier view.
func (t *trail) followFork(earlier, later check.Fact) {
	if earlier.View > later.View {
		earlier, later = later, earlier
	}
	var skipper *deed
	for b := t.proposal(later.Value.Digest, later.View); b != nil && b.view > earlier.View; b = t.proposal(b.parent, b.view-1) {
		skipper = b
	}
	if skipper == nil {
		return
	}
	var votes []*deed
	for p := range t.plan.Parties().All() {
		if d := t.lastOf(p, skipper.view, func(d *deed) bool { return d.kind == replica.Voted && d.claim == va.Claim{Value: skipper.claim.Value} }); d != nil {
			votes = append(votes, d)
		}
	}
	if len(votes) == 0 {
		t.follow(skipper)
		return
	}
	vote := votes[max(0, slices.IndexFunc(votes, func(d *deed) bool { _, told := t.deeds[d]; return told }))]
	t.follow(vote)
	t.follow(t.lastOf(vote.party, earlier.View, func(d *deed) bool {
		return d.order < vote.order && (d.kind == replica.Disabled || d.kind == replica.Prepared && d.claim.Value.Digest == skipper.parent)
	}))
}
