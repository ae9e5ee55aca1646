package tui

import (
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
)

// find returns the cell at which some text first stands on the screen.
func (u user) find(text string) (x, y int) {
	u.t.Helper()
	for y, row := range strings.Split(u.View(), "\n") {
		if before, _, found := strings.Cut(row, text); found {
			return ansi.StringWidth(before), y
		}
	}
	u.t.Fatalf("no %q in\n%s", text, u.View())
	return 0, 0
}

func (u user) mouseAt(button tea.MouseButton, text string) user {
	u.t.Helper()
	x, y := u.find(text)
	u.Update(tea.MouseMsg{X: x, Y: y, Button: button, Action: tea.MouseActionPress})
	u.arrive()
	return u
}

func (u user) clickOn(text string) user { u.t.Helper(); return u.mouseAt(tea.MouseButtonLeft, text) }

func TestAMessageTravelsAlongItsLink(t *testing.T) {
	u := open(t, "").hit("5").do("filter p2 propose").do("goto 2ms")
	early, _ := u.find("P▸")
	if late, _ := u.do("goto 8ms").find("P▸"); late <= early {
		t.Errorf("the proposal went from column %d to %d", early, late)
	}
	u.do("goto 11ms").seesNo("P▸")
}

func TestTheRingShowsWhatIsDoneToEachLink(t *testing.T) {
	open(t, "regions=us-east-1,eu-west-1", "delay p1 -> p2 30ms", "drop p3 -> p4 10%", "drop p1 -> p4").do("goto 1ms").hit("5").
		sees("▸p1 ★", "us-east-1", "view 1 ┄", "+30ms", "+ slow", "% lossy", "✗ cut, loses")
	open(t, "", "partition p1,p2 | p3,p4").hit("5").sees("p2 ──────────────A", "p3 ──────────────B", "‖ cut, holds", "no quorum")
}

func TestALargeClusterIsAMatrix(t *testing.T) {
	open(t, "n=16", "partition p1..p4 | p5..p16").hit("5").sees("each row sends to each column", "p2 A · · · ‖ ‖ ‖ ‖ ‖ ‖ ‖ ‖ ‖ ‖ ‖ ‖")
	open(t, "n=100", "crash p50").do("goto 5ms").hit("5").sees("▸p1-7 ★ PPP", "crashed").hit("J").sees("To and from p1", "[P]")
}

func TestKeysHandleOneMessage(t *testing.T) {
	u := open(t, "").do("goto 5ms").hit("D").sees("[5 Network]", "▸p1→p2 propose 0677", "[P]")
	if u.script() != "" {
		t.Fatalf("a message was handled before it was seen: %s", u.script())
	}
	u.hit("D").sees("▸p1→p3 propose", "p2→p1 vote").hit("L W").sees("▸p1→p4 propose 0677 v1 15ms")
	want := "deliver p1 -> p2 kind propose view 1; lose p1 -> p3 kind propose view 1; postpone p1 -> p4 kind propose view 1 10ms"
	if u.script() != want {
		t.Errorf("got %q", u.script())
	}
	u.hit("3 enter").sees("p1 → p2 propose 0677 v1 took 5ms", "p1 → p3 propose 0677 v1 ✗ lost", "p1 → p4 propose 0677 v1 ▸ arrives in 15ms")
	u.hit("esc U U U enter").sees("p1 → all propose 0677 v1 ▸ arrives in 5ms")
}

func TestInManualModeOnlyKeysMoveTheRun(t *testing.T) {
	u := open(t, "").do("goto 5ms").hit("M").sees("MANUAL").do("goto 1s").sees("p1→p2 propose 0677 v1 waits", "view 1").seesNo("! out")
	u.hit("3 enter").sees("waits to be delivered").hit("esc 5 j A").sees("p2→p1 vote").hit("j T").sees("! out", "p3→p1 candidate ⊥")
	u.hit("T").sees("no view timer is running").hit("M").seesNo("MANUAL").do("goto 1.1s").hit("1").sees("●")
}

func TestACorruptPartySendsWhatTheMenuOffers(t *testing.T) {
	u := open(t, "").do("goto 5ms").hit("j S").sees("Corrupt p2?").hit("enter").sees("p2 sends, in view 1", "vote 0677 the block that p1 has proposed", "vote A")
	u.hit("/").write("ready ⊥").hit("enter").sees("To whom?").hit("j enter")
	u.hit("S /").write("vote 0677").hit("enter G enter").write("p3,p4").hit("enter")
	if want := "corrupt p2 silent; send p2 ready 1 bot to p1; send p2 vote 1 block 1 to p3,p4"; u.script() != want {
		t.Errorf("got %q", u.script())
	}
	open(t, "protocol=simplex", "corrupt p1 silent").hit("S").sees("vote ⊥", "finalize").seesNo("candidate A")
}

func TestALinkRuleSaysWhatItComesTooLateFor(t *testing.T) {
	u := open(t, "").do("goto 5ms").do("drop p1 -> p2").sees("misses 2 already in flight. :lose p1 -> p2 would take those")
	u.do("lose p1 -> p2").do("hold p1 -> p2").seesNo("misses").do("drop p3 -> p4").seesNo("misses")
}

func TestARuleIsTweakedByKey(t *testing.T) {
	u := open(t, "").do("goto 25ms").hit("6 left j").sees("▸ vote-quorum n-f vote x prepare, send commit ✓ 20ms", "commit ■□□· 1/3", "That is 3 of the 4")
	u.hit("enter enter").sees("TWEAKED", "t 25ms", "It needs 2, where the protocol says 3")
	u.do("tweak without exclusion").sized(140, 40).sees("TWEAKED vote-quorum at 2, without exclusion", "removed")
	u.hit("enter enter").sees("TWEAKED without exclusion").do("tweak none").seesNo("TWEAKED")
	u.hit(":").write("tweak without excl").hit("tab").sees(":tweak without exclusion").write("x").hit("enter").sees("✗")
}

func TestTheMouseSelectsWhatItPointsAt(t *testing.T) {
	u := open(t, "").do("goto 105ms")
	u.clickOn("p3   correct").sees("▸ p3").clickOn("2   3").sees("Why: p3 in view 2", "pinned")
	u.clickOn("2 Blocks").clickOn("● f070").sees("[v3]").clickOn("● f070").sees("committed by all").clickOn("5 Network")
	u.clickOn("p4 ─").sees("▸p4").clickOn("PVR").sees("▸p2→p1 propose").clickOn("p1→p3").sees("▸p1→p3").mouseAt(tea.MouseButtonWheelDown, "On the way").sees("▸p1→p4")
	u.clickOn("6 Rules").clickOn("ready-relay").sees("▸ ready-relay").clickOn("ready-relay").clickOn("without ready-relay").sees("TWEAKED")
	u.clickOn("━━").sees("t 0ms").clickOn("? help").mouseAt(tea.MouseButtonWheelDown, "Look").sees("lines 4-")
	u.hit("esc C").clickOn("1 Overview").sees("[6 Rules]", "The mouse is off").do("mouse on").clickOn("1 Overview").sees("[1 Overview]")
}

func TestThePictureFollowsEachChangeOfTheRules(t *testing.T) {
	u := open(t, "").hit("5 z").do("hold all").sees("p2 B ‖ ‖ ‖").do("goto 1ms").do("heal p2 -> p3").sees("‖ · ‖")
	u.do("heal").seesNo("cut").do("delay p2 5ms").sees("+5ms").do("delay p2 7ms").sees("+7ms").hit("U").sees("+5ms").hit("U U").sees("cut, holds")
}

func TestMessagesCoverNoCardOrLabelAndEachHasItsTime(t *testing.T) {
	u := open(t, "regions=us-east-1,eu-west-1,ap-northeast-1", "delay p2 30ms").hit("5")
	for range 60 {
		u.hit("] J")
		if borders, labels := strings.Count(u.View(), "│ eu-west-1    │"), strings.Count(u.View(), "+30ms"); borders != 1 || labels != 4 {
			t.Fatalf("%d whole rows of p2's card, and %d labels in\n%s", borders, labels, u.View())
		}
		if listed, timed := strings.Count(u.View(), "→"), strings.Count(u.View(), "s│"); listed != timed {
			t.Fatalf("%d of %d messages have their time in\n%s", timed, listed, u.View())
		}
	}
}
