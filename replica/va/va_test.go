package va

import (
	"fmt"
	"testing"
	"time"
)

func TestSpecsMatchThePaper(t *testing.T) {
	// n for f=2; timeout; d_p, d_c, d_f, d_t, d_t^s; good-case, steady-state and worst-case latency,
	// block time; broadcasts; strongly unanimous, signed, synchronous.
	want := map[string]string{
		"third":    "7 7Δ [δ 2δ 3δ 3δ δ] [3δ 3δ 5δ 2δ] 13 false false false",
		"strong":   "7 6Δ [δ 2δ 3δ 3δ δ] [3δ 3δ 5δ 2δ] 13 true false false",
		"fast":     "11 4Δ [δ δ 3δ 2δ δ] [2δ 2δ 3δ 2δ] 7 true false false",
		"sync":     "9 4Δ [δ δ 3Δ+2δ 2δ δ] [2δ 2δ 3δ 2δ] 4 true false true",
		"minimmit": "11 2Δ [δ δ 2δ δ δ] [2δ 2δ 2δ 2δ] 7 true true false",
		"simplex":  "7 3Δ [δ 2δ δ δ δ] [3δ 3δ 3δ 2δ] 4 false true false",
	}
	for _, p := range Builtin() {
		s := p.Spec()
		got := fmt.Sprint(s.MinParties(2), s.Timeout(),
			[]Delay{s.Prepare, s.Commit, s.Fallback, s.Totality, s.SilentTotality},
			[]Delay{s.GoodCase(), s.SteadyState(), s.WorstCase(), s.BlockTime()},
			s.MaxBroadcasts, s.StronglyUnanimous, s.Signed, s.Synchronous())
		if got != want[s.Name] {
			t.Errorf("%s:\ngot  %s\nwant %s", s.Name, got, want[s.Name])
		}
		if n := s.MinParties(2); s.MaxFaults(n) != 2 || s.MaxFaults(n-1) != 1 {
			t.Errorf("%s: MaxFaults does not invert MinParties", s.Name)
		}
	}
}

func TestGap(t *testing.T) {
	// For fast the paper gives 3δ + k(timeout + 3δ).
	timing := Timing{Delay: 10 * time.Millisecond, Bound: 50 * time.Millisecond}
	if got := builtin("fast").Spec().Gap(2, timing, 200*time.Millisecond); got != 490*time.Millisecond {
		t.Errorf("got %v, want 490ms", got)
	}
}
