package cluster_test

import (
	"context"
	"strings"
	"testing"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// failer is the part of testing.TB that rapid's T has too.
type failer interface {
	Helper()
	Fatalf(format string, arguments ...any)
}

// planOf resolves settings written as "n=7 load=100", and a script.
func planOf(t failer, settings string, script ...string) *scenario.Plan {
	t.Helper()
	var s scenario.Scenario
	for _, pair := range strings.Fields(settings) {
		name, text, _ := strings.Cut(pair, "=")
		if err := s.Settings.Set(name, text); err != nil {
			t.Fatalf("%v", err)
		}
	}
	for _, line := range script {
		s.Script = append(s.Script, actionOf(t, line))
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatalf("%v", err)
	}
	return plan
}

func actionOf(t failer, line string) scenario.Action {
	t.Helper()
	a, err := scenario.ParseAction(line)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return a
}

// tape keeps a whole event stream.
type tape struct {
	events  []replica.Event
	notices []event.Notice
}

func (r *tape) Observe(e *replica.Event) { r.events = append(r.events, *e) }
func (r *tape) Notice(n *event.Notice)   { r.notices = append(r.notices, *n) }

func (r *tape) where(wanted func(*replica.Event) bool) []replica.Event {
	var found []replica.Event
	for i := range r.events {
		if wanted(&r.events[i]) {
			found = append(found, r.events[i])
		}
	}
	return found
}

func (r *tape) of(kind replica.EventKind, p wire.Party) []replica.Event {
	return r.where(func(e *replica.Event) bool { return e.Kind == kind && e.Party == p })
}

func (r *tape) noticed(kind event.Kind) (count int) {
	for _, n := range r.notices {
		if n.Kind == kind {
			count += n.To.Len()
		}
	}
	return count
}

func runWith(t failer, plan *scenario.Plan, options cluster.Options) cluster.Report {
	t.Helper()
	c, err := cluster.New(plan, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	defer c.Close()
	if err := c.Run(context.Background(), plan.Duration); err != nil {
		t.Fatalf("%v", err)
	}
	return c.Report()
}

// record runs a plan to its end, and fails the test on any violation.
func record(t failer, plan *scenario.Plan) (cluster.Report, *tape) {
	t.Helper()
	r := &tape{}
	report := runWith(t, plan, cluster.Options{Observers: []event.Observer{r}})
	if len(report.Violations) > 0 {
		t.Fatalf("%+v\n%s", report.Violations, plan.Scenario.Marshal())
	}
	return report, r
}

// eachProtocol runs a test for the six protocols side by side.
func eachProtocol(t *testing.T, test func(t *testing.T, spec va.Spec)) {
	for _, p := range va.Builtin() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			t.Parallel()
			test(t, p.Spec())
		})
	}
}
