package va

import (
	"strconv"
	"time"
)

// Timing gives the two delays that the paper measures in.
type Timing struct {
	Delay time.Duration // δ: what a message takes at most, as things are
	Bound time.Duration // Δ: what the protocol assumes that it takes at most
}

// Delay is the duration Hops·δ + Bounds·Δ.
type Delay struct{ Hops, Bounds int }

// Hops returns k·δ.
func Hops(k int) Delay { return Delay{Hops: k} }

// Plus returns the sum of two delays.
func (d Delay) Plus(e Delay) Delay { return Delay{d.Hops + e.Hops, d.Bounds + e.Bounds} }

// At returns the delay's length under a timing.
func (d Delay) At(t Timing) time.Duration {
	return time.Duration(d.Hops)*t.Delay + time.Duration(d.Bounds)*t.Bound
}

// String writes the delay as the paper does: 3Δ+2δ.
func (d Delay) String() string {
	switch {
	case d.Bounds == 0:
		return multiple(d.Hops, "δ")
	case d.Hops == 0:
		return multiple(d.Bounds, "Δ")
	}
	return multiple(d.Bounds, "Δ") + "+" + multiple(d.Hops, "δ")
}

func multiple(k int, unit string) string {
	if k == 1 {
		return unit
	}
	return strconv.Itoa(k) + unit
}
