package check

import (
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// grower tells of a chain that gains a block every 20ms.
type grower struct {
	story
	head  *wire.Block
	store kv.Store
}

func (g *grower) grow(payload []byte) {
	view, parent := wire.View(1), wire.Genesis()
	if g.head != nil {
		view, parent = g.head.View+1, g.head.Digest
	}
	g.head = wire.NewBlock(view, parent, "", payload)
	applied := g.store.Apply(payload)
	leader := g.plan.Leaders.Of(view)
	g.commit(g.head, slices.Concat(everyone[leader-1:], everyone[:leader-1])...)
	g.deliver(g.head, replica.Delivery{Height: uint64(view), Block: g.head, Applied: applied, Progress: g.store.Progress()}, everyone...)
	if view%viewsPerCheckpoint == 0 {
		for _, p := range everyone {
			g.tell(replica.Event{Kind: replica.Sent, Party: p, View: view, Packet: &wire.Packet{Message: wire.Message{Kind: wire.Checkpoint, View: view}}})
		}
	}
	g.wait(20 * ms)
}

func (g *grower) growEmpty(d time.Duration) {
	for end := g.now + d; g.now < end; {
		g.grow(nil)
	}
}

func TestInclusion(t *testing.T) {
	for name, c := range map[string]struct {
		breaks bool
		tell   func(*grower)
	}{
		"left out for ever": {true, func(g *grower) { g.asks("SET", "owner", "alice"); g.growEmpty(10 * time.Second) }},
		"left out behind one that is applied": {true, func(g *grower) {
			first := g.asks("GET", "owner")
			g.asks("SET", "owner", "alice")
			g.grow(first.AppendTo(nil))
			g.growEmpty(10 * time.Second)
		}},
		"left out while liveness is not guaranteed": {false, func(g *grower) {
			g.act("drop p1 10%")
			g.asks("SET", "owner", "alice")
			g.growEmpty(10 * time.Second)
		}},
		"a long queue that moves": {false, func(g *grower) {
			var queue []kv.Batch
			for range 20 {
				queue = append(queue, g.asks("INCR", "n"))
			}
			for _, batch := range queue {
				g.growEmpty(time.Second)
				g.grow(batch.AppendTo(nil))
			}
		}},
	} {
		g := &grower{story: newStory(t)}
		c.tell(g)
		if got := g.Violations(); g.OK() == c.breaks || c.breaks && (got[0].Property != Inclusion || !strings.Contains(got[0].Detail, "SET owner alice")) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestExactlyOnceComparesContent(t *testing.T) {
	for altered := range 4 {
		g := &grower{story: newStory(t)}
		var joined kv.Batch
		for i := range 3 {
			for _, transaction := range g.asks("SET", "owner", "alice").Transactions() {
				if i == altered {
					transaction.Value = "mallo"
				}
				joined.Add(&transaction)
			}
		}
		g.grow(joined.AppendTo(nil))
		switch got := g.Violations(); {
		case altered == 3 && len(got) == 0:
		case altered == 3 || len(got) != 1 || got[0].Property != ExactlyOnce || !strings.Contains(got[0].Detail, "applied SET owner mallo"):
			t.Errorf("with transaction %d altered: %+v", altered, got)
		}
	}
}
