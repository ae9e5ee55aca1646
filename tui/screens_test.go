package tui

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/charmbracelet/x/ansi"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
)

func TestACrashedLeadersViewsAreDisabledWhileTheRestGoOn(t *testing.T) {
	open(t, "").do("goto 5ms").hit("j c").sees("▸ p2 crashed", "faults 1/1", "Is down").
		hit("k").do("goto 200ms").sees("Waits for a proposal from p2 (crashed).", "times out in 170ms").
		do("goto 375ms").sees("! out", `Has timed out, and waits for 2 more "candidate ⊥" (1 of 3)`).
		do("goto 425ms").sees("● × ● ·", "one chain, to height 2", "safe ✓ live ✓")
}

func TestWhyShowsEachQuorumAndTheRuleThatFired(t *testing.T) {
	open(t, "").do("goto 15ms").sees("Why: p1 in view 1", "vote 0677 ■□□· 1/3 p1", "2: send candidate 3: prepare, send commit").
		hit("j").sees("vote 0677 ■■□· 2/3 p1,p2 2✓ send candidate", `waits for 1 more "vote 0677" (2 of 3), from p3 or p4.`).
		do("goto 35ms").hit("left").sees("pinned", "prepared 0677 by vote-quorum", "committed 0677 by commit-quorum", "commit 0677 ■■■■ 4/3 all").
		hit("enter").sees("commit-quorum commit 0677", "From all")
}

func TestWhyMarksAnEquivocator(t *testing.T) {
	open(t, "protocol=third", "corrupt p2 silent", "send p2 vote 1 A to p3", "send p2 vote 1 B to p3").
		do("goto 15ms").hit("j j").sees("! p2 voted twice: its votes do not count")
	open(t, "protocol=fast", "corrupt p2 silent", "send p2 vote 1 A to p3", "send p2 vote 1 B to p3").
		do("goto 15ms").hit("j j").sees("1/5 p2!", "! p2 voted twice").seesNo("do not count")
}

func TestTheSentenceNamesWhatKeepsAMessageAway(t *testing.T) {
	open(t, "", "hold p3 -> p1", "drop p4 -> p1 kind vote", "delay p2 -> p1 1s").do("goto 100ms").
		sees("from p2 (slow), p3 (held) or p4 (lossy).", "live off")
	// Once all four have voted, two for each block, no vote is worth waiting for.
	open(t, "").do("lesson two-prepared").do("goto 52ms").sees(`waits for 2 more "ready`)
}

func TestBlocksShowEachFate(t *testing.T) {
	for _, c := range []struct {
		script, moment, keys string
		want                 []string
	}{
		{"put a 1", "45ms", "left left", []string{"is committed, and so are its ancestors", "put a = 1", "Store of p1", "1tx"}},
		{"put a 1", "25ms", "left", []string{"is prepared: a later block may extend it"}},
		{"corrupt p2 invalid", "400ms", "left", []string{"is refused: its contents are not valid", "disabled"}},
		{"corrupt p3 stale", "100ms", "", []string{"is refused as unsafe"}},
		{"corrupt p2 equivocate", "75ms", "left left", []string{"View 2: 2 blocks", "is abandoned"}},
		{"corrupt p2 silent", "400ms", "left", []string{"View 2: 0 blocks", "Nothing was proposed"}},
	} {
		open(t, "", c.script).sized(160, 30).do("goto " + c.moment).hit("2 " + c.keys).sees(c.want...)
	}
}

func TestAViolationPausesTheRunOnItsCauseAndTheForkIsInSight(t *testing.T) {
	u := open(t, "").do("lesson too-many-corrupt").do("until violation")
	u.sees("va-consistency broke at 31ms", "safe ✗", "paused", "Why: p3 in view 1", "p3 got p2's commit", "committed, delivered")
	u.do("until violation").sees("✗ consistency broke", "Why: p4 in view 1")
	u.hit("2").sees("FORK: correct parties have committed different chains", "View 1: 2 blocks")
	u.hit("v").sees("Safety (no two chains) is off: p1,p2 are corrupt, more than f = 1")

	playing := open(t, "", "corrupt p1,p2 equivocate").watchFor(time.Minute)
	if playing.run.Moving() || playing.run.Stopped().Cause != drive.Violated {
		t.Errorf("the run has not stopped on its violation:\n%s", playing.View())
	}
}

func TestMessagesInFlightHeldAndLostAndTheirFilter(t *testing.T) {
	u := open(t, "", "hold p1 -> p2", "drop p1 -> p3").sized(100, 40).do("goto 5ms").hit("3")
	u.sees("2 in flight, 2 held", "‖ held until a heal", "✗ lost: dropped", "▸ arrives in 5ms")
	u.hit("/").write("lost vote").hit("enter").sees("Messages /lost vote", "p1 → p3 vote").seesNo("p1 → p3 propose").seesNo("p1 → p4")
	u.do("filter p4").sees("p1 → p4 propose").seesNo("p1 → p3")
	u.do("filter view 2").sees("No message that is remembered fits")
	u.hit("esc").sees("p1 → p2 propose")
	u.hit("/").write("p9").hit("enter").sees(`cannot filter by "p9"`)
}

func TestTheDiagramStaysWithTheLastMessagesWhileAllWait(t *testing.T) {
	open(t, "", "crash p2").do("goto 200ms").hit("3").sees("R ready", "now is 150ms later")
}

func TestLatencyStandsBesideItsBound(t *testing.T) {
	open(t, "").do("goto 200ms").hit("4").
		sees("30ms = 3δ", "bound 3δ = 30ms", "20ms = 2δ", "bound 4δ = 40ms", "propose 3", "candidate 12", "total 51")
	open(t, "protocol=minimmit").do("goto 200ms").hit("4").sees("bound 2δ = 20ms", "total 65")
}

func TestAHundredPartiesScroll(t *testing.T) {
	open(t, "n=100").do("goto 15ms").sees("all 100: 100 correct, in view 1", "▸ p1 ").
		hit(strings.Repeat("pgdown ", 11)).sees("▸ p100", "p99 correct", "Why: p100").
		hit("3").sees("of 100; lines to p100")
}

func TestFaultyAndLaggingPartiesAreOnTheFirstScreen(t *testing.T) {
	open(t, "n=40", "crash p20..p25", "corrupt p33 silent", "hold all -> p38 kind vote,commit,candidate,ready").do("goto 95ms").
		sees("all 40: 32 correct, 6 crashed, 1 silent, 1 behind, in views 1-5", "▸ p1 ", "p20 crashed", "p33 silent", "p38 behind")
}

func TestTheOverviewShowsEachPartysOwnChain(t *testing.T) {
	u := open(t, "load=1000", "at 35ms hold p3").do("goto 75ms")
	u.sees("p1 correct 3 2", "Chain of p1 genesis ←", "tx/s")
	heads := u.standing().parties
	u.sees(heads[0].Head.Short() + " " + heads[0].State.Short()).hit("j j").sees("Chain of p3 genesis ← " + heads[2].Head.Short() + " all agree")
	open(t, "load=1000").do("goto 3s").sees("1000 tx/s")

	u = open(t, "").do("lesson too-many-corrupt").do("until violation").do("until violation").hit("1").sized(100, 40)
	heads = u.standing().parties
	u.sees("forked", "p3 genesis ← !"+heads[2].Head.Short(), "p4 genesis ← !"+heads[3].Head.Short())
}

func TestAStragglerDoesNotHideHowFarTheChainHasCome(t *testing.T) {
	open(t, "n=7", "hold p7").do("goto 115ms").sees("one chain, at heights 0-5")
}

func TestAFileThatExplainsItselfSaysHowToGetToItsPoint(t *testing.T) {
	openScenario(t, scenario.Scenario{Title: "A stall", About: "At 5s, nothing moves."}).sees("A stall. At 5s, nothing moves.", "u runs ahead")
}

func TestAScriptedPartyCountsOnlyWhatItHasSent(t *testing.T) {
	u := open(t, "", "corrupt p2 silent").do("goto 25ms").hit("j left").sees("p2 ★ silent", "vote 0677 ■■■· 3/3 p1,p3,p4")
	u.do("send p2 vote 1 proposal to p3").sees("p2 ★ scripted", "vote 0677 ■■■■ 4/3 all").seesNo("silent")
	u = open(t, "", "corrupt p1 silent", "at 50ms send p1 propose 1 A to all").do("goto 5ms").hit("j")
	u.sees("p1 ★ scripted", "Waits for a proposal from p1 (scripted)")
}

func TestACatchUpIsShownAsItHappens(t *testing.T) {
	u := open(t, "bandwidth=10Mbit load=1000", "at 100ms crash p4", "at 20s restart p4").do("goto 20s")
	progress := regexp.MustCompile(`p4 fetches .* from p\d ━+┄+ \d`)
	for !progress.MatchString(u.text()) {
		if u.hit("]"); u.run.Now() > 22*time.Second {
			t.Fatalf("no progress was shown:\n%s", u.View())
		}
	}
	u.sees("p4 fetching").do("goto 30s").sees("p4 correct").seesNo("fetches")
}

func TestDeliveryLatencyStandsBesideCommitLatency(t *testing.T) {
	u := open(t, "", "drop p1 -> p4 kind propose").do("goto 200ms").hit("4").sees("max 30ms", "░ delivery mean")
	if strings.Contains(u.text(), "delivery mean 30ms") || strings.Count(u.View(), "░") < 2 {
		t.Errorf("a missing body has not delayed delivery:\n%s", u.View())
	}
}

func TestAllWaitingHurriesTheClockUnlessAskedNotTo(t *testing.T) {
	open(t, "", "crash p1").watchFor(600*time.Millisecond).sees("▶▶ idle", "the clock hurries").watchFor(time.Second).sees("× ")
	if u := open(t, "", "crash p1").hit("H").watchFor(2 * time.Second).seesNo("idle"); u.run.Now() > 90*time.Millisecond {
		t.Errorf("the clock has hurried to %v", u.run.Now())
	}
	open(t, "").hit("j c a").sees("▸ p3")
}

func TestATermIsExplainedWhereItIsFirstMet(t *testing.T) {
	u := open(t, "").hit("j")
	unexplained := []string{"view: like a Raft term", "δ: the time", "Δ: the assumed", "prepared: a block", "disabled: a view", "candidate: not Raft's", "ready: a message"}
	for i := 0; i < 70 && len(unexplained) > 0; i++ {
		screen := u.watchFor(time.Second).text()
		unexplained = slices.DeleteFunc(unexplained, func(words string) bool { return strings.Contains(screen, words) })
	}
	if len(unexplained) > 0 {
		t.Errorf("never shown: %q", unexplained)
	}
	u.sized(100, 60).hit("y").sees("for someone who knows Raft", "candidate not Raft's")
}

func TestAPausedRunGoesOnToTheNextTermAfterAFewKeys(t *testing.T) {
	u := open(t, "").hit("space").sees("view: like a Raft term")
	for range 3 {
		u.hit("j").sees("view: like a Raft term")
	}
	u.hit("k").sees("δ: the time that a message really takes")
}

func TestALongStatusLeavesEveryPaneItsBorder(t *testing.T) {
	u := open(t, "").do("goto 45ms")
	for _, screen := range strings.Fields("1 2 3 4 5 6") {
		u.hit(screen).say(canvas.Warn, strings.Repeat("a long status ", 20))
		if view := u.View(); strings.Count(view, "╭") != strings.Count(view, "╰") {
			t.Errorf("screen %s:\n%s", screen, view)
		}
	}
}

func TestTheSelectedViewIsNeverClipped(t *testing.T) {
	u := open(t, "").do("goto view 135")
	for width := 80; width < 130; width++ {
		u.sized(width, 40).sees("[135]")
	}
}

func TestTheLocaleAndTheTerminalCallForASCII(t *testing.T) {
	for environment, want := range map[string]bool{
		"LANG=C": true, "LANG=POSIX": true, "LANG=en_US.ISO-8859-1": true, "LC_ALL=C LANG=en_US.UTF-8": true, "TERM=linux LANG=C.UTF-8": true,
		"TERM=vt100": true, "": false, "LANG=C LC_CTYPE=de_DE.utf8": false, "TERM=vte-256color LANG=en_GB.UTF-8": false,
	} {
		variables := map[string]string{}
		for pair := range strings.FieldsSeq(environment) {
			name, value, _ := strings.Cut(pair, "=")
			variables[name] = value
		}
		if lacksUnicode(func(name string) string { return variables[name] }) != want {
			t.Errorf("%q: want %v", environment, want)
		}
	}
}

// everyView names the keys that lead from the overview to each other thing that can be shown.
var everyView = []string{"1", "2", "3", "4", "5", "5 J", "5 z", "z P", "6", "6 enter", "f", "y", "S", "?", "m", "x", "u", "p", "v", "e", "o", "1 enter", "2 enter", "3 enter", ": tab", "s", "3 z z", "left"}

func busyRun(t testing.TB, settings string) user {
	return open(t, settings, "corrupt p2 equivocate", "put 鍵 値👍", "at 30ms drop p3 20%", "at 60ms hold p1 -> p4", "at 10ms say 日本語の字幕").do("goto 95ms")
}

func (u user) eachView(visit func(keys string)) {
	for _, keys := range everyView {
		u.hit(keys)
		visit(keys)
		u.hit("esc")
	}
}

func TestNoSizePanicsOrWraps(t *testing.T) {
	widths, heights := []int{0, 1, 2, 7, 63, 64, 65, 79, 80, 119, 129, 130, 200, 333}, []int{0, 1, 2, 17, 18, 19, 21, 24, 41, 60}
	if testing.Short() {
		widths, heights = widths[:9], heights[:5]
	}
	for _, settings := range []string{"load=500", "n=13 protocol=strong"} {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			u := busyRun(t, settings)
			u.eachView(func(keys string) {
				for _, width := range widths {
					for _, height := range heights {
						rows := strings.Split(u.sized(width, height).View(), "\n")
						if len(rows) != u.height {
							t.Fatalf("%q at %d×%d has %d rows", keys, width, height, len(rows))
						}
						for _, row := range rows {
							if ansi.StringWidth(row) > u.width {
								t.Fatalf("%q at %d×%d wraps: %s", keys, width, height, row)
							}
						}
					}
				}
			})
		})
	}
}

func TestATerminalThatReportsNoSizeGetsTheUsualOne(t *testing.T) {
	open(t, "").sized(0, 0).sees("Parties", "q quit").sized(-3, -1).sees("Parties").sized(30, 5).sees("too small")
}

func TestNothingIsCutOffAt80By24(t *testing.T) {
	for _, p := range va.Builtin() {
		u := open(t, "protocol="+p.Spec().Name, "at 30ms crash p3")
		for _, moment := range []string{"15ms", "25ms", "200ms", "600ms"} {
			u.do("goto " + moment)
			for _, keys := range []string{"1", "2", "3", "4", "5", "6", "f", "? pgdown pgdown", "m", "x", "u", "p", "v"} {
				for row := range strings.Lines(u.hit(keys).View()) {
					if strings.Contains(row, "… │") || strings.Contains(row, "…╮") || strings.HasSuffix(row, "…\n") {
						t.Errorf("%s at %s, keys %q: %s", p.Spec().Name, moment, keys, row)
					}
				}
				u.hit("esc")
			}
		}
	}
}

func TestASCIIHasAStandInForEveryGlyph(t *testing.T) {
	for _, p := range va.Builtin() {
		u := open(t, "protocol="+p.Spec().Name, "corrupt p2 equivocate", "at 30ms drop p3 20%", "at 60ms hold p1 -> p4").sized(140, 90).do("goto 500ms")
		u.eachView(func(keys string) {
			u.theme.ASCII = false
			questions := strings.Count(u.View(), "?")
			u.theme.ASCII = true
			if screen := u.View(); strings.ContainsFunc(screen, func(r rune) bool { return r > '~' }) || strings.Count(screen, "?") > questions {
				t.Fatalf("%q:\n%s", keys, screen)
			}
		})
	}
}

func TestColourAddsNoText(t *testing.T) {
	u := busyRun(t, "")
	u.eachView(func(keys string) {
		// Without a faint colour the diagram leaves its faint lines out, so there are two texts.
		for _, palettes := range [][]canvas.Palette{{canvas.Dark, canvas.Light, canvas.Either}, {{}, canvas.Basic, canvas.Colourless}} {
			u.theme.Palette = palettes[0]
			first := u.View()
			for _, u.theme.Palette = range palettes[1:] {
				if other := u.View(); other == first || ansi.Strip(other) != ansi.Strip(first) {
					t.Fatalf("%q:\n%s", keys, other)
				}
			}
		}
	})
}

// NO_COLOR, CI and TERM=screen may take bold and reverse away too.
func TestEverySelectionHasAMarker(t *testing.T) {
	open(t, "").do("goto 45ms").hit("j left 2").sees("[2 Blocks]", "[v2]").
		hit("1").sees("▸ p2", "[2]").hit("3").sees("▸ p2").hit("4").sees("[2]").
		hit("x j").sees("▸ equivocate").hit("esc :").write("c").hit("tab").sees("[crash]")
}

func TestThePaletteFollowsTheEnvironment(t *testing.T) {
	for _, c := range []struct {
		theme, variable, value string
		want                   canvas.Palette
	}{
		{"auto", "", "", canvas.Either}, {"Dark", "", "", canvas.Dark}, {"light", "COLORFGBG", "15;0", canvas.Light},
		{"auto", "COLORFGBG", "15;0", canvas.Dark}, {"auto", "COLORFGBG", "0;15", canvas.Light},
		{"dark", "NO_COLOR", "1", canvas.Colourless}, {"auto", "TERM", "screen", canvas.Basic},
	} {
		got, err := choosePalette(c.theme, func(name string) string { return map[string]string{c.variable: c.value}[name] })
		if err != nil || got != c.want {
			t.Errorf("%s with %s=%s: %q, %v", c.theme, c.variable, c.value, got, err)
		}
	}
	if _, err := choosePalette("pink", func(string) string { return "" }); err == nil {
		t.Error("pink is no theme")
	}
	if got := fmt.Sprint(canvas.Colourless); strings.Contains(got, "3") {
		t.Errorf("a colour under NO_COLOR: %q", got)
	}
}

func TestUsersTextNeverReachesTheTerminalAsControlCharacters(t *testing.T) {
	const evil = "a\x1b[2J\x1b]0;x\a\u009b31m\r\u202e\x00z"
	u := openScenario(t, scenario.Scenario{Title: evil, About: evil, Script: []scenario.Action{
		{Verb: scenario.Put, Key: evil, Text: evil}, {Verb: scenario.Say, Text: evil},
	}}).sized(200, 60).do("goto 35ms").hit("left")
	u.hit("2").sees("put a")
	u.eachView(func(keys string) {
		if u.prompt != nil {
			u.write(evil)
		}
		if screen := u.View(); strings.ContainsFunc(screen, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Fatalf("%q: %q", keys, screen)
		}
	})
}

func TestEachLessonPlaysToItsEndWithEveryCaptionWhole(t *testing.T) {
	for i, lesson := range scenario.Lessons() {
		t.Run(lesson.Name, func(t *testing.T) {
			t.Parallel()
			u := open(t, "").hit("m "+strings.Repeat("j ", i)+"enter").sees(lesson.Scenario.Title, lesson.Scenario.About)
			unread := map[string]bool{}
			for _, a := range lesson.Scenario.Script {
				if a.Verb == scenario.Say {
					unread[a.Text] = true
				}
			}
			for stops := 0; u.run.Stopped().Cause != drive.Ended; stops++ {
				for caption := range unread {
					if strings.Contains(digestOfLetter.ReplaceAllString(u.text(), ""), caption) {
						delete(unread, caption)
					}
				}
				if u.hit("space").watchFor(time.Hour); stops > 30 {
					t.Fatalf("no end:\n%s", u.View())
				}
			}
			if u.sees("The end. Expected: ✓").seesNo("✗ view").seesNo("✗ height"); len(unread) > 0 {
				t.Errorf("never shown whole: %v", unread)
			}
		})
	}
}

var digestOfLetter = regexp.MustCompile(` \([0-9a-f]{4}\)`)

func TestACaptionGivesTheDigestOfALetteredBlock(t *testing.T) {
	open(t, "").do("lesson two-prepared").do("goto 35ms").sees("block A (2959) to p1 and p4 and block B (21f4) to p3", "vote 2959").
		hit("2").sees("View 2: 2 blocks")
}

func TestACaptionSelectsWhatItIsAbout(t *testing.T) {
	u := open(t, "", "at 31ms say [p3 view 1] Final.", "at 41ms say Nothing to select.", "at 51ms say [p2 blocks] A chain.")
	u.hit("space").watchFor(time.Hour).sees("Final.", "Why: p3 in view 1", "commit 0677 ■■■■ 4/3")
	u.hit("space").watchFor(time.Hour).sees("Nothing to select.", "Why: p3 in view 1")
	u.hit("space").watchFor(time.Hour).sees("[2 Blocks]", "Store of p2", "[v3]")
}

func TestWhyCountsDownTheTimerOfSync(t *testing.T) {
	open(t, "protocol=sync", "crash p2").do("goto 250ms").sees("waits 120ms more on its own timer")
}

func TestAmnesiaWipesAPartysRow(t *testing.T) {
	open(t, "").do("goto 35ms").hit("left").sees("committed 0677 by").
		do("restart p1 amnesia").hit(".").sees("p1 amnesia", "nothing prepared not disabled not committed")
}

func TestTheVerdictNamesTheRegions(t *testing.T) {
	open(t, "regions=us-east-1,eu-west-1").sees("regions").hit("v").sees("us-east-1: p1,p3", "The delays are estimates")
}

func TestALessonDoesNotDropActionsUnasked(t *testing.T) {
	open(t, "").hit("c m enter").sees("not saved").hit("esc").sees("crashed").hit("m enter enter").sees("The good case").seesNo("crashed")
}
