package scenario

import (
	"time"

	"simplexlab/wire"
)

// Subject says what an expectation is about.
type Subject uint8

// The subjects of expectations.
const (
	HeightAtLeast   Subject = iota // height >= Count
	HeightAtMost                   // height <= Count
	LatencyAtMost                  // commit-latency <= Limit
	ViewDisabled                   // view View disabled
	ViewCommitted                  // view View committed
	ViewPrepared                   // view View prepared Count
	SafetyViolation                // violation
)

// Expectation is something that must be true when a run ends.
type Expectation struct {
	Subject Subject
	View    wire.View
	Count   uint64
	Limit   time.Duration
}
