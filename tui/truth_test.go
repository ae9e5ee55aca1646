package tui

import (
	"strings"
	"testing"
)

// These tests keep short forms on the screen from saying more than is true.

func TestASharedRowOfTheMatrixNamesThePartyInTrouble(t *testing.T) {
	u := open(t, "n=40", "crash p35", "hold p20").do("goto 5ms").hit("5")
	u.sees("p34-36", "p35 crashed", "p19-21 ±", "p20 isolated", "± on several sides")
}

func TestTheCensusNamesNoViewBeforeTheStart(t *testing.T) {
	open(t, "n=16").hit("0").sees("16 correct, about to start")
}

func TestARuleDoesNotClaimAMessageThatAGuardStopped(t *testing.T) {
	open(t, "").do("lesson short-timeout").do("goto 21ms").sees("3✓ prepare, no commit")
	open(t, "").do("goto 21ms").hit("left").sees("3✓ prepare, send commit")
}

func TestNamesGiveWayToALowerThreshold(t *testing.T) {
	open(t, "n=16").sized(200, 60).do("goto 5ms").sees("6: send candidate 11: prepare, send commit")
}

func TestAMergedEventSaysHowMuchLaterItsLastPartyWas(t *testing.T) {
	open(t, "", "delay p1 -> p4 3ms").do("goto 15ms").hit("e").sees("10ms p2-p4 voted for 0677 in view 1, the last 3ms later")
}

func TestTheLettersOfTheDiagramAreExplained(t *testing.T) {
	u := open(t, "").do("goto 125ms").hit("3").sees("P propose V vote", "C commit", "A candidate", "R ready").seesNo("‖ held")
	u.hit("y").sees("each is a message: P propose, V vote, C commit")
}

func TestASentenceThatIsCutShortEndsInDots(t *testing.T) {
	open(t, "").sized(80, 18).do("goto 25ms").hit("2 left").sees("a later block may extend …")
}

func TestTheCausesBeginWithTheFork(t *testing.T) {
	u := open(t, "").do("lesson small-quorum").do("until violation").do("until violation").hit("w").sees("Byzantine from here on (scripted)").seesNo("(silent)")
	if _, page, _ := strings.Cut(u.text(), "How it came about"); strings.Index(page, "✗ consistency:") != strings.Index(page, "✗") {
		t.Errorf("the page starts with a lesser violation:\n%s", u.View())
	}
}

func TestARangeAsTheScreenWritesItIsCorrectedAtThePrompt(t *testing.T) {
	open(t, "").hit(":").write("crash p1-p3").hit("enter").sees("p1..p3").seesNo("p1 -> p3")
	open(t, "").hit(":").write("drop p1-p3").hit("enter").sees("p1..p3", "p1 -> p3")
}

func TestTheRulesHaveRoomForLargeCountsAndLateTimes(t *testing.T) {
	open(t, "protocol=fast n=31", "crash p25..p31").do("goto 25ms").hit("6").sees("24/25")
	open(t, "protocol=simplex delay=1m").do("goto 20m").hit("6 left").sees("✓ 20m00.000s")
}

func TestOfTwoRulesAtOneThresholdTheEarlierIsShown(t *testing.T) {
	open(t, "n=5").do("tweak vote-quorum at 2").sees("2: prepare, send commit").do("goto 15ms").hit("down left").sees("2✓ prepare, send commit")
}

func TestACardKeepsTheEndOfALongRegion(t *testing.T) {
	open(t, "n=7 regions=ap-northeast-1,ap-northeast-2").hit("5").sees("…-1", "…-2")
}

func TestAPausedPartySaysHowToResumeIt(t *testing.T) {
	open(t, "", "at 5ms pause p1").do("goto 6ms").sees("until it is resumed. f offers that.").hit("f").sees("▸ resume p1")
}

func TestALongTermOfTheHelpHasARowToItself(t *testing.T) {
	screen := open(t, "").sized(80, 40).hit("? G").sees("until commit | timeout | violation").View()
	if strings.Contains(screen, "violation run flat out") {
		t.Errorf("a term runs into its meaning:\n%s", screen)
	}
}

func TestAWideMatrixGivesEachPartysRegion(t *testing.T) {
	open(t, "n=31 regions=us-east-1,ap-northeast-1", "crash p4").sized(200, 60).do("goto 5ms").hit("5").sees("crashed ap-northeast-1", "┄ us-east-1")
}
