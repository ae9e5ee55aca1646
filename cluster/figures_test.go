package cluster_test

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

const ms = time.Millisecond

// figures come from an independent model of the paper, with δ = 10ms and Δ = 50ms.
var figures = map[string]struct {
	commit, blockTime, silentView, invalidView time.Duration
	invalidAtMost                              bool
	broadcasts                                 int // of each party in a good view
}{
	"third":    {30 * ms, 20 * ms, 370 * ms, 370 * ms, false, 4},
	"strong":   {30 * ms, 20 * ms, 320 * ms, 40 * ms, true, 4},
	"fast":     {20 * ms, 20 * ms, 220 * ms, 40 * ms, false, 2},
	"sync":     {20 * ms, 20 * ms, 360 * ms, 360 * ms, false, 2},
	"minimmit": {20 * ms, 20 * ms, 110 * ms, 30 * ms, false, 2},
	"simplex":  {30 * ms, 20 * ms, 160 * ms, 160 * ms, false, 3},
}

func eachSize(t *testing.T, test func(t *testing.T, name string, n int, settings string)) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, n := range []int{spec.MinParties(1), spec.MinParties(1) + 1, spec.MinParties(2), spec.MinParties(5)} {
			t.Run(fmt.Sprintf("n=%d", n), func(t *testing.T) { test(t, spec.Name, n, fmt.Sprintf("protocol=%s n=%d ", spec.Name, n)) })
		}
	})
}

func TestGoodViewsTakeTheModelsTimeAndMessages(t *testing.T) {
	eachSize(t, func(t *testing.T, name string, n int, settings string) {
		want := figures[name]
		report, tape := record(t, planOf(t, settings+"duration=700ms"))
		if s := report.CommitLatency; s.Min != want.commit || s.Max != want.commit || s.Samples != report.Height*uint64(n) {
			t.Errorf("commit latency is %+v, want always %v", s, want.commit)
		}
		if s := report.BlockTime; s.Min != want.blockTime || s.Max != want.blockTime {
			t.Errorf("block time is %+v, want always %v", s, want.blockTime)
		}
		perView, recovery := map[wire.View]int{}, 0
		for _, e := range tape.where(func(e *replica.Event) bool { return e.Kind == replica.Sent }) {
			if e.Again || e.Packet.Kind.Recovery() {
				recovery += e.To.Len()
			} else {
				perView[e.View] += e.To.Len()
			}
		}
		for view := wire.View(1); view <= 30; view++ {
			if messages := (want.broadcasts*n + 1) * (n - 1); perView[view] != messages {
				t.Errorf("view %d took %d messages, want %d", view, perView[view], messages)
			}
		}
		if recovery == 0 || 20*recovery >= int(report.Total.Messages) {
			t.Errorf("recovery took %d of %d messages, want a checkpoint and under 5%%", recovery, report.Total.Messages)
		}
	})
}

func TestFaultyLeadersViewsTakeTheModelsTime(t *testing.T) {
	eachSize(t, func(t *testing.T, name string, n int, settings string) {
		want := figures[name]
		for _, fault := range []struct {
			action, seed string
			lasts        time.Duration
			atMost       bool
		}{
			{"crash p2", "1", want.silentView, false},
			{"corrupt p2 silent", "1", want.silentView, false},
			// Between them, these seeds have the leader call its block valid and invalid.
			{"corrupt p2 invalid", "1", want.invalidView, want.invalidAtMost},
			{"corrupt p2 invalid", "2", want.invalidView, want.invalidAtMost},
			{"corrupt p2 invalid", "3", want.invalidView, want.invalidAtMost},
		} {
			_, tape := record(t, planOf(t, settings+"duration=400ms seed="+fault.seed, fault.action))
			for p := range wire.FirstN(n).Without(2).All() {
				entered := tape.of(replica.Entered, p)
				if got := entered[2].At - entered[1].At; got > fault.lasts || got < fault.lasts && !fault.atMost {
					t.Errorf("%s: view 2 lasted %v at %v, want %v", fault.action, got, p, fault.lasts)
				}
			}
		}
	})
}

func TestScenarioFiles(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.yaml")
	if err != nil || len(paths) < 7 {
		t.Fatal(paths, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s, err := scenario.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			plan, err := s.Resolve(va.Builtin())
			if err != nil {
				t.Fatal(err)
			}
			if r := runWith(t, plan, cluster.Options{}); !r.OK || len(r.Outcomes) == 0 || len(r.Skipped) > 0 {
				t.Errorf("outcomes %+v, violations %+v, skipped %v", r.Outcomes, r.Violations, r.Skipped)
			}
		})
	}
}

func TestStrongUnanimityCommitsWhereThirdCannot(t *testing.T) {
	for protocol, want := range map[string]time.Duration{"strong": 420 * ms, "third": 0} {
		_, tape := record(t, planOf(t, "duration=2s protocol="+protocol, "crash p4", "delay all -> p3 kind vote,candidate,ready view 1 400ms"))
		var got time.Duration
		if commits := tape.where(func(e *replica.Event) bool { return e.Kind == replica.Committed && e.View == 1 }); len(commits) > 0 {
			got = commits[0].At
		}
		if got != want {
			t.Errorf("%s first committed view 1 at %v, want %v", protocol, got, want)
		}
	}
}

func TestEveryoneCommitsWithoutFaultsToSpare(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, n := range []string{"2", "3"} {
			if r, _ := record(t, planOf(t, "duration=2s load=100 jitter=3ms n="+n+" protocol="+spec.Name)); r.Height < 70 || r.Transactions < 190 {
				t.Errorf("n=%s: height %d with %d transactions", n, r.Height, r.Transactions)
			}
		}
	})
}
