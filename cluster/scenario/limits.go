package scenario

import (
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
	maxCommand = 128 << 10 // the words of one request together

	minBlockSize, maxBlockSize = 128, wire.MaxPayload
	minSkew, maxSkew           = 0.01, 100
	maxForget                  = 1_000_000
	maxNthBlock                = 1_000_000
	maxTweaks                  = 64
)
