package measure

import (
	"context"
	"errors"
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Row is one protocol's part in a comparison.
type Row struct {
	Spec    va.Spec
	Refusal error // why the protocol cannot run the scenario; the fields below are then empty

	Report *cluster.Report // of the scenario as given
	Loaded *cluster.Report // the same run if it has a load, or else a second one with a light load
	Bounds Bounds

	MessagesPerView float64
	BytesPerView    float64
	BytesByScheme   map[wire.Scheme]float64 // per view, if the protocol signs

	// Broken are the further runs, with a load or another scheme, that violated a property when the
	// scenario as given did not.
	Broken []*cluster.Report
}

// OK reports whether nothing failed. A protocol that cannot run has not failed.
func (r Row) OK() bool { return r.Refusal != nil || r.Report.OK && len(r.Broken) == 0 }

// Compare runs a scenario under each protocol. Unless the scenario gives n, all get the smallest
// cluster in which each tolerates f. It is an error if none can run. If the context ends first, the
// rows of the protocols that were done by then come with its error.
func Compare(ctx context.Context, s scenario.Scenario, protocols []va.Protocol, progress *Progress) ([]Row, error) {
	if s.Settings.N == nil {
		s.Settings = withCommonSize(s.Settings, protocols)
	}
	rows, entries := make([]Row, len(protocols)), make([]*entry, len(protocols))
	var jobs []*job
	for i, p := range protocols {
		rows[i].Spec = p.Spec()
		if entries[i], rows[i].Refusal = newEntry(s, p); rows[i].Refusal == nil {
			jobs = append(jobs, entries[i].jobs...)
		}
	}
	switch {
	case len(protocols) == 0:
		return nil, errors.New("there is no protocol to compare")
	case len(jobs) == 0:
		return nil, rows[0].Refusal
	}
	err := runAll(ctx, jobs, progress)
	var done []Row
	for i, e := range entries {
		if rows[i].Refusal != nil {
			done = append(done, rows[i])
		} else if !slices.ContainsFunc(e.jobs, func(j *job) bool { return j.report == nil }) {
			done = append(done, e.row())
		}
	}
	return done, err
}

// withCommonSize leaves out a protocol that no cluster is large enough for.
func withCommonSize(settings scenario.Settings, protocols []va.Protocol) scenario.Settings {
	for _, p := range protocols {
		plan, err := resolve(scenario.Scenario{Settings: scenario.Settings{F: settings.F, Net: settings.Net}}, p)
		if err == nil && (settings.N == nil || plan.N > *settings.N) {
			settings.N, settings.F = &plan.N, &plan.F
		}
	}
	return settings
}

func resolve(s scenario.Scenario, p va.Protocol) (*scenario.Plan, error) {
	s.Settings.Protocol = p.Spec().Name
	return s.Resolve([]va.Protocol{p})
}

// entry holds the runs of one protocol. The first is the scenario as given, so that its figures are
// those of the run command, whatever the others add.
type entry struct {
	jobs     []*job
	loaded   *job
	byScheme map[wire.Scheme]*job
	resized  *resizer // takes the place of the other schemes' runs, where they would go just as the first
}

func newEntry(s scenario.Scenario, p va.Protocol) (*entry, error) {
	plan, err := resolve(s, p)
	if err != nil {
		return nil, err
	}
	given := &job{plan: plan}
	e := &entry{jobs: []*job{given}, loaded: given}
	if s.Settings.Load == nil {
		if e.loaded, err = e.vary(scenario.Settings{Load: new(lightLoad(plan))}); err != nil {
			return nil, err
		}
	}
	if !plan.Spec.Signed {
		return e, nil
	}
	e.byScheme = map[wire.Scheme]*job{plan.Signature: given}
	if plan.Net == scenario.Memory && plan.Bandwidth == 0 && len(s.Script) == 0 {
		e.resized = newResizer()
		given.observers = []event.Observer{e.resized}
		return e, nil
	}
	for _, scheme := range wire.Schemes() {
		if scheme == plan.Signature {
			continue
		}
		if e.byScheme[scheme], err = e.vary(scenario.Settings{Signature: scheme}); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// vary adds a run with some settings changed.
func (e *entry) vary(changes scenario.Settings) (*job, error) {
	given := e.jobs[0].plan
	s := given.Scenario
	s.Settings = changes.Over(s.Settings)
	plan, err := resolve(s, given.Protocol)
	if err != nil {
		return nil, err
	}
	j := &job{plan: plan}
	e.jobs = append(e.jobs, j)
	return j, nil
}

// lightLoad is a few transactions a view. The odd rate keeps them out of step with the views, so
// that they arrive at every point of one.
func lightLoad(plan *scenario.Plan) int {
	const perDelay = 1.37
	delay := max(plan.Timing().Delay, time.Millisecond)
	return max(1, int(perDelay/delay.Seconds()))
}

func (e *entry) row() Row {
	r := e.jobs[0].report
	row := Row{
		Spec: r.Plan.Spec, Report: r, Loaded: e.loaded.report, Bounds: boundsOf(r),
		MessagesPerView: perView(r, r.Total.Messages), BytesPerView: perView(r, r.Total.Bytes),
	}
	if r.Plan.Spec.Signed {
		row.BytesByScheme = map[wire.Scheme]float64{}
		for scheme, j := range e.byScheme {
			row.BytesByScheme[scheme] = perView(j.report, j.report.Total.Bytes)
		}
	}
	if e.resized != nil {
		for i, scheme := range wire.Schemes() {
			row.BytesByScheme[scheme] = perView(r, uint64(int64(r.Total.Bytes)+e.resized.growth[i]))
		}
	}
	if len(r.Violations) == 0 {
		row.Broken = broken(e.jobs)
	}
	return row
}

// perView does not count the last view, which has only begun.
func perView(r *cluster.Report, total uint64) float64 {
	return float64(total) / float64(max(r.Views, 2)-1)
}
