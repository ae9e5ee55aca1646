package verify

import (
	"context"
	"maps"
	"slices"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
	"simplexlab/wire"
)

// shows runs a scenario, and reports whether it ends as its counterexample does.
func (j Job) shows(ctx context.Context, s scenario.Scenario, c *search.Counterexample) bool {
	plan, err := s.Resolve(j.Protocols)
	if err != nil {
		return false
	}
	seen := &outputs{correct: wire.FirstN(plan.N - plan.F), counts: map[output]int{}}
	run, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{seen}})
	if err != nil {
		return false
	}
	defer run.Close()
	if run.Run(ctx, plan.Duration) != nil {
		return false
	}
	report := run.Report()
	if c.Property.Safety() {
		return len(report.Skipped) == 0 &&
			slices.ContainsFunc(report.Violations, func(v check.Violation) bool { return v.Property == check.Property(c.Property) })
	}
	wanted := map[output]int{}
	for _, step := range c.Steps {
		for _, out := range step.Outputs {
			if kind, isOutput := outputKinds[out.Kind]; isOutput {
				wanted[output{step.Party, kind}]++
			}
		}
	}
	return len(report.Skipped) == 0 && maps.Equal(seen.counts, wanted)
}

var outputKinds = map[va.OutputKind]replica.EventKind{va.Prepared: replica.Prepared, va.Disabled: replica.Disabled, va.Committed: replica.Committed}

type output struct {
	party wire.Party
	kind  replica.EventKind
}

// outputs counts what the correct parties of a run prepare, disable and commit in the view.
type outputs struct {
	correct wire.Set
	counts  map[output]int
}

func (o *outputs) Notice(*event.Notice) {}

func (o *outputs) Observe(e *replica.Event) {
	if (e.Kind == replica.Prepared || e.Kind == replica.Disabled || e.Kind == replica.Committed) && e.View == theView && o.correct.Has(e.Party) {
		o.counts[output{e.Party, e.Kind}]++
	}
}
