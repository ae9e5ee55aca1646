package cluster_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// lessonRun is a finished run, with all that happened in it.
type lessonRun struct {
	cluster.Report
	events   []replica.Event
	captions int
}

func (r *lessonRun) Observe(e *replica.Event) { r.events = append(r.events, *e) }

func (r *lessonRun) Notice(n *event.Notice) {
	if n.Kind == event.Acted && n.Action.Verb == scenario.Say {
		r.captions++
	}
}

// first returns a party's first event of a kind in a view, or nil.
func (r *lessonRun) first(kind replica.EventKind, p wire.Party, view wire.View) *replica.Event {
	for i, e := range r.events {
		if e.Kind == kind && e.Party == p && e.View == view {
			return &r.events[i]
		}
	}
	return nil
}

func (r *lessonRun) must(t *testing.T, kind replica.EventKind, p wire.Party, view wire.View) *replica.Event {
	t.Helper()
	e := r.first(kind, p, view)
	if e == nil {
		t.Fatalf("%v has no %v in view %d", p, kind, view)
	}
	return e
}

func lessonScenario(t *testing.T, name string) scenario.Scenario {
	t.Helper()
	for _, lesson := range scenario.Lessons() {
		if lesson.Name == name {
			return lesson.Scenario
		}
	}
	t.Fatalf("there is no lesson %q", name)
	return scenario.Scenario{}
}

func lessonPlay(t *testing.T, s scenario.Scenario) *lessonRun {
	t.Helper()
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	r := &lessonRun{}
	c, err := cluster.New(plan, cluster.Options{Observers: []event.Observer{r}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	r.Report = c.Report()
	return r
}

func TestLessonsMeetTheirExpectations(t *testing.T) {
	lessons := scenario.Lessons()
	if len(lessons) != 14 {
		t.Errorf("there are %d lessons, want 14", len(lessons))
	}
	for _, lesson := range lessons {
		t.Run(lesson.Name, func(t *testing.T) {
			s := lesson.Scenario
			r := lessonPlay(t, s)
			if !r.OK || len(r.Outcomes) == 0 || len(r.Skipped) > 0 {
				t.Errorf("outcomes %+v, violations %+v, skipped %q", r.Outcomes, r.Violations, r.Skipped)
			}
			printed, err := scenario.Read("printed", bytes.NewReader(s.Marshal()))
			if err != nil || !slices.Equal(lessonPlay(t, printed).Parties, r.Parties) {
				t.Errorf("its printed file does not give the same run (%v)", err)
			}
		})
	}
}

func TestLessonsFitTheDashboard(t *testing.T) {
	for _, lesson := range scenario.Lessons() {
		s, written := lesson.Scenario, 0
		for _, a := range s.Script {
			if a.Verb != scenario.Say {
				continue
			}
			longest := 150 // two rows of 80 columns
			if strings.HasPrefix(a.Text, "Take away: ") {
				longest *= 2
			}
			if written++; utf8.RuneCountInString(a.Text) > longest {
				t.Errorf("%s: this caption is too long: %s", lesson.Name, a.Text)
			}
		}
		r := lessonPlay(t, s)
		if s.Title == "" || s.About == "" || written < 4 || written > 10 || r.captions != written {
			t.Errorf("%s: title %q, about %q, %d of %d captions shown", lesson.Name, s.Title, s.About, r.captions, written)
		}
		if onScreen := r.Plan.Duration.Seconds() / r.Plan.Speed; onScreen > 15 {
			t.Errorf("%s plays for %.0fs", lesson.Name, onScreen)
		}
	}
}

// A caption comes a millisecond after what it describes. If the protocol's timing changes, this says
// which caption to rewrite.
func TestLessonCaptionsFollowTheirEvents(t *testing.T) {
	type moment struct {
		ms    time.Duration
		kind  replica.EventKind
		party wire.Party
		view  wire.View
	}
	for name, moments := range map[string][]moment{
		"good-case":            {{10, replica.Voted, 4, 1}, {20, replica.Prepared, 4, 1}, {30, replica.Committed, 4, 1}, {50, replica.Committed, 4, 2}},
		"silent-leader":        {{20, replica.Entered, 1, 2}, {160, replica.TimedOut, 1, 2}, {180, replica.Disabled, 1, 2}, {210, replica.Committed, 1, 3}},
		"two-prepared":         {{61, replica.Prepared, 1, 2}, {91, replica.Delivered, 1, 2}},
		"disabled-ancestor":    {{160, replica.TimedOut, 1, 2}, {175, replica.Prepared, 1, 2}, {180, replica.Disabled, 1, 2}, {205, replica.Committed, 1, 3}},
		"slowest-fallback":     {{31, replica.Voted, 1, 2}, {160, replica.Prepared, 4, 2}, {190, replica.Prepared, 1, 2}},
		"strong-unanimity":     {{20, replica.Prepared, 1, 1}, {120, replica.TimedOut, 3, 1}, {170, replica.Committed, 3, 1}, {180, replica.Committed, 1, 1}},
		"partition":            {{180, replica.TimedOut, 1, 3}, {240, replica.Disabled, 1, 3}, {270, replica.Committed, 1, 4}},
		"catch-up":             {{660, replica.Retired, 1, 16}, {765, replica.Resumed, 4, 3}, {785, replica.Entered, 4, 33}, {805, replica.Synced, 4, 32}, {830, replica.Voted, 4, 42}},
		"too-many-corrupt":     {{11, replica.Voted, 3, 1}, {21, replica.Prepared, 4, 1}, {31, replica.Committed, 4, 1}},
		"amnesia":              {{30, replica.Committed, 3, 1}, {80, replica.Committed, 4, 1}},
		"sync-needs-synchrony": {{20, replica.Committed, 1, 1}, {80, replica.TimedOut, 2, 1}, {150, replica.Disabled, 2, 1}, {170, replica.Committed, 2, 2}},
		"short-timeout":        {{15, replica.TimedOut, 1, 1}, {20, replica.Prepared, 1, 1}, {40, replica.Prepared, 1, 2}, {120, replica.Entered, 1, 7}},
		"small-quorum":         {{11, replica.Voted, 3, 1}, {15, replica.Prepared, 3, 1}, {19, replica.Committed, 2, 1}, {19, replica.Committed, 3, 1}},
		"no-catch-up-vote":     {{10, replica.Voted, 4, 1}, {30, replica.Entered, 5, 2}, {120, replica.Prepared, 1, 4}},
	} {
		t.Run(name, func(t *testing.T) {
			s := lessonScenario(t, name)
			r := lessonPlay(t, s)
			for _, m := range moments {
				at := r.must(t, m.kind, m.party, m.view).At
				captioned := slices.ContainsFunc(s.Script, func(a scenario.Action) bool {
					return a.Verb == scenario.Say && a.When.Time == at+time.Millisecond
				})
				if at != m.ms*time.Millisecond || !captioned {
					t.Errorf("%v of %v in view %d is at %v, want it at %dms with a caption after it", m.kind, m.party, m.view, at, m.ms)
				}
			}
		})
	}
}

func TestLessonDisabledViewIsDeliveredAsAnAncestor(t *testing.T) {
	r := lessonPlay(t, lessonScenario(t, "disabled-ancestor"))
	for p := range r.Plan.Parties().All() {
		disabled, delivered, child := r.must(t, replica.Disabled, p, 2), r.must(t, replica.Delivered, p, 2), r.must(t, replica.Delivered, p, 3)
		if r.first(replica.Committed, p, 2) != nil || delivered.At <= disabled.At || child.Delivery.Block.Parent != delivered.Value.Digest {
			t.Errorf("%v did not deliver the block of view 2 as the parent of view 3, after disabling its view", p)
		}
	}
}

func TestLessonFallbackTakesThreeDelays(t *testing.T) {
	r := lessonPlay(t, lessonScenario(t, "slowest-fallback"))
	for _, p := range []wire.Party{1, 3} {
		if took := r.must(t, replica.Entered, p, 3).At - r.must(t, replica.TimedOut, p, 2).At; took != 3*r.Plan.Delay {
			t.Errorf("%v left view 2 %v after its timeout, want 3δ", p, took)
		}
	}
	if !r.Guarantees.Liveness.Holds {
		t.Errorf("the attack must stay within the paper's model, but %s", r.Guarantees.Liveness.Reason)
	}
}

func TestLessonThirdLosesTheCommitThatStrongSaves(t *testing.T) {
	s := lessonScenario(t, "strong-unanimity")
	s.Settings.Protocol, s.Settings.Duration = "third", new(3*time.Second)
	r := lessonPlay(t, s)
	r.must(t, replica.Delivered, 3, 1) // the run has gone on, so the commit is not merely late
	for p := range r.Plan.Parties().All() {
		if r.first(replica.Committed, p, 1) != nil {
			t.Errorf("under third, %v committed view 1", p)
		}
	}
}

func TestLessonPartitionStopsTheChain(t *testing.T) {
	r := lessonPlay(t, lessonScenario(t, "partition"))
	for p := range r.Plan.Parties().All() {
		if at := r.must(t, replica.Delivered, p, 2).At; at < 220*time.Millisecond {
			t.Errorf("%v delivered view 2 at %v, during the partition", p, at)
		}
	}
}

func TestLessonRestartJumpsToASnapshot(t *testing.T) {
	r := lessonPlay(t, lessonScenario(t, "catch-up"))
	jump, before, peer := r.must(t, replica.Synced, 4, 32), r.must(t, replica.Delivered, 4, 2), r.must(t, replica.Delivered, 1, 32)
	if r.first(replica.Delivered, 4, 3) != nil || jump.Delivery.Height != 32 {
		t.Errorf("p4 did not jump from height 2 to 32, but to %d", jump.Delivery.Height)
	}
	if jump.Delivery.State != peer.Delivery.State || jump.Delivery.State == before.Delivery.State {
		t.Error("the jump did not bring p4 the put that it missed")
	}
}

func TestLessonForksAreReal(t *testing.T) {
	for _, name := range []string{"too-many-corrupt", "amnesia", "sync-needs-synchrony"} {
		r := lessonPlay(t, lessonScenario(t, name))
		firstBlocks := map[wire.Value]bool{}
		for _, e := range r.events {
			if e.Kind == replica.Delivered && e.Delivery.Height == 1 && !r.Parties[e.Party-1].Corrupt() {
				firstBlocks[e.Value] = true
			}
		}
		reported := slices.ContainsFunc(r.Violations, func(v check.Violation) bool { return v.Property == check.Consistency })
		if len(firstBlocks) != 2 || !reported || r.Guarantees.Safety.Holds {
			t.Errorf("%s: %d first blocks, violations %+v, safety %+v", name, len(firstBlocks), r.Violations, r.Guarantees.Safety)
		}
	}
}

func TestLessonJournalsPreventTheForkOfAmnesia(t *testing.T) {
	s := lessonScenario(t, "amnesia")
	s.Settings.Duration = new(2 * time.Second)
	for i := range s.Script {
		s.Script[i].Amnesia = false
	}
	r := lessonPlay(t, s)
	if len(r.Violations) > 0 || r.must(t, replica.Delivered, 4, 1).Value != r.must(t, replica.Delivered, 3, 1).Value {
		t.Errorf("the chain forked all the same: %+v", r.Violations)
	}
}

func TestLessonChainNeverGrowsWithoutTheCatchUpVote(t *testing.T) {
	s := lessonScenario(t, "no-catch-up-vote")
	s.Settings.Duration = new(6 * time.Second)
	r := lessonPlay(t, s)
	var broken []check.Property
	for _, v := range r.Violations {
		broken = append(broken, v.Property)
	}
	committed := slices.ContainsFunc(r.events, func(e replica.Event) bool { return e.Kind == replica.Committed })
	if committed || !slices.Equal(broken, []check.Property{check.Liveness}) {
		t.Errorf("a block has committed: %v; violations: %+v", committed, r.Violations)
	}
}
