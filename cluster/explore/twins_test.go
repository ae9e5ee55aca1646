package explore_test

import (
	"strings"
	"testing"

	"simplexlab/cluster/explore"
	"simplexlab/cluster/scenario"
)

func TestTwinsRunsEveryScenario(t *testing.T) {
	views, want := 2, uint64(15*15)
	if testing.Short() {
		views, want = 1, 15
	}
	result := run(t, explore.Search{Protocols: only("third"), Twins: 1, Views: views})
	if c := result.Coverage[0]; c.Runs != want || c.Space != want || c.Failed != 0 || c.DisabledViews == 0 || c.PreparedAndDisabled == 0 {
		t.Errorf("want %d clean runs, with views that are disabled, some of them also prepared: %+v", want, c)
	}
}

func TestTwoTwinsBreakThird(t *testing.T) {
	search := explore.Search{Protocols: only("third"), Twins: 2, Views: 2}
	f := firstFailure(t, search, 960)
	if !f.Violation.Property.Safety() || f.Safety.Holds {
		t.Errorf("%s broke, with the guarantee %+v", f.Violation.Property, f.Safety)
	}
	wantSmallAndRepeatable(t, f, search.Protocols)
}

func TestImpossibleSearchesAreRefused(t *testing.T) {
	for want, search := range map[string]explore.Search{
		"use 0 to 3, or raise n":       {Faults: new(4)},
		"leave out either":             {Twins: 1, Views: 1, Faults: new(1)},
		"leave out leaders":            {Twins: 1, Views: 1, Settings: scenario.Settings{Leaders: &scenario.LeaderChoice{Random: true}}},
		"lower twins, or raise n":      {Twins: 4, Views: 1},
		"use 1 to 64":                  {Twins: 1},
		"choose seeds within 1..15":    {Twins: 1, Views: 1, Seeds: seeds(16, 20)},
		"the seeds must run upwards":   {Seeds: seeds(2, 1)},
		"needs n ≥ 7 for f = 2, but n": {Settings: scenario.Settings{N: new(4), F: new(2)}},
	} {
		search.Protocols = only("third")
		if _, err := search.Run(t.Context(), &explore.Progress{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
