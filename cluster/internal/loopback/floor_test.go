package loopback

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"
)

func TestTheFloorPlansEveryWriteEvenly(t *testing.T) {
	for _, c := range [][3]int{{2, 1, 2}, {4, 4, 48}, {4, 3, 29}, {4, 9, 5}, {16, 4, 701}} {
		n, rounds, writes := c[0], c[1], c[2]
		perRound, perParty, unread, total := make([]int, rounds), make([]int, n), map[[3]int]int{}, 0
		for self, script := range planFloor(n, rounds, writes) {
			for r, round := range script {
				perRound[r] += len(round.to)
				perParty[self] += len(round.to)
				total += len(round.to)
				for _, to := range round.to {
					unread[[3]int{r, self, to}]++
				}
				for _, from := range round.from {
					unread[[3]int{r, from, self}]--
				}
			}
		}
		if total != writes || slices.Max(perRound)-slices.Min(perRound) > 1 || slices.Max(perParty)-slices.Min(perParty) > 1 {
			t.Errorf("%v: by round %v, by party %v", c, perRound, perParty)
		}
		for key, count := range unread {
			if count != 0 || key[1] == key[2] {
				t.Errorf("%v: round and link %v has %d unread writes", c, key, count)
			}
		}
	}
}

func TestTheFloorMakesProgress(t *testing.T) {
	// The last has writes that no socket could hold.
	for _, c := range [][4]int{{4, 4, 48, 45}, {4, 3, 29, 1}, {2, 5, 2, 45}, {3, 1, 13, 8 << 20}} {
		d := 10 * time.Millisecond
		eventually(t, "a first block", func() bool {
			d *= 2
			rate, err := Floor(t.Context(), c[0], c[1], c[2], c[3], d)
			if err != nil {
				t.Fatalf("%v: %v", c, err)
			}
			return rate > 0
		})
	}
}

func TestTheFloorStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(20*time.Millisecond, cancel).Stop()
	if _, err := Floor(ctx, 3, 1, 6, 45, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheFloorRefusesNonsense(t *testing.T) {
	for _, c := range [][5]int{{1, 1, 9, 1, 1}, {65, 1, 99, 1, 1}, {4, 0, 9, 1, 1}, {4, 1, 3, 1, 1}, {4, 1, 9, 0, 1}, {4, 1, 9, 1, 0}} {
		if _, err := Floor(t.Context(), c[0], c[1], c[2], c[3], time.Duration(c[4])); err == nil {
			t.Errorf("measured %v", c)
		}
	}
}
