package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

func TestProcessFaultsMessageControlAndRequests(t *testing.T) {
	set, ms := wire.SetOf, time.Millisecond
	for line, want := range map[string]Action{
		"pause p1,p2":                {Verb: Pause, Parties: set(1, 2)},
		"resume all":                 {Verb: Resume, Parties: Everyone()},
		"slow p3 2ms":                {Verb: Slow, Parties: set(3), Delay: 2 * ms},
		"skew p3 1.5":                {Verb: Skew, Parties: set(3), Rate: 1.5},
		"timeout p4":                 {Verb: Timeout, Parties: set(4)},
		"crash p2 after commit":      {Verb: Crash, Parties: set(2), After: wire.Commit},
		"restart p2 forget 3":        {Verb: Restart, Parties: set(2), Forget: 3},
		"manual":                     {Verb: Manual},
		"manual off":                 {Verb: Manual, Off: true},
		"deliver p1 -> p2 value bot": {Verb: Deliver, Links: Links{From: set(1), To: set(2), Value: TheBot}},
		"lose p1 value 9c1e":         {Verb: Lose, Links: Links{From: set(1), Value: "9c1e"}},
		"postpone p1 view 2 5ms":     {Verb: Postpone, Links: Links{From: set(1), View: 2}, Delay: 5 * ms},
		"postpone p1 5ms only 2":     {Verb: Postpone, Links: Links{From: set(1)}, Delay: 5 * ms, Only: 2},
		"corrupt p2 censor":          {Verb: Corrupt, Parties: set(2), Strategy: Censor},
		`del "a b"`:                  {Verb: Del, Key: "a b"},
		"incr Hits":                  {Verb: Incr, Key: "Hits"},
		`request SET k "\xff"`:       {Verb: Request, Command: []string{"SET", "k", "\xff"}},

		"hold p1 value block 2 of view 5": {Verb: Hold, Links: Links{From: set(1), Value: NthBlock(2, 5)}},
	} {
		if got := mustAction(t, line); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %#v", line, got)
		}
		if got := want.String(); got != line {
			t.Errorf("%q is written as %q", line, got)
		}
	}
	for line, want := range map[string]string{
		"slow p2":                     "expected a duration",
		"skew p2 0":                   "from 0.01 to 100",
		"skew p2 1,5":                 "ambiguous",
		"crash p2 after":              "the kind is missing",
		"restart p2 forget 0":         "a number of records from 1",
		"restart p2 amnesia forget 1": `unexpected "forget 1"`,
		"manual p2":                   "write manual [off]",
		"deliver p1 value abc":        "expected a value",
		"lose p1 value block 0":       "the number of a block",
		"incr a b":                    "quotes",
		"request":                     "a Redis command",
	} {
		_, err := ParseAction(line)
		wantError(t, err, want)
	}
}

func TestMessageControlNeedsTheMemoryNetwork(t *testing.T) {
	p := mustPlan(t, "net=loopback")
	for _, line := range []string{"deliver all", "lose p1", "postpone p1 1ms", "manual"} {
		wantError(t, p.Check(mustAction(t, line)), "needs the memory network")
	}
	wantError(t, p.Check(mustAction(t, "crash p1 after finalize")), "third has no finalize message")
}

func TestLag(t *testing.T) {
	for pairs, want := range map[string]time.Duration{
		"protocol=sync": 100 * time.Millisecond, "protocol=sync lag=130ms": 130 * time.Millisecond, "lag=1s": 0,
	} {
		if got := mustPlan(t, pairs).Lag; got != want {
			t.Errorf("%q gives the lag %v, want %v", pairs, got, want)
		}
	}
	_, err := Scenario{Settings: settingsOf(t, "protocol=sync lag=99ms")}.Resolve(va.Builtin())
	wantError(t, err, "needs 100ms or more")
}

func TestTweaksAddUpAndAreSaved(t *testing.T) {
	s := mustRead(t, "tweak:\n  - Without  Exclusion\n  - vote-quorum at 3\nopen-at: 1.5s step 2\nexpect: transactions >= 100\n")
	var flags Settings
	if err := flags.Set("tweak", "vote-quorum at 2"); err != nil {
		t.Fatal(err)
	}
	s.Settings = flags.Over(s.Settings)
	if want := []string{"without exclusion", "vote-quorum at 2"}; !slices.Equal(s.Settings.Tweaks, want) {
		t.Errorf("the tweaks are %q", s.Settings.Tweaks)
	}
	if saved := string(s.Marshal()); !sameScenario(mustRead(t, saved), s) || !strings.Contains(saved, "transactions >= 100") {
		t.Errorf("saved as:\n%s", saved)
	}
	if err := flags.Set("tweak", NoTweaks); err != nil {
		t.Fatal(err)
	}
	if left := flags.Over(s.Settings).Tweaks; len(left) != 0 {
		t.Errorf("%q leaves %q", NoTweaks, left)
	}
}
