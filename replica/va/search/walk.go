package search

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

var (
	errMemory = errors.New("the memory limit is reached")
	errBudget = errors.New("the limit of states is reached")
)

// maxTries is how many violating states of one level are tried on real instances, for each property.
const maxTries = 64

// walk is a breadth-first search of a space, on all cores.
type walk struct {
	*space
	table  table
	budget uint64 // of states; 0 for no limit
	states atomic.Uint64

	wanted      propertySet      // those that have no counterexample yet
	violated    propertySet      // those that some state breaks
	fewestSteps map[Property]int // to such a state
	found       map[Property]*Counterexample

	// A walk that only looks for better counterexamples leaves out the states that cannot lead to one.
	toBeat *lengths
	level  int // of the states that are being found

	mu       sync.Mutex
	suspects map[Property][]uint64 // the lowest hashes of this level's states that break each
}

func newWalk(s *space, wanted propertySet, budget uint64) *walk {
	return &walk{
		space: s, table: table{words: s.words}, budget: budget,
		wanted: wanted, fewestSteps: map[Property]int{}, found: map[Property]*Counterexample{},
	}
}

// run searches until it has seen every state, or has a counterexample for each wanted property.
func (w *walk) run(ctx context.Context) error {
	start := make([]uint64, w.words)
	w.table.nextLevel()
	w.table.add(start, 0)
	w.count(1)
	for w.level = 1; w.wanted != 0; w.level++ {
		batches := w.table.nextLevel()
		if len(batches) == 0 {
			break
		}
		w.suspects = map[Property][]uint64{}
		err := w.expandAll(ctx, batches)
		if errors.Is(err, errBudget) {
			return err // how much of the level was seen is a matter of luck, and results must not be
		}
		if w.confirm(); err != nil && w.wanted != 0 {
			return err
		}
	}
	return nil
}

func (w *walk) expandAll(ctx context.Context, batches []batch) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(batches)) {
		workers.Go(func() {
			for i := taken.Add(1); int(i) <= len(batches) && ctx.Err() == nil; i = taken.Add(1) {
				if err := w.expand(batches[i-1]); err != nil {
					stop(err)
				}
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

func (w *walk) expand(b batch) (err error) {
	var from, next state
	var before, added uint64
	key, failed := make([]uint64, w.words), w.facts.find(fact{deed: failed})
	visit := func() {
		if w.toBeat != nil && !w.promising(&next) {
			return
		}
		if w.pack(&next, key); !w.table.add(key, before) {
			return
		}
		if added++; next.counts[failed] > 0 {
			err = errors.New(w.failure)
		} else if broken := w.broken(&next); broken != 0 {
			w.suspect(broken, hash(key))
		}
	}
	for i := b.from; i < b.to; i++ {
		packed := w.table.record(b.pages, i)[:w.words]
		w.unpack(packed, &from)
		before = hash(packed)
		w.successors(&from, &next, w.wanted, visit)
	}
	switch states := w.count(added); {
	case err != nil:
		return err
	case w.budget > 0 && states > w.budget:
		return errBudget
	case w.table.bytes.Load() > w.Memory:
		return errMemory
	}
	return nil
}

func (w *walk) count(added uint64) uint64 {
	w.progress.States.Add(added)
	w.progress.Bytes.Store(w.table.bytes.Load())
	return w.states.Add(added)
}

func (w *walk) broken(st *state) propertySet {
	broken := w.unsafe(st) & w.wanted
	if owed := w.owed(st) & w.wanted; owed != 0 && w.atRest(st) {
		broken |= owed
	}
	return broken
}

func (w *walk) suspect(broken propertySet, h uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, p := range broken.list() {
		list := w.suspects[p]
		if i, _ := slices.BinarySearch(list, h); i < maxTries {
			list = slices.Insert(list, i, h)
			w.suspects[p] = list[:min(len(list), maxTries)]
		}
	}
}

// confirm replays the paths to a level's violating states. The search allows Byzantine parties a
// little more than they can do, so only a path that real instances follow is a counterexample.
func (w *walk) confirm() {
	for _, p := range w.wanted.list() {
		if len(w.suspects[p]) == 0 {
			continue
		}
		if w.violated&p.set() == 0 {
			w.violated, w.fewestSteps[p] = w.violated|p.set(), w.level
		}
		how := manner{lean: w.reduction == shortestToUnsafe}
		best := w.clearest(p, how)
		if how.slowEcho = true; best == nil && w.caller == anyCaller {
			best = w.clearest(p, how)
		}
		if best != nil {
			w.found[p], w.wanted = w.tidied(w.caller, best, w.reduction == onlyRest), w.wanted&^p.set()
		}
	}
}

// clearest returns the counterexample that is easiest to follow, among those to this level's suspects.
func (w *walk) clearest(p Property, how manner) (best *Counterexample) {
	for _, h := range w.suspects[p] {
		found := w.retrace(w.table.pathTo(h, w.level))
		for _, path := range [][]step{w.unhurried(found), found} {
			if c := w.replay(w.caller, p, path, how); c != nil && (best == nil || c.clutter() < best.clutter()) {
				best = c
			}
		}
	}
	return best
}
