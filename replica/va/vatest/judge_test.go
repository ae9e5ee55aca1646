package vatest

import (
	"testing"

	"simplexlab/replica/va"
)

// The engine's helpers keep any protocol from most of these, so they are shown made-up records.
func TestJudgeChecksOrderAndVerdict(t *testing.T) {
	x := fact{party: 1, value: valueX}
	xLater := fact{party: 1, value: valueX, after: 1}
	w := fact{party: 1, value: invalid}
	tests := map[string]struct {
		record record
		want   Property
	}{
		"committed before prepared": {record{votes: []fact{x}, cleared: []fact{x}, commits: []fact{x}}, Consistency},
		"prepared before the vote":  {record{votes: []fact{xLater}, cleared: []fact{x}}, Validity},
		"prepared though invalid":   {record{votes: []fact{w}, cleared: []fact{w}}, Validity},
		"another value prepared": {
			record{votes: []fact{x}, cleared: []fact{x, {party: 2, value: valueY}}, commits: []fact{xLater}}, Consistency,
		},
	}
	for name, test := range tests {
		if v := judge(va.Spec{}, &plan{}, &test.record); v == nil || v.Property != test.want {
			t.Errorf("%s: got %v, want a violation of %s", name, v, test.want)
		}
	}
}
