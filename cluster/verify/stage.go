package verify

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
	"simplexlab/wire"
)

// A counterexample plays in view 1 of a cluster in manual mode. A Byzantine party leads every view, so
// it can make any party vote for any block, and nothing happens in the views that follow.
const (
	theView   wire.View = 1
	stepTime            = 10 * time.Millisecond
	afterward           = time.Millisecond // from a step to its caption
)

// director writes the script of a counterexample.
type director struct {
	plan      *scenario.Plan
	c         *search.Counterexample
	byzantine wire.Set
	leader    wire.Party

	now       time.Duration
	script    []scenario.Action
	inNewView wire.Set // those that have cleared the view, and whose timer for the next one still runs
	cleared   wire.Set
}

// stage returns the scenario of a counterexample.
func stage(plan *scenario.Plan, c *search.Counterexample) scenario.Scenario {
	d := &director{plan: plan, c: c, byzantine: plan.Parties().Minus(wire.FirstN(plan.N - plan.F))}
	leaders := d.cast()
	played := 0
	for i, step := range c.Steps {
		d.now += stepTime
		caption := fmt.Sprintf("Step %d of %d: %s", i+1, len(c.Steps), c.Sentence(step))
		if played = d.play(played, step.Events); played < step.Events {
			caption = "Only another caller gets here. " + caption
		}
		d.say(afterward, step.Party, caption)
		d.noteOutputs(step)
	}
	d.now += stepTime
	if ending := c.Ending; d.play(played, len(c.Inputs)) == len(c.Inputs) {
		d.say(afterward, c.Parties.First(), fmt.Sprintf("%s That breaks %s.", ending, c.Property))
	} else {
		d.say(afterward, c.Parties.First(), fmt.Sprintf("With another caller than Generic Simplex, %s would break here. %s", c.Property, ending))
	}
	return scenario.Scenario{
		Title: fmt.Sprintf("%s breaks %s", Title(plan), c.Property),
		About: fmt.Sprintf("%s The search found this execution of view 1. No message arrives and no timer fires, except as the script says.", c.Property.Promise()),
		Settings: scenario.Settings{
			Protocol: plan.Spec.Name, N: &plan.N, F: &plan.F, Tweaks: plan.Tweaks,
			Leaders: &scenario.LeaderChoice{List: leaders}, Duration: new(d.now + 2*afterward),
		},
		Script: d.script,
	}
}

// Title names a protocol with its tweaks, as in "third with vote-quorum at 2, without exclusion".
func Title(plan *scenario.Plan) string {
	var tweaks []string
	for _, tweak := range plan.Tweaks {
		if !strings.HasPrefix(tweak, "without ") {
			tweak = "with " + tweak
		}
		tweaks = append(tweaks, tweak)
	}
	return strings.TrimSpace(plan.Spec.Name + " " + strings.Join(tweaks, ", "))
}

// cast sets the scene, and returns the leaders.
func (d *director) cast() []wire.Party {
	d.add(scenario.Action{Verb: scenario.Manual})
	if d.plan.F > 0 {
		d.leader = d.byzantine.First()
		d.add(scenario.Action{Verb: scenario.Corrupt, Parties: d.byzantine, Strategy: scenario.Silent})
		return []wire.Party{d.leader}
	}
	// A correct leader votes for its own block at once, so the first voter leads.
	d.leader = 1
	if i := slices.IndexFunc(d.c.Inputs, func(e search.Event) bool { return e.Input == search.Vote }); i >= 0 {
		d.leader = d.c.Inputs[i].To
	}
	return []wire.Party{d.leader, d.plan.Parties().Without(d.leader).First()}
}

// play scripts the inputs in a range, up to the first that no script can bring about, and returns its place.
func (d *director) play(from, to int) int {
	for ; from < to; from++ {
		e := d.c.Inputs[from]
		party := wire.SetOf(e.To)
		switch {
		case e.Departs:
			return from
		case e.Input == search.Vote && e.To == d.leader:
		case e.Input == search.Vote:
			d.carry(d.leader, e.To, va.Claim{Kind: wire.Propose, Value: e.Claim.Value})
		case e.Input == search.Hear && e.Certificate.Empty():
			d.carry(e.From, e.To, e.Claim)
		case e.Input == search.Hear:
			d.certify(e)
		default:
			if e.Input == search.Timer && d.inNewView.Has(e.To) {
				// The action fires a party's view timer before any other.
				d.inNewView.Remove(e.To)
				d.add(scenario.Action{Verb: scenario.Timeout, Parties: party})
			}
			d.add(scenario.Action{Verb: scenario.Timeout, Parties: party})
		}
	}
	return to
}

// certify delivers a certificate. A script cannot make one up, so a Byzantine party's comes in pieces.
func (d *director) certify(e search.Event) {
	if !d.byzantine.Has(e.From) {
		d.carry(e.From, e.To, va.Claim{Kind: wire.Cert, Value: e.Claim.Value})
		return
	}
	for signer := range e.Certificate.Without(e.To).All() {
		d.carry(signer, e.To, e.Claim)
	}
}

// carry delivers a message, which a Byzantine party must first be told to send.
func (d *director) carry(from, to wire.Party, claim va.Claim) {
	var value scenario.SpokenValue
	switch a := claim.Value; {
	case !claim.Kind.HasValue():
	case a.IsBot():
		value = scenario.TheBot
	case a.Invalid:
		value = scenario.TheInvalid
	case d.plan.F == 0:
		value = scenario.TheProposal
	default:
		value = scenario.SpokenValue(d.c.Name(a))
	}
	if d.byzantine.Has(from) {
		d.add(scenario.Action{
			Verb: scenario.Send, Parties: wire.SetOf(from),
			Speech: scenario.Speech{Kind: claim.Kind, View: theView, Value: value, To: wire.SetOf(to)},
		})
	}
	d.add(scenario.Action{
		Verb:  scenario.Deliver,
		Links: scenario.Links{From: wire.SetOf(from), To: wire.SetOf(to), Kinds: scenario.KindsOf(claim.Kind), View: theView, Value: value},
	})
}

func (d *director) noteOutputs(step search.Step) {
	for _, out := range step.Outputs {
		if (out.Kind == va.Prepared || out.Kind == va.Disabled) && !d.cleared.Has(step.Party) {
			d.cleared.Add(step.Party)
			d.inNewView.Add(step.Party)
		}
	}
}

func (d *director) add(a scenario.Action) {
	a.When.Time += d.now
	d.script = append(d.script, a)
}

func (d *director) say(after time.Duration, p wire.Party, text string) {
	d.add(scenario.Action{When: scenario.Moment{Time: after}, Verb: scenario.Say, Focus: scenario.Focus{Party: p, View: theView}, Text: text})
}
