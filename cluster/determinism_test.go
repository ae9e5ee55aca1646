package cluster_test

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
	"simplexlab/replica/va"
	"simplexlab/replica/va/brokentest"
)

func traceOf(t *testing.T, plan *scenario.Plan, options cluster.Options) []byte {
	var out bytes.Buffer
	w := trace.NewWriter(&out, plan, func(err error) { t.Error(err) })
	options.Observers = []event.Observer{w}
	runWith(t, plan, options)
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestTheSeedAloneDecidesTheTrace(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		plan := func(seed string) *scenario.Plan {
			return planOf(t, "duration=3s jitter=8ms load=300 leaders=random protocol="+spec.Name+" seed="+seed,
				"corrupt p2 random", "at 200ms drop all 10%", "at 300ms duplicate p1 50%", "at view 4 crash p3",
				"at 900ms partition p1,p2 | p3,p4", "at 1s restart p3", "at 1200ms heal", "at 2s put a b")
		}
		var keys cluster.KeyCache
		want := traceOf(t, plan("7"), cluster.Options{Keys: &keys})
		for name, options := range map[string]cluster.Options{
			"again": {}, "in goroutines": {Goroutines: true}, "with remembered signatures": {Keys: &keys},
		} {
			if !bytes.Equal(traceOf(t, plan("7"), options), want) {
				t.Errorf("the trace differs when run %s", name)
			}
		}
		_, events, _ := bytes.Cut(want, []byte("\n"))
		if other := traceOf(t, plan("8"), cluster.Options{}); bytes.HasSuffix(other, events) {
			t.Error("another seed gave the same events")
		}
	})
}

func TestRunningInPiecesChangesNothing(t *testing.T) {
	plan := planOf(t, "duration=1s jitter=5ms load=100", "at 100ms step 2 crash p2", "at view 9 + 15ms restart p2")
	var out bytes.Buffer
	w := trace.NewWriter(&out, plan, func(err error) { t.Error(err) })
	c, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{w}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for now := ms; now <= plan.Duration; now += ms {
		if err := c.Run(t.Context(), now); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil || !bytes.Equal(out.Bytes(), traceOf(t, plan, cluster.Options{})) {
		t.Errorf("the traces differ (error: %v)", err)
	}
}

// The dashboard and the explorer take a run in many small steps.
func TestWhereARunIsPausedChangesNoVerdict(t *testing.T) {
	s := planOf(t, "duration=8s seed=132", "corrupt p4 withhold", "at view 4 + 28ms restart p3").Scenario
	s.Settings.Protocol = "norelay"
	plan, err := s.Resolve(brokentest.All())
	if err != nil {
		t.Fatal(err)
	}
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for now := ms; now <= plan.Duration; now += ms {
		if err := c.Run(t.Context(), now); err != nil {
			t.Fatal(err)
		}
	}
	stepped, whole := c.Report().Violations, runWith(t, plan, cluster.Options{}).Violations
	if !slices.ContainsFunc(whole, func(v check.Violation) bool { return v.Property == check.Liveness }) || !reflect.DeepEqual(stepped, whole) {
		t.Errorf("in steps %+v, and at once %+v", stepped, whole)
	}
}

// Without an observer, replicas leave out the events that the checker has no use for.
func TestAnObserverChangesNoReport(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		plan := planOf(t, "duration=2s jitter=8ms load=100 protocol="+spec.Name,
			"corrupt p2 random", "at 200ms drop all 10%", "at view 4 crash p3", "at 1s restart p3", "at 1200ms heal")
		alone, watched := runWith(t, plan, cluster.Options{}), runWith(t, plan, cluster.Options{Observers: []event.Observer{&tape{}}})
		if !reflect.DeepEqual(alone, watched) {
			t.Errorf("alone %+v, and watched %+v", alone, watched)
		}
		heard := &tape{}
		quiet := runWith(t, plan, cluster.Options{Observers: []event.Observer{heard}, Quiet: true})
		if !reflect.DeepEqual(alone, quiet) || len(heard.events) == 0 || heard.noticed(event.Flying) > 0 {
			t.Errorf("alone %+v, and quiet %+v with %d events and %d flights", alone, quiet, len(heard.events), heard.noticed(event.Flying))
		}
	})
}
