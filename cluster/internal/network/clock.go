package network

import (
	"math"
	"time"
)

// Clock is a party's own clock, which may run fast or slow. The zero value shows the run's time.
type Clock struct {
	rate          float64       // 0 stands for 1
	since, showed time.Duration // when the rate was set, and what the clock showed then
}

// Rate returns how many seconds the clock counts in one second of the run.
func (c Clock) Rate() float64 {
	if c.rate == 0 {
		return 1
	}
	return c.rate
}

// WithRate returns a clock that shows the same as c now, and goes on at another rate.
func (c Clock) WithRate(rate float64, now time.Duration) Clock {
	if rate == 1 {
		rate = 0
	}
	return Clock{rate, now, c.At(now)}
}

// At returns what the clock shows at a time of the run.
func (c Clock) At(t time.Duration) time.Duration { return c.showed + c.Counts(t-c.since) }

// Counts returns how much the clock counts in a span of the run.
func (c Clock) Counts(span time.Duration) time.Duration {
	if c.rate == 0 {
		return span
	}
	return time.Duration(float64(span) * c.rate)
}

// Takes returns how long the clock takes to count a span. It rounds up, so that a timer never
// fires before its own clock shows the deadline.
func (c Clock) Takes(span time.Duration) time.Duration {
	if c.rate == 0 {
		return span
	}
	const longest = 1 << 61 // so that a sum of times cannot overflow
	return time.Duration(min(math.Ceil(float64(span)/c.rate), longest))
}
