package explore

import (
	"context"
	"errors"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// trial is a scenario with a fault phase, and then a calm phase in which every correct party must
// deliver new blocks. The checker's deadlines fail it if one does not.
type trial struct {
	scenario scenario.Scenario
	dealer   *dealer       // if set, it adds the faults as the run goes on
	calmView wire.View     // the fault phase lasts at least until this view is over
	blocks   uint64        // how many new blocks are due after that
	until    time.Duration // if set: the trial has no phases, and runs for this long
	realKeys bool          // the parties sign with the scenario's scheme, and not with its stand-in
}

// hopeless is for how many timeouts a calm phase waits for a block when liveness is not guaranteed.
const hopeless = 12

// ending is how a trial ended.
type ending struct {
	violation *check.Violation // the first
	safety    check.Guarantee
	scenario  scenario.Scenario // lasting just past the violation
	steps     int               // a measure of the work
	reached   check.Reached
	stalled   bool // the calm phase was given up, with no promise of liveness to hold against that
}

func (t trial) run(ctx context.Context, protocol va.Protocol, options cluster.Options) (end ending, err error) {
	plan, err := t.scenario.Resolve([]va.Protocol{protocol})
	if err != nil {
		return end, err
	}
	if !t.realKeys {
		plan.Signature = plan.Signature.StandIn()
	}
	if t.dealer != nil {
		options.Observers = append(options.Observers, &t.dealer.director)
	}
	c, err := cluster.New(plan, options)
	if err != nil {
		return end, err
	}
	defer c.Close()
	if t.dealer != nil {
		t.dealer.begin(c)
		defer t.dealer.dismiss()
	}
	var calm calmPhase
	guard := &watchdog{Context: ctx}
	for now, over := time.Duration(0), false; !over; {
		faultsOver := t.dealer == nil || t.dealer.act(now)
		// The run stops just short of the next round of messages, so that an action can come before them.
		now += plan.Delay
		guard.feed(plan)
		err := c.Run(guard, now-1)
		spinning := errors.Is(err, errSpinning)
		if err != nil && !spinning {
			return end, err
		}
		c.Read(func(s cluster.State) {
			k := s.Checker()
			if t.until != 0 {
				over = now > t.until
			} else if faultsOver {
				over = calm.over(&t, plan, k, now)
			}
			violations := k.Violations()
			if spinning {
				violations = append(slices.Clip(violations), check.Violation{
					Property: check.Liveness, At: now - plan.Delay, View: k.Views(), Parties: plan.Parties(),
					Detail: "the run does not get through one δ, since the parties keep taking steps that let next to no time pass",
				})
			}
			if over = over || len(violations) > 0 || k.Halted() != ""; over {
				end = t.ending(plan, k, violations)
				end.stalled = calm.givenUp && len(violations) == 0
			}
		})
	}
	end.steps = guard.steps
	return end, nil
}

func (t trial) ending(plan *scenario.Plan, k *check.Checker, violations []check.Violation) ending {
	end := ending{safety: k.Guarantees().Safety, scenario: t.scenario, reached: k.Metrics().Reached}
	if t.dealer != nil {
		end.scenario.Script = t.dealer.script
	}
	if len(violations) > 0 {
		end.violation = &violations[0]
		// A few more δ show what comes of it.
		duration := (end.violation.At + 3*plan.Timing().Delay).Truncate(time.Millisecond) + time.Millisecond
		end.scenario.Settings.Duration = &duration
	}
	return end
}

type calmPhase struct {
	goal     uint64        // the height that all must reach; 0 until the fault phase is over
	view     wire.View     // and the view that they must get past
	lowest   uint64        // the height that all have reached
	liveTill time.Duration // when liveness was last guaranteed, or all came a block nearer to the goal
	givenUp  bool
}

func (p *calmPhase) over(t *trial, plan *scenario.Plan, k *check.Checker, now time.Duration) bool {
	highest, lowest := uint64(0), p.goal
	past, reached := true, p.goal != 0
	for i := range k.Parties() {
		if party := &k.Parties()[i]; !party.Corrupt() && !party.Crashed {
			highest, lowest = max(highest, party.Height), min(lowest, party.Height)
			past, reached = past && party.HeadView > t.calmView, reached && party.Height >= p.goal && party.View > p.view
		}
	}
	if p.goal == 0 && (past || t.calmView == 0) {
		p.goal, p.view, reached = highest+t.blocks, k.Views(), t.blocks == 0
	}
	if p.liveTill == 0 || k.Guarantees().Liveness.Holds || lowest > p.lowest {
		p.liveTill, p.lowest = now, max(p.lowest, lowest)
	}
	p.givenUp = !reached && now > p.liveTill+time.Duration(hopeless+t.calmView)*max(plan.Timeout, 4*plan.Bound)
	return reached || p.givenUp
}
