package scenario

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

var netNames = names([]Net{Memory, Loopback})

var settingTable = []Setting{{
	Name: "protocol", Help: "the view agreement protocol", Default: defaultProtocol, Choices: protocolNames(va.Builtin()),
	field: word(func(s *Settings) *string { return &s.Protocol }, (*scanner).protocol),
}, {
	Name: "n", Short: "n", Help: "the number of parties, 2 to 256", Default: "the fewest that tolerate f",
	field: whole(func(s *Settings) **int { return &s.N }, minParties, wire.MaxParties),
}, {
	Name: "f", Short: "f", Help: "the number of Byzantine parties to tolerate", Default: "the most that n allows, or 1",
	field: whole(func(s *Settings) **int { return &s.F }, 0, wire.MaxParties),
}, {
	Name: "net", Help: "memory (virtual clock) or loopback (TCP, wall clock)", Default: string(Memory), Choices: netNames,
	field: word(func(s *Settings) *Net { return &s.Net }, func(in *scanner) string { return in.choose("network", netNames) }),
}, {
	Name: "delay", Help: "δ, the one-way delay of every link", Default: FormatDuration(defaultDelay),
	field: timespan(func(s *Settings) **time.Duration { return &s.Delay }, 0, maxDelay),
}, {
	Name: "jitter", Help: "the most that a message takes on top of its link's delay", Default: "0",
	field: timespan(func(s *Settings) **time.Duration { return &s.Jitter }, 0, maxDelay),
}, {
	Name: "bound", Help: "Δ, the delay that the protocol takes for the worst", Default: "5 × the slowest link",
	field: timespan(func(s *Settings) **time.Duration { return &s.Bound }, 1, maxDelay),
}, {
	Name: "timeout", Help: "the view timeout", Default: "the shortest that the paper allows",
	field: timespan(func(s *Settings) **time.Duration { return &s.Timeout }, 1, maxTime),
}, {
	Name: "seed", Help: "the source of every random choice", Default: "1",
	field: optional(func(s *Settings) **uint64 { return &s.Seed },
		func(in *scanner) uint64 { return in.number("a whole number", 0, math.MaxUint64) },
		func(seed uint64) string { return strconv.FormatUint(seed, 10) }),
}, {
	Name: "duration", Help: "the length of the run, on its own clock", Default: FormatDuration(defaultDuration),
	field: timespan(func(s *Settings) **time.Duration { return &s.Duration }, 1, maxTime),
}, {
	Name: "signature", Help: "the scheme that signed protocols use", Default: string(wire.Ed25519), Choices: names(wire.Schemes()),
	field: word(func(s *Settings) *wire.Scheme { return &s.Signature }, (*scanner).scheme),
}, {
	Name: "leaders", Help: "round-robin, random, or a repeating list such as p1,p3", Default: "round-robin", Choices: leaderWords,
	field: optional(func(s *Settings) **LeaderChoice { return &s.Leaders }, (*scanner).leaders, formatLeaders),
}, {
	Name: "load", Help: "transactions to generate each second", Default: "0",
	field: whole(func(s *Settings) **int { return &s.Load }, 0, maxLoad),
}, {
	Name: "payload", Help: "bytes of key and value in a generated transaction", Default: strconv.Itoa(defaultPayload),
	field: whole(func(s *Settings) **int { return &s.Payload }, minPayload, maxPayload),
}, {
	Name: "regions", Help: "the parties' regions, repeating, such as us-east-1,eu-west-1", Default: "none",
	field: field{
		scan:   func(s *Settings, in *scanner) { s.Regions = in.regions() },
		format: func(s *Settings) string { return strings.Join(s.Regions, ",") },
		copy:   func(to, from *Settings) { to.Regions = from.Regions },
	},
}, {
	Name: "rtt", Help: "a CSV, Markdown or JSON table of round trips between regions, in ms", Default: "estimated from coordinates",
	field: word(func(s *Settings) *string { return &s.RTT }, (*scanner).path),
}, {
	Name: "bandwidth", Help: "what each party can send in a second, such as 100Mbit or 10MB", Default: "no limit",
	field: optional(func(s *Settings) **int64 { return &s.Bandwidth }, (*scanner).bandwidth, formatBandwidth),
}, {
	Name: "block-size", Help: "the most bytes of transactions in a block, such as 64kB", Default: "what the leader can send in time",
	field: optional(func(s *Settings) **int { return &s.BlockSize }, (*scanner).blockSize, formatSize),
}, {
	Name: "lag", Help: "T, how far one party may trail another under sync; 2Δ or more", Default: "2Δ",
	field: timespan(func(s *Settings) **time.Duration { return &s.Lag }, 1, maxTime),
}, {
	Name: "tweak", Help: `a change to the protocol, such as "vote-quorum at 2" or "without exclusion"`, Default: NoTweaks, Repeats: true,
	field: field{
		scan:   func(s *Settings, in *scanner) { s.Tweaks = in.tweaks(s.Tweaks) },
		format: func(s *Settings) string { return strings.Join(s.Tweaks, ", ") },
		copy:   func(to, from *Settings) { to.Tweaks = tweaksOver(from.Tweaks, to.Tweaks) },
	},
}, {
	Name: "speed", Help: "the dashboard's pace on the memory network; 1 is real time", Default: "δ in a quarter of a second",
	field: optional(func(s *Settings) **float64 { return &s.Speed }, (*scanner).speed, formatDecimal),
}}

// field ties a setting to its place in Settings.
type field struct {
	scan   func(s *Settings, in *scanner)
	format func(s *Settings) string // "" unless given
	copy   func(to, from *Settings)
}

// optional makes the field of a setting that is nil unless given.
func optional[T int | int64 | uint64 | float64 | time.Duration | LeaderChoice](
	place func(*Settings) **T, scan func(*scanner) T, format func(T) string,
) field {
	return field{
		scan: func(s *Settings, in *scanner) { *place(s) = new(scan(in)) },
		format: func(s *Settings) string {
			if *place(s) == nil {
				return ""
			}
			return format(**place(s))
		},
		copy: func(to, from *Settings) { *place(to) = *place(from) },
	}
}

// word makes the field of a setting that is empty unless given.
func word[T ~string](place func(*Settings) *T, scan func(*scanner) string) field {
	return field{
		scan:   func(s *Settings, in *scanner) { *place(s) = T(scan(in)) },
		format: func(s *Settings) string { return string(*place(s)) },
		copy:   func(to, from *Settings) { *place(to) = *place(from) },
	}
}

func whole(place func(*Settings) **int, least, most uint64) field {
	return optional(place, func(in *scanner) int { return int(in.number("a whole number", least, most)) }, strconv.Itoa)
}

func timespan(place func(*Settings) **time.Duration, least, most time.Duration) field {
	return optional(place, func(in *scanner) time.Duration {
		d := in.duration(most)
		if d < least {
			in.fail(errors.New("0 is too short: give a duration such as 500ms, or leave the setting out"))
		}
		return d
	}, FormatDuration)
}
