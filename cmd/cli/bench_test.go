package cli

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

func TestBenchChoosesItsRuns(t *testing.T) {
	a := &app{protocols: va.Builtin()}
	four := []string{"third", "simplex ed25519", "simplex mldsa44", "simplex mldsa65"}
	for _, test := range []struct {
		given scenario.Settings
		want  []string
	}{
		{scenario.Settings{}, slices.Concat(four, four)},
		{scenario.Settings{Load: new(0), Signature: "mldsa44"}, []string{"third", "simplex mldsa44"}},
		{scenario.Settings{Load: new(5), Protocol: "minimmit"}, []string{"minimmit ed25519"}},
	} {
		plans, err := a.benchPlans(test.given)
		var names []string
		for _, plan := range plans {
			if names = append(names, render.BenchName(plan)); plan.Net != scenario.Loopback || plan.Delay != 0 {
				t.Errorf("%s runs on %s with δ = %v", render.BenchName(plan), plan.Net, plan.Delay)
			}
		}
		if err != nil || !slices.Equal(names, test.want) {
			t.Errorf("%v gives %q (%v), want %q", test.given.Given(), names, err, test.want)
		}
	}
}

func TestBenchJSONRelatesTheRunToItsFloor(t *testing.T) {
	var d render.BenchDocument
	var text, stderr string
	// A busy machine may get nothing done in a short run.
	for window := 200 * time.Millisecond; d.Runs == nil || d.Runs[0].Floor == nil || d.Runs[0].Transactions == 0; window *= 2 {
		text, stderr = call{}.run(t.Context(), t, statusOK, "bench", "--protocol", "third", "--load", "1000", "--duration", window.String(), "--json")
		d = render.BenchDocument{}
		if err := json.Unmarshal([]byte(text), &d); err != nil || len(d.Runs) != 1 || stderr != "" || window > 20*time.Second {
			t.Fatalf("%v in %s%s", err, text, stderr)
		}
	}
	r := d.Runs[0]
	if !d.OK || r.BlocksPerSecond != float64(r.Blocks)/r.Elapsed.Seconds() || r.Floor.Ratio != r.BlocksPerSecond/r.Floor.BlocksPerSecond {
		t.Errorf("got %s", text)
	}
}

func TestBenchPrintsATableForEachLoad(t *testing.T) {
	page, _ := call{}.run(t.Context(), t, statusOK, "bench", "--net", "memory", "--duration", "20ms")
	wantOnPage(t, page, "With empty blocks protocol third simplex simplex simplex signature none ed25519 mldsa44 mldsa65",
		"With a saturating load of 64-byte transactions", "transactions a second", "CPU per block", "cores kept busy", "virtual clock")
}

func TestBenchKeepsTheTwoCostsOfSignaturesApart(t *testing.T) {
	text, _ := call{}.run(t.Context(), t, statusOK, "bench", "--net", "memory", "--signature", "ed25519", "--duration", "200ms", "--json")
	var d render.BenchDocument
	if err := json.Unmarshal([]byte(text), &d); err != nil || len(d.Runs) != 4 {
		t.Fatalf("%v in %s", err, text)
	}
	for _, r := range d.Runs {
		if r.Blocks > 2 && ((r.Consensus.CPU > 0) != (r.Protocol == "simplex") || (r.Clients.CPU > 0) != (r.Load > 0)) {
			t.Errorf("%s with a load of %d costs %+v and %+v", r.Protocol, r.Load, r.Consensus, r.Clients)
		}
	}
}

func TestBenchFailsOnAViolation(t *testing.T) {
	page, _ := withBoastfulThird().run(t.Context(), t, statusFailed, "bench", "--protocol", "boastful", "--net", "memory", "--load", "0", "--duration", "200ms")
	wantOnPage(t, page, "Violation of latency", "FAILED")
}

func TestBenchRefusesBadInput(t *testing.T) {
	for flags, want := range map[string]string{"--saturate --load 5": "give one of them", "-n 100": "on loopback", "good-case": "only flags"} {
		stdout, stderr := call{}.run(t.Context(), t, statusBadInput, strings.Fields("bench "+flags)...)
		if stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s printed %q and %q", flags, stdout, stderr)
		}
	}
}
