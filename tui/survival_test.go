package tui

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
)

// survivesFaultKeys presses fault keys at random on narrow links under load. Only one party is ever
// corrupt or forgets. Once the passing faults are lifted, every transaction must be applied in time.
func survivesFaultKeys(t testing.TB, seed uint64) {
	const load, faults = 1000, 10
	u, random := open(t, fmt.Sprintf("bandwidth=10Mbit load=%d seed=%d", load, seed)), rand.New(rand.NewPCG(seed, 0))
	pass := func(d time.Duration) { u.do("goto " + scenario.FormatDuration(u.run.Now()+d)) }
	choose := func(menu string, among int) string {
		return menu + " g " + strings.Repeat("j ", random.IntN(among)) + "enter"
	}
	faulty := random.IntN(4)
	for presses := 0; len(u.run.Taken()) < faults; presses++ { // A key can be refused, as T is while no timer runs.
		if presses > 10*faults {
			t.Fatalf("seed %d: the keys take no actions", seed)
		}
		party := random.IntN(4)
		keys := []string{"c", "c", "d", "d d", "i", "r", "T", "P enter", "P j space enter", choose("f", 8)}
		if party == faulty {
			keys = append(keys, choose("x", len(scenario.Strategies())), choose("x", len(scenario.Strategies())), choose("f", 13))
		}
		u.hit("pgup " + strings.Repeat("j ", party) + keys[random.IntN(len(keys))] + " esc")
		pass(time.Duration(1+random.IntN(1500)) * time.Millisecond)
	}
	u.hit("r").do("resume all").do("slow all 0").do("skew all 1")
	for range 4 { // A crash in the middle of a step may be yet to come.
		pass(time.Second)
		u.do("restart all")
	}
	pass(20 * time.Second)
	u.run.Read(func(s cluster.State, _ *record.Record) {
		c, offered := s.Checker(), uint64(s.Position().Time.Seconds()*load)
		if len(c.Violations()) > 0 || c.Halted() != "" || c.Transactions()+2*load < offered {
			t.Errorf("seed %d: %d of %d transactions, violations %v, halted %q, after %s", seed, c.Transactions(), offered, c.Violations(), c.Halted(), u.script())
		}
	})
}

func TestNarrowLinksSurviveTheFaultKeys(t *testing.T) { survivesFaultKeys(t, 1) }

// BenchmarkFaultKeys is the same as a sweep. Run it with -benchtime 1x.
func BenchmarkFaultKeys(b *testing.B) {
	for seed := range uint64(100) {
		b.Run(fmt.Sprint(seed+1), func(b *testing.B) { survivesFaultKeys(b, seed+1) })
	}
}
