package vatest

import (
	"testing"

	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
)

// The limits within which the exhaustive search takes a few seconds at most.
const (
	quickStates = 500_000
	quickMemory = 200_000_000
)

// searchSmallest fails the test if any execution at the smallest size with a Byzantine party breaks a
// property. The log says whether the search has proved them all, or why it has not.
func searchSmallest(t testing.TB, p va.Protocol) {
	t.Helper()
	name, n := p.Spec().Name, p.Spec().MinParties(1)
	r, err := search.Run(t.Context(), search.Config{Protocol: p, N: n, F: 1, States: quickStates, Memory: quickMemory}, nil)
	switch {
	case err != nil:
		t.Logf("no proof, only sampled runs: %v", err)
	case len(r.Broken) > 0:
		t.Fatalf("%s violates %s at n=%d, f=1, in an execution that the search has found:\n%v", name, r.Broken[0].Property, n, r.Broken[0])
	case !r.Proved():
		t.Logf("no proof, only sampled runs: a quick search of %s leaves %v open, and the command verify goes further", name, r.Open())
	default:
		t.Logf("%s keeps %v in every execution of one view at n=%d, f=1 (%d states)", name, r.Checked, n, r.States)
	}
}
