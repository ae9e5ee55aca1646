package cause

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

func planOf(t *testing.T, file string) *scenario.Plan {
	t.Helper()
	s, err := scenario.Read("test", strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func recorded(t *testing.T, plan *scenario.Plan) *Recorder {
	t.Helper()
	r := NewRecorder(plan)
	c, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{r}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	c.Read(r.Follow)
	if err := c.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	return r
}

func told(s Story) string {
	var text strings.Builder
	for _, step := range s.Steps {
		fmt.Fprintf(&text, "%s %s\n", step.When(), step.Text)
	}
	return text.String()
}

func storyOf(t *testing.T, stories []Story, property check.Property) string {
	t.Helper()
	i := slices.IndexFunc(stories, func(s Story) bool { return s.Property == property })
	if i < 0 {
		t.Fatalf("no violation of %s in %v", property, stories)
	}
	return told(stories[i])
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("%q is missing or out of order in:\n%s", part, text)
		}
		rest = after
	}
}

const lateVotes = `
protocol: sync
bound: 20ms
duration: 200ms
script:
  - hold all -> p2,p3,p4,p5 kind vote view 1
  - hold p2 -> p3 view 77
  - at 1ms hold p1 -> all
  - at 2ms put colour green
`

func TestAForkAcrossViewsNamesTheDisabledViewThatLetItHappen(t *testing.T) {
	stories, err := Replay(t.Context(), planOf(t, lateVotes), 200*time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	text := storyOf(t, stories, check.Consistency)
	wantInOrder(t, text, "kind vote view 1", "p1 proposes 0677 in view 1", `p1 commits 0677 on "vote 0677" from p1-p4`,
		"time out in view 1", "when that timer runs out (rule timer)", "p2 disables view 1", "in view 2, on top of genesis", "p5 commits")
	if strings.Contains(text, "view 77") || strings.Contains(text, "colour") {
		t.Errorf("an action without a part in it is told:\n%s", text)
	}
}

func TestAViolationIsExplainedThoughTheRunGoesOnForLong(t *testing.T) {
	r := recorded(t, planOf(t, "duration: 60s\ntweak: [without parent-check]\nscript:\n  - at 10s corrupt p3 stale\n  - at 10.2s corrupt p3 passive"))
	wantInOrder(t, storyOf(t, r.Violations(), check.Consistency), "p3 is Byzantine from here on (stale)", "p3 (Byzantine) proposes", "commits")
}

func TestARecorderForgetsOldViewsAndFarOnes(t *testing.T) {
	r := recorded(t, planOf(t, "duration: 40s\nscript:\n  - at 39.9s corrupt p4 flood"))
	if last := r.lastCommit.view; last < 1900 || len(r.views) > 800 {
		t.Errorf("%d views are on record in view %d", len(r.views), last)
	}
}

func TestAMissedDeadlineTellsHowFarEachPartyCame(t *testing.T) {
	r := recorded(t, planOf(t, "duration: 20s\ntweak: [without request-disable]\nscript:\n  - crash p2"))
	wantInOrder(t, storyOf(t, r.Violations(), check.Liveness), "p2 crashes", "p1,p3,p4 time out in view 2 without having seen a proposal")
}

func TestTheLastCommitGoesBackToItsProposal(t *testing.T) {
	for _, p := range va.Builtin() {
		for _, n := range []int{p.Spec().MinParties(1), 31} {
			story, found := recorded(t, planOf(t, fmt.Sprintf("protocol: %s\nn: %d\njitter: 5ms\nduration: 150ms", p.Spec().Name, n))).LastCommit()
			if !found || len(story.Steps) > 8 {
				t.Fatalf("%s, n=%d:\n%s", p.Spec().Name, n, told(story))
			}
			wantInOrder(t, told(story), " proposes ", " vote for ", " commits ")
			if lanes := story.lanes(); len(lanes) > mostLanes {
				t.Errorf("%s, n=%d: %d lanes", p.Spec().Name, n, len(lanes))
			}
		}
	}
}

// Every message that a step has counted must have been told as sent, in every protocol.
func TestStoriesOfRandomAttacksAreWhole(t *testing.T) {
	explained := 0
	for _, p := range va.Builtin() {
		for seed := range 12 {
			strategy := []string{"equivocate", "twin", "random"}[seed%3]
			r := recorded(t, planOf(t, fmt.Sprintf("protocol: %s\nseed: %d\njitter: 20ms\nduration: 600ms\nscript:\n  - corrupt p1,p2,p3 %s", p.Spec().Name, seed, strategy)))
			for i, v := range r.checker.Violations() {
				trail := r.newTrail()
				trail.followFacts(&v)
				for d := range trail.deeds {
					if _, counts := r.thresholds[d.rule]; counts && len(d.counted) == 0 {
						t.Errorf("%s, seed %d: %+v has counted nothing", p.Spec().Name, seed, d)
					}
				}
				if story := r.Violations()[i]; len(story.Steps) < 3 || len(story.Steps) > 40 || len(trail.deeds) == 0 {
					t.Errorf("%s, seed %d, %s:\n%s", p.Spec().Name, seed, v.Detail, told(story))
				}
				explained++
			}
		}
	}
	if explained < 20 {
		t.Errorf("only %d violations were put to the test", explained)
	}
}

func TestUsersTextStaysTextInADiagram(t *testing.T) {
	hostile := "wrap: a;b #35; <b>x</b> %%{init: {}}%% ``` $$x$$\nend\x1b"
	story := Story{Outcome: "over", Steps: []Step{{Parties: wire.SetOf(2), Text: hostile}}}
	lines := strings.Split(story.Mermaid(hostile), "\n")
	want := "    Note over p2: wrap#58; a#59;b #35;35#59; #60;b#62;x#60;#47;b#62; #37;#37;#123;init#58; #123;#125;#125;#37;#37; #96;#96;#96; #36;#36;x#36;#36; end\ufffd"
	if len(lines) != 6 || lines[2] != want {
		t.Errorf("%q", lines)
	}
}
