package cluster

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
	"simplexlab/replica/va"
)

func do(t *testing.T, line *Timeline[*fingerprint], text string) (dropped int) {
	t.Helper()
	a, err := scenario.ParseAction(text)
	if err == nil {
		dropped, err = line.Do(a)
	}
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return dropped
}

// goTo steps to a position, and returns what has happened up to there.
func goTo(line *Timeline[*fingerprint], goal Position) fingerprint {
	for more := true; more; {
		more = line.StepTowards(goal)
	}
	return *line.present.recorder
}

func TestEachActionIsTracedSavedAndSurvivesRewinding(t *testing.T) {
	const end = 900 * time.Millisecond
	const settings = "{jitter: 2ms, load: 200, bandwidth: 10Mbit}"
	untouched := *timelineOf(t, settings).runTo(end)
	for _, script := range []string{
		"pause p2; resume p2", "slow p2 3ms; slow p2 1ms; slow p2 0", "skew all 30; skew p1 0.5", "timeout p1,p2",
		"crash p3 after vote; restart p3", "restart p2 forget 3", "deliver all; deliver p1", "lose p2", "postpone all 20ms only 2",
		"manual; deliver all; timeout p2; deliver all; manual off", "drop p2 value proposal; heal", "hold all kind vote; deliver p1; lose p2; heal",
	} {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			line := timelineOf(t, settings)
			line.spacing = 40
			var stops []Position
			for i, text := range strings.Split(script, "; ") {
				line.runTo(time.Duration(1+i) * 100 * time.Millisecond)
				line.Step(end) // so that the action falls inside an instant
				do(t, line, text)
				stops = append(stops, line.Position())
			}
			want := *line.runTo(end)
			if want == untouched {
				t.Error("the actions changed nothing")
			}
			for i := len(stops) - 1; i >= 0; i-- {
				for _, before := range []time.Duration{stops[i].Time + 80*time.Millisecond, stops[i].Time} {
					if line.rewindBefore(Position{Time: before}); *line.runTo(end) != want {
						t.Errorf("a replay from before %v differs", before)
					}
				}
			}
			replayed, traced := replay(t, line.Scenario().Marshal(), end)
			if replayed != want {
				t.Errorf("the saved run differs:\n%s", line.Scenario().Marshal())
			}
			for _, a := range line.Taken() {
				if !strings.Contains(traced, strings.ReplaceAll(a.Spelled(4), ">", `\u003e`)) && !strings.Contains(traced, a.Spelled(4)) {
					t.Errorf("the trace lacks %v", a)
				}
			}
		})
	}
}

func replay(t *testing.T, saved []byte, end time.Duration) (f fingerprint, traced string) {
	s, err := scenario.Read("saved", bytes.NewReader(saved))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	w := trace.NewWriter(&out, plan, func(err error) { t.Error(err) })
	c, err := New(plan, Options{Observers: []event.Observer{&f, w}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(t.Context(), end); err != nil || w.Flush() != nil {
		t.Fatal(err)
	}
	return f, out.String()
}

func TestDeliveriesOfOneInstantAreStepsOfTheirOwn(t *testing.T) {
	line := timelineOf(t, "script: [manual]")
	line.runTo(time.Millisecond)
	var stops []Position
	var seen []fingerprint
	for _, text := range []string{"deliver p2 kind propose", "deliver p3 kind propose", "timeout p4", "deliver p2 -> p3"} {
		do(t, line, text)
		stops, seen = append(stops, line.Position()), append(seen, *line.present.recorder)
	}
	for i, stop := range stops {
		if line.rewindBefore(stop); goTo(line, stop) != seen[i] || line.Position() != stop {
			t.Errorf("the replay to action %d ends at %+v, want %+v", i, line.Position(), stop)
		}
	}
	line.rewindBefore(stops[1])
	goTo(line, stops[1])
	if dropped := do(t, line, "lose p4"); dropped != 2 {
		t.Errorf("acting after the second action dropped %d", dropped)
	}
}

func TestBranchesAndUndo(t *testing.T) {
	const second = time.Second
	line := timelineOf(t, "jitter: 2ms")
	line.spacing = 100
	type state struct {
		at   Position
		seen fingerprint
	}
	now := func() state { return state{line.Position(), *line.present.recorder} }
	expect := func(what string, want state, taken, branches string) func(Position, bool) {
		return func(goal Position, ok bool) {
			t.Helper()
			goTo(line, goal)
			var others [][]scenario.Action
			for _, b := range line.Branches() {
				others = append(others, b.Actions)
			}
			if !ok || now() != want || fmt.Sprint(line.Taken()) != taken || fmt.Sprint(others) != branches {
				t.Fatalf("%s: at %+v with %v and branches %v, want %+v with %s and %s", what, line.Position(), line.Taken(), others, want.at, taken, branches)
			}
		}
	}
	line.runTo(2*second + 1)
	beforeCrash := now()
	do(t, line, "crash p2")
	line.runTo(3 * second)
	crashed := now()

	line.rewindBefore(Position{Time: second})
	line.runTo(second + 1)
	fork := now()
	if do(t, line, "pause p3") != 1 || line.Branches()[0].Fork != fork.at || line.Branches()[0].Reached != crashed.at {
		t.Fatalf("branches %+v", line.Branches())
	}
	line.runTo(4 * second)
	paused := now()

	const crash, pause = "[at 2.000000001s crash p2]", "[at 1.000000001s pause p3]"
	expect("switch", crashed, crash, "["+pause+"]")(line.Switch(0))
	expect("undo the switch", paused, pause, "["+crash+"]")(line.Undo())
	expect("undo the pause", fork, crash, "[]")(line.Undo())
	expect("redo the pause", paused, pause, "["+crash+"]")(line.Redo())
	expect("undo it again", fork, crash, "[]")(line.Undo())
	expect("undo the crash", beforeCrash, "[]", "[]")(line.Undo())
	if _, ok := line.Undo(); ok {
		t.Error("an undo with nothing to undo")
	}
	if _, ok := line.Switch(0); ok {
		t.Error("a switch to no branch")
	}
}
