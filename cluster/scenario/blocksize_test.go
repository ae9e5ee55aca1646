package scenario

import (
	"fmt"
	"testing"
	"time"
)

func TestBlockSize(t *testing.T) {
	for pairs, want := range map[string]int{
		"":                                   maxBlockSize,
		"bandwidth=100Gbit":                  maxBlockSize,
		"bandwidth=1kB block-size=64kB":      64_000,
		"bandwidth=1kB payload=1000":         1000 + proposalBytes,
		"bandwidth=10Mbit bound=10ms":        defaultPayload + proposalBytes,
		"bandwidth=3MB protocol=simplex n=4": 40_000 - proposalBytes - mustPlan(t, "protocol=simplex").voteBytes(),
		"bandwidth=3MB protocol=simplex n=4 signature=mldsa65": 20_000,
	} {
		if got := mustPlan(t, pairs).BlockSize; got != want {
			t.Errorf("%q gives %d, want %d", pairs, got, want)
		}
	}
}

func TestALoadTakesTheRoomOfTheVotesOnlyIfItNeedsIt(t *testing.T) {
	const perLink = 2000 // the bytes that 6Mbit bring each of 15 parties in Δ−δ
	for _, c := range []struct {
		pairs string
		grows bool
	}{
		{"protocol=simplex load=30", false},
		{"protocol=simplex load=370", true},
		{"protocol=simplex load=10000000", true},
		{"protocol=sync load=10000000", false},
	} {
		idle, loaded := mustPlan(t, "n=16 bandwidth=6Mbit "+c.pairs+" load=0"), mustPlan(t, "n=16 bandwidth=6Mbit "+c.pairs)
		if got := loaded.BlockSize; got > perLink || got < idle.BlockSize || (got > idle.BlockSize) != c.grows {
			t.Errorf("%q gives %d, and %d without its load", c.pairs, got, idle.BlockSize)
		}
	}
}

func TestDefaultBlockReachesEveryoneWithinTheBound(t *testing.T) {
	for _, n := range []int{4, 7, 16} {
		for _, links := range []string{"bandwidth=5Mbit", "bandwidth=100Mbit", "bandwidth=10Mbit jitter=7ms", "bandwidth=5Mbit bound=1s"} {
			p := mustPlan(t, fmt.Sprint(links, " n=", n))
			sent := (n - 1) * (p.BlockSize + proposalBytes + p.voteBytes())
			arrives := time.Duration(sent)*time.Second/time.Duration(p.Bandwidth) + p.Delay + p.Jitter
			if arrives > p.Bound || arrives < p.Bound*99/100 {
				t.Errorf("%s at n=%d: the last copy arrives after %v, and Δ is %v", links, n, arrives, p.Bound)
			}
		}
	}
}
