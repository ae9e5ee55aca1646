package tui

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/pane"
)

// pictures returns all the screens, less the last rows, which tell how the user got there.
func (u user) pictures() string {
	var all strings.Builder
	for u.screen = range pane.NumScreens {
		rows := strings.Split(u.View(), "\n")
		all.WriteString(strings.Join(rows[:len(rows)-6], "\n"))
	}
	u.screen = pane.Overview
	return all.String()
}

func TestAStepBackUndoesAStep(t *testing.T) {
	for _, p := range va.Builtin() {
		t.Run(p.Spec().Name, func(t *testing.T) {
			t.Parallel()
			u := open(t, "jitter=4ms load=300 protocol="+p.Spec().Name, "corrupt p2 random", "drop p3 10%", "at 300ms restart p1")
			u.sized(132, 50).do("goto 700ms").hit(".")
			var pictures []string
			for range 12 {
				pictures = append(pictures, u.pictures())
				before := u.standing().position.Events
				if got := u.hit(".").standing().position.Events; got != before+1 {
					t.Fatalf("a step went from event %d to %d", before, got)
				}
			}
			for i := len(pictures) - 1; i >= 0; i-- {
				if got := u.hit(",").pictures(); got != pictures[i] {
					t.Fatalf("step %d was\n%s\nand is\n%s", i, pictures[i], got)
				}
			}
		})
	}
}

func TestJumpsAndMilestones(t *testing.T) {
	u := open(t, "", "at 200ms crash p2")
	u.hit("n").sees("t 30ms", "→ committed").hit("n").sees("t 50ms").
		hit("]").sees("t 60ms").hit("[ [").sees("t 40ms").
		do("until timeout").sees("t 610ms", "timed out").
		do("goto view 5").sees("t 80ms").do("goto view 15").sees("t 630ms").
		hit("0").sees("t 0ms", "Is about to start").hit(",").sees("this is the start of the run").
		hit("u j j enter").sees("nothing came of it by 1m10s").
		hit("g").write("soon").hit("enter").sees("go where?")
}

func TestARewindPastThePinnedViewShowsThePresent(t *testing.T) {
	u := open(t, "").do("goto view 21").hit("2").sees("[v21]").do("goto 105ms").sees("[v6]", "● 0677")
	u.do("goto 500ms").sees("[v21]")
}

func TestThePaceFollowsTheSpeed(t *testing.T) {
	u := open(t, "").watchFor(time.Second).sees("t 41ms ▶ 0.04×")
	u.hit("+ +").watchFor(time.Second).sees("t 247ms ▶ 0.2×")
	u.hit("space").watchFor(time.Second).sees("t 247ms ‖ paused")
}

func TestAPausedRunAsksForNoTicks(t *testing.T) {
	u := open(t, "")
	if u.Init() == nil {
		t.Fatal("a run that plays needs ticks")
	}
	u.hit("space")
	if _, next := u.Update(tick{}); next != nil {
		t.Error("a paused run has asked for another tick")
	}
	if _, next := u.Update(keyMsg("space")); next == nil {
		t.Error("the run plays again, but has no tick")
	}
}

func TestAnActionInThePastStartsANewFuture(t *testing.T) {
	u := open(t, "").do("goto 100ms").do("crash p2").do("goto 200ms").do("crash p3").do("goto 300ms")
	future := u.standing()
	if u.do("goto 50ms").seesNo("crashed").do("goto 300ms"); !reflect.DeepEqual(u.standing(), future) {
		t.Error("looking at the past has changed the future")
	}
	u.do("goto 150ms").do("restart p2").sees("starts a new future. The old one is kept").do("goto 300ms").seesNo("crashed")
	if got := u.script(); got != "crash p2; restart p2" {
		t.Errorf("the script is %q", got)
	}
}

func TestTheOldFutureIsKeptAsABranch(t *testing.T) {
	u := open(t, "").hit("b").sees("no other branch").hit("U").sees("nothing to undo")
	future := u.do("goto 200ms").do("crash p3").do("goto 300ms").standing()
	other := u.do("goto 150ms").hit("c").do("goto 250ms").sees("b +1").standing()
	if u.hit("b").sees(`150ms to 300ms "at 200ms crash p3"`).hit("enter"); !reflect.DeepEqual(u.standing(), future) || u.script() != "crash p3" {
		t.Errorf("the branch has led to %q:\n%s", u.script(), u.View())
	}
	if u.hit("U"); !reflect.DeepEqual(u.standing(), other) || u.script() != "crash p1" {
		t.Errorf("undoing the switch has led to %q:\n%s", u.script(), u.View())
	}
	u.hit("U").sees("t 150ms", `without "at 150ms crash p1", and with "at 200ms crash p3"`).seesNo("crashed").hit("R").sees("p1 ★ crashed")
}

func TestTheTimelineMarksWhatIsPastAndWhatIsToCome(t *testing.T) {
	u := open(t, "", "corrupt p1,p2 equivocate", "at 100ms say Look.", "at 150ms heal", "at view 99 heal")
	bar := func() string {
		return strings.Map(func(r rune) rune {
			if strings.ContainsRune("●▲◇✗", r) {
				return r
			}
			return -1
		}, strings.Split(u.View(), "\n")[21])
	}
	if got := bar(); got != "●◇▲▲" { // The last counts the action that waits for its view.
		t.Errorf("at the start: %s", got)
	}
	if u.do("until violation").do("goto 10ms"); bar() != "▲●✗◇▲▲" {
		t.Errorf("before a violation: %s\n%s", bar(), u.View())
	}
}

func TestASavedRunOpensWhereItWasSaved(t *testing.T) {
	for _, keys := range []string{"", ". . .", ". . c", "J D"} {
		path := filepath.Join(t.TempDir(), "run.yaml")
		u := open(t, "").do("goto 45ms").hit("j d").do("goto 95ms").hit(keys).do("save " + path)
		s, err := scenario.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		again := openScenario(t, s)
		if again.arrive(); !reflect.DeepEqual(again.standing(), u.standing()) || again.run.Moving() {
			t.Errorf("after %q it was saved at %v, and opens at %v", keys, u.standing().position, again.standing().position)
		}
	}
}

func TestOnlyUnsavedActionsAreRescued(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	u := open(t, "", "at 1s heal").do("goto 45ms")
	if u.rescue() != "" || u.hit("c U").rescue() != "" || u.hit("c").do("save "+filepath.Join(t.TempDir(), "a.yaml")).rescue() != "" {
		t.Error("there was nothing to rescue")
	}
	words := strings.Fields(u.hit("j d").rescue())
	if s, err := scenario.Load(words[len(words)-1]); err != nil || len(s.Script) != 3 {
		t.Errorf("%q: %v, %v", words, s.Script, err)
	}
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	if text := u.rescue(); !strings.Contains(text, "delay p2 20ms") {
		t.Errorf("with nowhere to write: %s", text)
	}
}

func TestAnotherSettingReplaysTheSameActions(t *testing.T) {
	u := open(t, "").do("goto 45ms").hit("j j j c").do("goto 400ms").sees("one chain, to height 3")
	u.do("protocol simplex").sees("simplex/ed25519", "t 400ms", "p4 ★ crashed", "one chain, to height 6", "replayed with protocol simplex")
	u.do("set n 7").sees("n=7 f=2").do("unset n").sees("n=4 f=1").do("delay 5ms").sees("δ 5ms")
	u.hit("p k enter").sees("minimmit", "n=6")
	u.hit(":").write("n 3").hit("enter").sees("✗", ":n 3", "n=6")
}

func TestLoopbackSaysWhyItCannotTravel(t *testing.T) {
	u := open(t, "net=loopback")
	for key := range strings.FieldsSeq("space . , [ ] + - n u g 0") {
		u.hit(key).sees("loopback runs on the wall clock")
	}
	u.hit("c").sees("crashed").do("net memory").sees("memory").hit("] ]").sees("crashed")
}

// replayed runs a file as the run command does.
func replayed(t *rapid.T, path string) cluster.Report {
	s, err := scenario.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if err := c.Run(context.Background(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	return c.Report()
}

func TestWhateverTheKeysASavedRunReplaysToTheSameChain(t *testing.T) {
	t.Parallel()
	keys := strings.Fields("j k c c d i r t . . . . , , ] ] ] ] [ n 0 x_enter x_j_enter x_G_enter J_D J_J_L J_W M T A U R P_enter_esc f_enter S_enter_enter_enter_esc")
	rapid.Check(t, func(rt *rapid.T) {
		protocol := rapid.SampledFrom([]string{"third", "strong", "fast", "sync"}).Draw(rt, "protocol")
		u := open(t, "jitter="+rapid.SampledFrom([]string{"0", "3ms"}).Draw(rt, "jitter")+" protocol="+protocol)
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(keys), 5, 40).Draw(rt, "keys") {
			if key == "n" { // in a stalled run that is a long way
				key = "] ] ] ] ]"
			}
			u.hit(strings.ReplaceAll(key, "_", " "))
		}
		for end := u.run.Now() + 50*time.Millisecond; u.run.Now() < end; { // a violation stops it on the way
			u.hit("]")
		}
		path := filepath.Join(t.TempDir(), "run.yaml")
		u.do("save " + path).do("goto " + scenario.FormatDuration(u.run.Now()))
		for i, p := range replayed(rt, path).Parties {
			if seen := u.standing().parties[i]; p.Head != seen.Head || p.State != seen.State || p.View != seen.View {
				text, _ := os.ReadFile(path)
				rt.Fatalf("p%d replays to %+v, and was %+v\n%s", i+1, p, seen, text)
			}
		}
	})
}

func TestSavingAsksBeforeItReplacesAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	holds := func(want string) {
		t.Helper()
		if text, err := os.ReadFile("run.yaml"); err != nil || !strings.Contains(string(text), want) {
			t.Fatalf("run.yaml has no %q: %s %v", want, text, err)
		}
	}
	u := open(t, "").do("goto 50ms").hit("s enter").sees("saved: simplexlab run run.yaml")
	holds("duration: 50ms")
	u.do("goto 70ms").do("save run.yaml").sees("run.yaml exists", "▸ keep").hit("enter").sees(":save run-2.yaml").hit("esc")
	holds("duration: 50ms")
	u.do("save run.yaml").hit("j enter").sees("saved")
	holds("duration: 70ms")
	u.hit(":").write("save nowhere/run.yaml").hit("enter").sees("cannot save", ":save nowhere/run.yaml")
}

// A slice of work can also end there, on a busy machine.
func TestALessonEndsEvenFromHalfwayThroughItsLastInstant(t *testing.T) {
	u := open(t, "duration=200ms", "at 1ms say watch").do("goto 199ms").hit(".").sees("t 200ms")
	u.hit("space").watchFor(time.Second).sees("The end.", "t 200ms")
	u.hit("space").watchFor(time.Second).seesNo("The end.").sees("t 241ms")
	u.do("goto 190ms").hit("space").watchFor(time.Second).sees("The end.")
}
