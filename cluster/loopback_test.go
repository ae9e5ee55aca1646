package cluster_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"go.uber.org/goleak"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// live is a loopback run that a test steers, and waits on by conditions.
type live struct {
	*cluster.Cluster
	tape
	t       testing.TB
	changed chan struct{}
	forget  bool          // keep no tape; under the cluster's lock
	calm    time.Duration // when the faults of a soak end
}

func (l *live) Observe(e *replica.Event) {
	if !l.forget {
		l.tape.Observe(e)
	}
	if e.Kind == replica.Entered || e.Kind == replica.Delivered {
		select {
		case l.changed <- struct{}{}:
		default:
		}
	}
}

func (l *live) Notice(*event.Notice) {}

func startLive(t testing.TB, settings string, script ...string) *live {
	l := &live{t: t, changed: make(chan struct{}, 1)}
	var err error
	if l.Cluster, err = cluster.New(planOf(t, "net=loopback "+settings, script...), cluster.Options{Observers: []event.Observer{l}}); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- l.Run(t.Context(), time.Hour) }()
	t.Cleanup(func() {
		if err := <-ended; !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
		l.Close()
		// A busy machine can break the synchrony that sync needs, and the report then says so.
		if r := l.Report(); len(r.Violations) > 0 && r.Guarantees.Safety.Holds {
			t.Errorf("%+v", r.Violations)
		}
	})
	return l
}

func (l *live) do(line string) {
	if _, err := l.Do(actionOf(l.t, line)); err != nil {
		l.t.Fatal(err)
	}
}

func (l *live) await(what string, holds func(cluster.State) bool) {
	l.t.Helper()
	giveUp := time.After(time.Minute)
	for done := false; ; {
		if l.Read(func(s cluster.State) { done = holds(s) }); done {
			return
		}
		select {
		case <-l.changed:
		case <-giveUp:
			l.t.Fatalf("never saw %s: %+v", what, l.Report())
		}
	}
}

// awaitBlocks waits until every running correct party has so many blocks more than any has now.
func (l *live) awaitBlocks(count uint64) {
	l.t.Helper()
	var goal uint64
	for _, p := range l.Report().Parties {
		goal = max(goal, p.Height+count)
	}
	l.await("new blocks", func(s cluster.State) bool { return s.Checker().Height() >= goal })
}

func TestLoopbackCommitsWithAPartyCrashedAndTakesItBack(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		l := startLive(t, "delay=1ms load=500 protocol="+spec.Name, "crash p2")
		l.awaitBlocks(6)
		if r := l.Report(); r.Reached.DisabledViews == 0 || r.Parties[1].Height != 0 || r.Writes == 0 {
			t.Errorf("%+v", r)
		}
		l.do("restart p2")
		l.awaitBlocks(6)
		l.await("transactions at p2", func(s cluster.State) bool { return len(s.Contents(2)) > 0 })
	})
}

func TestLoopbackRecoversFromEveryOutage(t *testing.T) {
	for _, outage := range [][2]string{{"drop all 30%", "heal"}, {"partition p1,p2 | p3,p4", "heal"}, {"crash all", "restart all"}} {
		t.Run(outage[0], func(t *testing.T) {
			t.Parallel()
			l := startLive(t, "delay=1ms load=500", "at view 5 "+outage[0], "at view 5 + 300ms "+outage[1], "at view 5 + 301ms put calm yes")
			l.await("a transaction from after the outage", func(s cluster.State) bool {
				return contains(s.Contents(1), "calm") && contains(s.Contents(4), "calm")
			})
		})
	}
}

func contains(entries []cluster.Entry, key string) bool {
	for _, e := range entries {
		if e.Key == key {
			return true
		}
	}
	return false
}

func TestLoopbackCatchesUpBySnapshot(t *testing.T) {
	t.Parallel()
	l := startLive(t, "delay=0 load=1000 leaders=1,2,3", "crash p4")
	l.awaitBlocks(200)
	l.do("restart p4")
	l.awaitBlocks(50)
	if l.Report().Reached.Syncs == 0 {
		t.Error("p4 caught up without a snapshot")
	}
}

func TestLoopbackDelaysMessages(t *testing.T) {
	t.Parallel()
	l := startLive(t, "delay=0", "delay all kind propose 25ms")
	l.awaitBlocks(3)
	if fastest := l.Report().CommitLatency.Min; fastest < 25*ms {
		t.Errorf("a block committed in %v", fastest)
	}
}

func TestEachStrategyActsOnLoopback(t *testing.T) {
	// On a real network only what a strategy sends is certain, not what comes of it.
	signs := map[scenario.Strategy]func(a attack) bool{
		scenario.Silent:     func(a attack) bool { return len(a.sent(wire.Malformed)) == 0 && a.ledViews(replica.Disabled) > 0 },
		scenario.Equivocate: func(a attack) bool { return a.twoValues(wire.Propose) && a.twoValues(wire.Vote) },
		scenario.Disable: func(a attack) bool {
			return a.heard(func(p *wire.Packet) bool { return p.Kind.Counted() && p.Value.IsBot() })
		},
		// Whether requests pile up depends on how fast they are answered.
		scenario.Flood: func(a attack) bool {
			return len(a.of(replica.Parked, 1)) > 0 && len(a.sent(wire.Fetch)) > 0 && (a.refused("too many values") || a.refused("equivocator"))
		},
		scenario.Liar: func(a attack) bool { return a.heard(isFalseReport) },
	}
	for i, strategy := range scenario.Strategies() {
		for _, p := range []va.Protocol{va.Builtin()[i%4], va.Builtin()[4+i%2]} {
			t.Run(string(strategy)+"/"+p.Spec().Name, func(t *testing.T) {
				t.Parallel()
				script := []string{"corrupt p2 " + string(strategy)}
				if strategy == scenario.Liar {
					script = append(script, "at view 3 restart p3")
				}
				if strategy == scenario.Censor { // p2 leads view 2, and would be the first to propose it
					script = append(script, "at view 2 put owner alice")
				}
				sign := signs[strategy]
				if sign == nil {
					sign = effects[strategy]
				}
				l := startLive(t, "delay=1ms bound=20ms protocol="+p.Spec().Name, script...)
				l.await("the strategy's effect", func(s cluster.State) bool {
					return s.Checker().Height() >= 3 && sign(attack{&l.tape, l.Plan()})
				})
			})
		}
	}
}

func TestLoopbackEndsAtItsDuration(t *testing.T) {
	t.Parallel()
	if r := runWith(t, planOf(t, "net=loopback duration=100ms"), cluster.Options{}); r.Time != 100*ms {
		t.Errorf("ended at %v", r.Time)
	}
}
