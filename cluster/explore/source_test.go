package explore

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
)

// These tests read the scenarios that seeds stand for.

func sourceOf(t *testing.T, search Search) source {
	t.Helper()
	search.Protocols = []va.Protocol{va.Find(va.Builtin(), "third")}
	sources, err := search.sources()
	if err != nil {
		t.Fatal(err)
	}
	return sources[0]
}

func scriptOf(from source, seed uint64) string { return fmt.Sprint(from.trial(seed).scenario.Script) }

func distinctScripts(from source) uint64 {
	scripts := map[string]bool{}
	for seed := from.seeds.First; seed <= from.seeds.Last; seed++ {
		scripts[scriptOf(from, seed)] = true
	}
	return uint64(len(scripts))
}

// Five nodes split into two groups in 15 ways. p1 is always in the first group, so no script is
// another with its groups swapped.
func TestTwinsEnumeratesEachSplitOnce(t *testing.T) {
	for views, want := range map[int]uint64{1: 15, 2: 225, 3: 3375} {
		from := sourceOf(t, Search{Twins: 1, Views: views})
		if got := distinctScripts(from); from.space != want || from.seeds != (Seeds{1, want}) || got != want {
			t.Errorf("%d views: %d distinct scripts for the seeds %v of %d, want %d", views, got, from.seeds, from.space, want)
		}
	}
	from := sourceOf(t, Search{Twins: 1, Views: 1, Seeds: Seeds{0, 99}})
	for seed := from.seeds.First; seed <= from.seeds.Last; seed++ {
		groups := from.trial(seed).scenario.Script[1].Groups
		a, b := groups[0], groups[1]
		if !a.Parties.Has(1) || a.Parties.Union(b.Parties).Len() != 4 || a.Parties.Len()+b.Parties.Len()+a.Twins.Len()+b.Twins.Len() != 5 {
			t.Errorf("seed %d is no split of the five nodes: %s", seed, scriptOf(from, seed))
		}
	}
	if from.seeds != (Seeds{1, 15}) {
		t.Errorf("the seeds 0..99 were cut down to %v", from.seeds)
	}
}

func TestTwinsSamplesBySeedBeyondItsLimit(t *testing.T) {
	if from := sourceOf(t, Search{Twins: 1, Views: 5}); from.space != 759_375 {
		t.Errorf("15^5 scenarios are within the limit, but the space is %d", from.space)
	}
	if from := sourceOf(t, Search{Twins: 1, Views: 6}); from.space != 0 || from.seeds != (Seeds{1, defaultSample}) {
		t.Errorf("15^6 scenarios are beyond the limit, but the seeds are %v of %d", from.seeds, from.space)
	}
	wide, narrow := sourceOf(t, Search{Twins: 1, Views: 7, Seeds: Seeds{1, 200}}), sourceOf(t, Search{Twins: 1, Views: 7, Seeds: Seeds{77, 77}})
	if script := scriptOf(wide, 77); distinctScripts(wide) != 200 || script != scriptOf(narrow, 77) || strings.Count(script, "partition") != 7 {
		t.Errorf("200 seeds give %d scripts, and seed 77 gives\n%s\n%s", distinctScripts(wide), script, scriptOf(narrow, 77))
	}
}

func played(t *testing.T, from source, seed uint64, observers ...event.Observer) ending {
	t.Helper()
	end, err := from.trial(seed).run(t.Context(), from.protocol, cluster.Options{Observers: observers})
	if err != nil {
		t.Fatal(err)
	}
	return end
}

// diary notes who did what and when, and nothing that depends on a signature.
type diary []string

func (d *diary) Notice(*event.Notice) {}

func (d *diary) Observe(e *replica.Event) {
	if e.Kind != replica.Received {
		*d = append(*d, fmt.Sprint(int64(e.At), e.Party, e.Kind, e.View, e.Value))
	}
}

// The moves act on a running cluster, with stand-in keys. A failure's file has only their script.
func TestAScriptRepeatsItsRunWithRealKeys(t *testing.T) {
	sources, err := Search{Protocols: []va.Protocol{va.Find(va.Builtin(), "simplex")}}.sources()
	if err != nil {
		t.Fatal(err)
	}
	for seed := uint64(1); seed <= 12; seed++ {
		var first, second diary
		file := played(t, sources[0], seed, &first).scenario.Marshal()
		s, err := scenario.Read("run", bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		var last time.Duration
		if _, err := fmt.Sscan(first[len(first)-1], &last); err != nil {
			t.Fatal(err)
		}
		_, err = trial{scenario: s, until: last, realKeys: true}.run(t.Context(), sources[0].protocol, cluster.Options{Observers: []event.Observer{&second}})
		if err != nil || !slices.Equal(first, second) {
			t.Errorf("seed %d gave %d events, and its file %d others (%v):\n%s", seed, len(first), len(second), err, file)
		}
	}
}

func TestSeedsUseEveryFaultAndStrategy(t *testing.T) {
	from, verbs, strategies := sourceOf(t, Search{}), map[scenario.Verb]bool{}, map[scenario.Strategy]bool{}
	for seed := from.seeds.First; seed <= 200; seed++ {
		for _, a := range played(t, from, seed).scenario.Script {
			verbs[a.Verb], strategies[a.Strategy] = true, true
		}
	}
	// A caption changes nothing, manual mode moves only by a script that names every message, and a
	// request is a transaction like put, which needs a client to read its reply.
	spared := []scenario.Verb{scenario.Say, scenario.Manual, scenario.Request}
	for _, help := range scenario.Verbs() {
		if !verbs[help.Verb] && !slices.Contains(spared, help.Verb) {
			t.Errorf("no seed uses %s", help.Verb)
		}
	}
	for _, strategy := range scenario.Strategies() {
		if !strategies[strategy] {
			t.Errorf("no seed uses the strategy %s", strategy)
		}
	}
}
