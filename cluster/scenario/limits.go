package scenario

import (
	"fmt"
	"time"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// The limits on what a user may ask for. Sums and small multiples of these durations stay far from
// the 292 years that a time.Duration holds.
const (
	minParties         = 2
	maxLoopbackParties = 64 // a full mesh of them already takes 4,032 sockets

	maxDelay = time.Hour        // delay, jitter, bound, and the delay action
	maxTime  = 1000 * time.Hour // duration, timeout, and the time after "at"
	maxStep  = 1_000_000_000

	maxLoad                    = 10_000_000
	minPayload, maxPayload     = 16, 4096
	minBandwidth, maxBandwidth = 1000, 1_000_000_000_000
	minSpeed, maxSpeed         = 0.000001, 10_000
	maxLeaders                 = 4096

	maxKey     = kv.MaxKey
	maxValue   = kv.MaxValue
	maxCaption = 1024

	minBlockSize, maxBlockSize = 128, wire.MaxPayload
	minSkew, maxSkew           = 0.01, 100
	maxForget                  = 1_000_000
	maxNthBlock                = 1_000_000
	maxTweaks                  = 64
)

// checkLength refuses the settings that turn a run of ordinary length into hours of work. On the memory
// network a view takes a few δ, and a party that waits looks for lost messages every few Δ.
func (p *Plan) checkLength() error {
	const (
		boundsPerDelay = 100
		boundsPerRun   = 100_000
		delaysPerRun   = 10_000_000
	)
	s, delay := p.Scenario, p.Timing().Delay
	switch least := min(delay/boundsPerDelay, p.Duration/boundsPerRun); {
	case p.Net != Memory:
	case p.Bound < least:
		return s.settingError(fmt.Errorf("bound is %s, but a message takes %s, so the parties would do little but ask for it again: raise bound to %s or more",
			FormatDuration(p.Bound), FormatDuration(delay), FormatDuration(least)), "bound")
	case s.Settings.Duration == nil && p.Duration/delay > delaysPerRun:
		return s.settingError(fmt.Errorf("with a delay of %s, the default duration of %s is many millions of views: give a duration, such as %s",
			FormatDuration(delay), FormatDuration(p.Duration), FormatDuration(1000*delay)), "delay", "regions")
	}
	return nil
}
