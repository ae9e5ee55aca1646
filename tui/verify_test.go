package tui

import (
	"testing"
	"time"

	"simplexlab/tui/internal/drive"
)

// readOn presses space until the scenario has ended, or a property has broken.
func (u user) readOn() user {
	u.t.Helper()
	for stops := 0; u.run.Stopped().Cause != drive.Ended && u.run.Stopped().Cause != drive.Violated; stops++ {
		if u.hit("space").watchFor(time.Hour); stops > 30 {
			u.t.Fatalf("no end:\n%s", u.View())
		}
	}
	return u
}

func TestVerifyGivesAProofOrLandsInTheCounterexample(t *testing.T) {
	t.Parallel()
	u := open(t, "protocol=simplex").sized(100, 30).hit("6 V").sees("Verify simplex, at n=4 f=1", "✓ Every property holds", "Not covered:")
	u.hit("esc").do("tweak notarization at 2").hit("V").sees("breaks va-consistency", "TWEAKED MANUAL")
	u.readOn().sees("✗ va-consistency broke", "w shows how").hit("w").sees("How it came about", "✗ va-consistency:", "1.", "prepare")
}

func TestTheUserChoosesAmongSeveralCounterexamples(t *testing.T) {
	t.Parallel()
	open(t, "").hit("6 j enter enter V").sees("3 properties break", "▸ va-consistency breaks in").hit("j enter").sees("breaks va-totality")
}

func TestACounterexampleEndsInTheStuckState(t *testing.T) {
	t.Parallel()
	u := open(t, "protocol=simplex").do("tweak without forwarding").do("verify")
	if u.menu != nil {
		u.hit("/").write("totality").hit("enter")
	}
	u.readOn().sees("The end.", "That breaks va-totality", "in view 1", "waits for").seesNo("Expected")
}

func TestASearchShowsItsProgressAndCanBeGivenUp(t *testing.T) {
	u := open(t, "n=13")
	u.Update(keyMsg("V"))
	u.sees("states in", "MB that it may take").Update(keyMsg("esc"))
	u.work(0)
	u.arrive()
	u.seesNo("Verify").seesNo("holds").sees("n=13")
}

func TestWithNoViolationTheLastCommitIsExplained(t *testing.T) {
	open(t, "").hit("w").sees("no steps to list").do("goto 35ms").hit("w").sees("Nothing has broken. The last commit:", "0677")
}
