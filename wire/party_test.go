package wire

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSetAgreesWithASortedList(t *testing.T) {
	party := rapid.OneOf(rapid.SampledFrom([]Party{1, 64, 65, 128, 129, 256}),
		rapid.Map(rapid.IntRange(1, MaxParties), func(i int) Party { return Party(i) }))
	rapid.Check(t, func(t *rapid.T) {
		a, b, x := rapid.SliceOf(party).Draw(t, "a"), rapid.SliceOf(party).Draw(t, "b"), party.Draw(t, "x")
		inA := func(p Party) bool { return slices.Contains(a, p) }
		inB := func(p Party) bool { return slices.Contains(b, p) }
		checkSet(t, SetOf(a...), inA)
		checkSet(t, SetOf(a...).Union(SetOf(b...)), func(p Party) bool { return inA(p) || inB(p) })
		checkSet(t, SetOf(a...).Intersect(SetOf(b...)), func(p Party) bool { return inA(p) && inB(p) })
		checkSet(t, SetOf(a...).Minus(SetOf(b...)), func(p Party) bool { return inA(p) && !inB(p) })
		checkSet(t, SetOf(a...).Without(x), func(p Party) bool { return inA(p) && p != x })
	})
}

func checkSet(t rapid.TB, s Set, member func(Party) bool) {
	var want []Party
	for p := range Party(MaxParties + 2) {
		if s.Has(p) != member(p) {
			t.Fatalf("{%v} is wrong about %v", s, p)
		}
		if member(p) {
			want = append(want, p)
		}
	}
	if !slices.Equal(slices.Collect(s.All()), want) || s.Len() != len(want) ||
		s.Empty() != (len(want) == 0) || s.First() != append(want, 0)[0] {
		t.Fatalf("got {%v} with length %d and first %v, want %v", s, s.Len(), s.First(), want)
	}
}

func TestFirstN(t *testing.T) {
	for n := range MaxParties + 1 {
		checkSet(t, FirstN(n), func(p Party) bool { return 1 <= p && int(p) <= n })
	}
}

func TestNames(t *testing.T) {
	digest := Digest{0x9c, 0x1e}
	for _, c := range [][2]string{
		{SetOf(70, 3, 1).String(), "p1,p3,p70"},
		{Set{}.String(), ""},
		{Bot().String(), "⊥"},
		{Value{Digest: digest}.String(), "9c1e"},
		{Value{Digest: digest, Invalid: true}.String(), "9c1e (invalid)"},
		{Snapshot.String(), "snapshot"},
		{Kind(NumKinds).String(), "malformed"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
