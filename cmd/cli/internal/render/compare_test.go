package render

import (
	"testing"
	"time"

	"simplexlab/replica/va"
)

func TestCompareWritesTimesInUnits(t *testing.T) {
	timing := va.Timing{Delay: 10 * time.Millisecond, Bound: 200 * time.Millisecond}
	for ms, want := range map[time.Duration]string{0: "-", 10: "δ", 25: "2.50δ", 400: "2Δ", 1440: "7Δ+4δ", 205: "Δ+0.50δ"} {
		if got := inUnits(ms*time.Millisecond, timing); got != want {
			t.Errorf("%dms is %s, want %s", ms, got, want)
		}
	}
}

func TestCSVKeepsAFormulaAsText(t *testing.T) {
	for text, want := range map[string]string{"+1": "'+1", "-1": "'-1", "@a": "'@a", "\t=1": `\t=1`, "a=b": "a=b", "": ""} {
		if got := csvText(text); got != want {
			t.Errorf("csvText(%q) = %q, want %q", text, got, want)
		}
	}
}
