package cause

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// sort is what the deeds of one step have in common.
type sort struct {
	view           wire.View
	kind           replica.EventKind
	claim          va.Claim
	rule           string
	corrupt, blind bool
}

// steps tells the trail in order. For a missed deadline, the faults of all parties belong to the story.
func (t *trail) steps(until time.Duration, missed bool) []Step {
	deeds := slices.SortedFunc(maps.Keys(t.deeds), func(a, b *deed) int { return cmp.Compare(a.order, b.order) })
	groups, s := t.group(deeds), scene{from: until, until: until}
	for _, d := range deeds {
		s.from, s.views = min(s.from, d.at), append(s.views, d.view)
		s.parties.Add(d.party)
	}
	if s.views = slices.Compact(s.views); missed {
		s.parties = t.plan.Parties()
	}
	actions, leftOut := t.actionsIn(s)
	var steps []Step
	if leftOut > 0 {
		steps = append(steps, Step{Text: fmt.Sprintf("%d earlier actions are left out here", leftOut)})
	}
	for len(groups)+len(actions) > 0 {
		if len(actions) > 0 && (len(groups) == 0 || actions[0].order < groups[0][0].order) {
			actions[0].Parties = actions[0].Parties.Intersect(t.plan.Parties())
			steps, actions = append(steps, actions[0].step(t.speakers)), actions[1:]
		} else {
			steps, groups = append(steps, t.step(groups[0])), groups[1:]
		}
	}
	return steps
}

// group joins the deeds of one sort. A call of vote(x) and the vote that it sends are told as one.
func (t *trail) group(deeds []*deed) (groups [][]*deed) {
	places, told := map[sort]int{}, map[*deed]bool{}
	for _, d := range deeds {
		if sendsItsVote(d) {
			told[d.after] = true
		}
	}
	for _, d := range deeds {
		if told[d] {
			continue
		}
		s := sort{d.view, d.kind, d.claim, d.rule, d.corrupt, d.blind}
		if sendsItsVote(d) {
			s.rule = d.after.rule
		}
		if _, known := places[s]; !known {
			places[s], groups = len(groups), append(groups, nil)
		}
		groups[places[s]] = append(groups[places[s]], d)
	}
	return groups
}

func sendsItsVote(d *deed) bool {
	return d.kind == replica.Sent && d.claim.Kind == wire.Vote && d.after != nil && d.after.kind == replica.Voted
}

func (t *trail) step(group []*deed) Step {
	first := group[0]
	step := Step{At: first.at, Until: group[len(group)-1].at, View: first.view}
	var reached wire.Set
	for _, d := range group {
		step.Parties.Add(d.party)
		reached = reached.Union(t.deeds[d])
		for to := range t.deeds[d].All() {
			step.arrivals = append(step.arrivals, arrival{d.party, to})
		}
	}
	if first.kind == replica.Sent {
		step.message = message(first.claim)
	}
	subject := named(step.Parties)
	if first.corrupt {
		subject += " (Byzantine)"
	}
	step.Text = subject + " " + t.predicate(first, step.Parties)
	if first.corrupt && !reached.Empty() {
		step.Text += fmt.Sprintf(", which counts at %s", named(reached))
	}
	if !sendsItsVote(first) {
		step.Text += t.reason(group)
	}
	return step
}

// named lists parties, with a range for four or more in a row.
func named(parties wire.Set) string {
	var names []string
	for list := slices.Collect(parties.All()); len(list) > 0; {
		row := 1
		for row < len(list) && list[row] == list[row-1]+1 {
			row++
		}
		if row < 4 {
			names, list = append(names, list[0].String()), list[1:]
		} else {
			names, list = append(names, list[0].String()+"-"+list[row-1].String()), list[row:]
		}
	}
	return strings.Join(names, ",")
}

func agree(parties wire.Set, one, many string) string {
	if parties.Len() == 1 {
		return one
	}
	return many
}

func message(c va.Claim) string {
	if c.Kind.HasValue() {
		return c.Kind.String() + " " + c.Value.String()
	}
	return c.Kind.String()
}

// predicate says what the parties did.
func (t *trail) predicate(d *deed, parties wire.Set) string {
	verb := func(stem string) string { return agree(parties, stem+"s", stem) }
	x := d.claim.Value
	if sendsItsVote(d) {
		d = d.after
	}
	switch d.kind {
	case replica.Entered, replica.Resumed:
		return fmt.Sprintf("%s view %d", verb("enter"), d.view)
	case replica.Voted:
		if d.rule == replica.RuleCatchUp {
			return fmt.Sprintf("%s for %v, to catch up with the parties that prepared it", verb("vote"), x)
		}
		return fmt.Sprintf("%s for %v", verb("vote"), x)
	case replica.TimedOut:
		if d.blind {
			return fmt.Sprintf("%s out in view %d without having seen a proposal", verb("time"), d.view)
		}
		return fmt.Sprintf("%s out in view %d", verb("time"), d.view)
	case replica.Waiting:
		return verb("start") + " a timer, to wait for late votes"
	case replica.Prepared:
		return fmt.Sprintf("%s %v", verb("prepare"), x)
	case replica.Disabled:
		return fmt.Sprintf("%s view %d", verb("disable"), d.view)
	case replica.Committed:
		return fmt.Sprintf("%s %v", verb("commit"), x)
	case replica.Delivered:
		return fmt.Sprintf("%s %v to the store", verb("deliver"), x)
	case replica.Synced:
		return fmt.Sprintf("%s to %v, with a snapshot from the others", verb("jump"), x)
	default:
		if d.claim.Kind == wire.Propose {
			return fmt.Sprintf("%s %v in view %d, on top of %s", verb("propose"), x, d.view, t.blockName(d.parent, d.view-1))
		}
		return fmt.Sprintf("%s %q", verb("send"), message(d.claim))
	}
}

func (t *trail) blockName(block wire.Digest, latest wire.View) string {
	if block == wire.Genesis() {
		return "genesis"
	}
	if d := t.proposal(block, latest); d != nil {
		return fmt.Sprintf("%s of view %d", block.Short(), d.view)
	}
	return block.Short()
}

// reason says what the parties had heard, and names the rule.
func (t *trail) reason(group []*deed) string {
	first := group[0]
	if first.kind == replica.Delivered && first.after != nil && first.after.claim != first.claim {
		return fmt.Sprintf(", as an ancestor of %v", first.after.claim.Value)
	}
	if first.rule == "" || first.corrupt || first.kind == replica.Voted {
		return ""
	}
	rule := "rule " + first.rule
	if slices.ContainsFunc(t.plan.Tweaks, func(tweak string) bool { return slices.Contains(strings.Fields(tweak), first.rule) }) {
		rule = "tweaked " + rule
	}
	var heard []string
	for _, counted := range first.counted {
		heard = append(heard, fmt.Sprintf("%q from %s", message(counted.Claim), sendersOf(counted, group)))
	}
	switch {
	case len(heard) > 0:
		return fmt.Sprintf(" on %s (%s)", strings.Join(heard, " and "), rule)
	case first.after != nil && first.after.kind == replica.Waiting:
		return fmt.Sprintf(" when that timer runs out (%s)", rule)
	}
	return fmt.Sprintf(" (%s)", rule)
}

// sendersOf names the senders of a message, which need not be the same for each party of a step.
func sendersOf(counted tally, group []*deed) string {
	all, fewest := counted.senders, counted.senders.Len()
	for _, d := range group {
		if i := slices.IndexFunc(d.counted, func(t tally) bool { return t.Claim == counted.Claim }); i >= 0 {
			all, fewest = all.Union(d.counted[i].senders), min(fewest, d.counted[i].senders.Len())
		}
	}
	if fewest < all.Len() {
		return fmt.Sprintf("%d of %s", fewest, named(all))
	}
	return named(all)
}
