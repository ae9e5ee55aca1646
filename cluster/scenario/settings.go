package scenario

import (
	"time"

	"simplexlab/wire"
)

// Settings are the settings that were given. A nil or empty field takes its default.
type Settings struct {
	Protocol  string
	N, F      *int
	Net       Net
	Delay     *time.Duration
	Jitter    *time.Duration
	Bound     *time.Duration
	Timeout   *time.Duration
	Seed      *uint64
	Duration  *time.Duration
	Signature wire.Scheme
	Leaders   *LeaderChoice
	Load      *int
	Payload   *int
	Regions   []string
	RTT       string // a path
	Bandwidth *int64 // bytes a second
	Speed     *float64
}

// LeaderChoice is the leaders setting. Its zero value is round-robin.
type LeaderChoice struct {
	Random bool
	List   []wire.Party
}
