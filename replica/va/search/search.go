// Package search tries every execution of one view of a view agreement protocol: every vote and
// request of the correct parties, every order of delivery, and all that Byzantine parties can send.
//
// It works in three stages, which docs/verify.md explains and justifies:
//
//  1. It runs the protocol's rules in the real engine, to get one party as a state machine (machine.go).
//  2. It walks the states of a cluster of such machines (space.go, walk.go). This cluster can do all
//     that a real one can, and a little more, so a property that no state breaks holds at this size.
//  3. It replays the path to a violation on real instances, message by message (replay.go). Only
//     what happens there is reported.
package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Limits and defaults of a search.
const (
	MaxCorrect    = 32 // parties
	MaxValues     = 3
	DefaultValues = 2
	DefaultMemory = 4_000_000_000
)

// Config says what to search.
type Config struct {
	Protocol va.Protocol
	N, F     int
	Values   int        // valid blocks in play, beside an invalid one and ⊥; 0 for DefaultValues
	Memory   int64      // bytes for the states; 0 for DefaultMemory
	States   uint64     // the search stops beyond this many; 0 for no limit
	Only     []Property // if empty, all that the protocol promises

	// AnyCounterexample takes the first that is found, and does not look for a shortest one, nor for
	// one that Generic Simplex can produce.
	AnyCounterexample bool
	// WithoutCatchUpVote says that Generic Simplex has been tweaked so. It changes no verdict, only
	// which counterexamples Generic Simplex can produce.
	WithoutCatchUpVote bool
}

// Progress is how far a search has come. It may be read while the search runs.
type Progress struct {
	States     atomic.Uint64 // found so far, in all passes
	Bytes      atomic.Int64  // that they take
	Shortening atomic.Bool   // the verdicts are in, and the search is looking for better counterexamples
}

// Stop says why a search ended before it had seen every state.
type Stop string

// The reasons to stop.
const (
	Interrupted Stop = "interrupted"
	OutOfMemory Stop = "memory"
	OutOfStates Stop = "states"
)

// Result is what a search has found. A checked property holds at this size if the search was not
// stopped, and the property is neither broken nor undecided.
type Result struct {
	Config  Config // with the defaults filled in
	Checked []Property
	States  uint64 // that were told apart on the way to the verdicts
	Stopped Stop   // empty unless the search ended early

	Broken []*Counterexample // one for each broken property
	// Undecided lists the properties that the search could neither prove nor break: some state breaks
	// them, but real instances followed none of the paths that were tried.
	Undecided []Property
}

// Complete reports whether every checked property has a verdict.
func (r *Result) Complete() bool { return r.Stopped == "" && len(r.Undecided) == 0 }

// Proved reports whether every checked property holds in every execution.
func (r *Result) Proved() bool { return r.Complete() && len(r.Broken) == 0 }

// Holding lists the properties that hold in every execution.
func (r *Result) Holding() []Property {
	open := r.Open()
	return slices.DeleteFunc(r.unbroken(), func(p Property) bool { return slices.Contains(open, p) })
}

// Open lists the properties without a verdict: the undecided ones, or after a stop all that are not broken.
func (r *Result) Open() []Property {
	if r.Stopped == "" {
		return r.Undecided
	}
	return r.unbroken()
}

func (r *Result) unbroken() []Property {
	return slices.DeleteFunc(slices.Clone(r.Checked), func(p Property) bool {
		return slices.ContainsFunc(r.Broken, func(c *Counterexample) bool { return c.Property == p })
	})
}

// problem is a Config that has been checked.
type problem struct {
	Config
	spec     va.Spec
	values   []wire.Value
	progress *Progress
	keys     *wire.Keyring // of a signed protocol, once a replay needs them
}

// waitsForVotes reports whether a timer of this length, set at a request, outlasts all correct votes.
func (pr *problem) waitsForVotes(timer time.Duration) bool {
	return pr.spec.Synchronous() && timer >= pr.spec.Lag.At(va.Timing{Delay: bound, Bound: bound})+pr.spec.ExtraLag+bound
}

// Run searches until it is done, a limit is reached, or ctx ends. Progress may be nil. An error means
// that the protocol cannot be searched, at least at this size.
func Run(ctx context.Context, config Config, progress *Progress) (*Result, error) {
	pr, err := newProblem(config, progress)
	if err != nil {
		return nil, err
	}
	result := &Result{Config: pr.Config, Checked: pr.checked().list()}
	switch err := pr.solve(ctx, result); {
	case err == nil:
	case errors.Is(err, errMemory):
		result.Stopped = OutOfMemory
	case errors.Is(err, errBudget):
		result.Stopped = OutOfStates
	case ctx.Err() != nil:
		result.Stopped = Interrupted
	default:
		return nil, fmt.Errorf("%s cannot be searched: %w", pr.spec.Name, err)
	}
	return result, nil
}

func newProblem(c Config, progress *Progress) (*problem, error) {
	c.Values, c.Memory = cmp.Or(c.Values, DefaultValues), cmp.Or(c.Memory, DefaultMemory)
	switch {
	case c.F < 0 || c.F >= c.N || c.N > math.MaxUint8:
		return nil, fmt.Errorf("n is %d and f is %d: the search needs 0 ≤ f < n < 256", c.N, c.F)
	case c.N-c.F > MaxCorrect:
		return nil, fmt.Errorf("n is %d and f is %d, but the search handles at most %d correct parties: lower n", c.N, c.F, MaxCorrect)
	case c.Values < 1 || c.Values > MaxValues:
		return nil, fmt.Errorf("values is %d: use 1 to %d", c.Values, MaxValues)
	case len(c.Protocol.Rules(c.N, c.F)) > va.MaxRules:
		return nil, fmt.Errorf("%s has more than %d rules", c.Protocol.Spec().Name, va.MaxRules)
	}
	for _, p := range c.Only {
		if p.set() == 0 {
			return nil, fmt.Errorf("%q is not a property", p)
		}
	}
	return &problem{Config: c, spec: c.Protocol.Spec(), values: valuesInPlay(c.Values), progress: cmp.Or(progress, new(Progress))}, nil
}

func (pr *problem) checked() (set propertySet) {
	for _, p := range pr.Only {
		set |= p.set()
	}
	if set != 0 {
		return set
	}
	if set = safety | liveness; !pr.spec.StronglyUnanimous {
		set &^= strongUnanimity
	}
	return set
}

func (pr *problem) space(ctx context.Context, c caller) (*space, error) {
	m, err := buildMachine(ctx, pr, c)
	if err != nil {
		return nil, err
	}
	if m = m.minimal(); m.states() > math.MaxUint16 {
		return nil, fmt.Errorf("one party has more than %d states: use fewer values", math.MaxUint16)
	}
	return newSpace(pr, m, c), nil
}

func (pr *problem) solve(ctx context.Context, result *Result) error {
	all, err := pr.space(ctx, anyCaller)
	if err != nil {
		return err
	}
	proof := newWalk(all.reduced(onlyRest), pr.checked(), pr.States)
	err = proof.run(ctx)
	result.States = proof.states.Load()
	best, violated := proof.found, proof.violated
	if err == nil && violated != 0 && (!pr.AnyCounterexample || len(best) < len(violated.list())) {
		pr.progress.Shortening.Store(true)
		improver{ctx, pr, best}.improve(all, violated)
		pr.progress.Shortening.Store(false)
	}
	for _, p := range violated.list() {
		if c := best[p]; c != nil {
			result.Broken = append(result.Broken, c)
		} else {
			result.Undecided = append(result.Undecided, p)
		}
	}
	return err
}
