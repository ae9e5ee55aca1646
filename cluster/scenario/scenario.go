// Package scenario owns what a user asks for: the settings, the action language, expectations,
// scenario files and the built-in lessons.
//
// A [Scenario] is what was written, with defaults left open, so that it can be saved, shrunk or tried
// under another protocol. [Scenario.Resolve] checks it and fills in the defaults, giving the [Plan]
// that a cluster runs.
//
// This package is the language. The shapes of a file are in internal/scenariofile, and the round trips
// between regions in internal/region.
package scenario

import (
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Scenario is a run as a user describes it.
type Scenario struct {
	Title, About string
	Settings     Settings
	Script       []Action
	Expect       []Expectation
	OpenAt       Moment // where the dashboard opens the run; it has no View, and zero is the start

	source *source // nil unless read from a file
}

// Net names a network.
type Net string

// The two networks.
const (
	Memory   Net = "memory"
	Loopback Net = "loopback"
)

// Plan is a scenario that has been checked, with every default filled in. It never changes.
type Plan struct {
	Scenario Scenario // as given

	Protocol  va.Protocol
	Spec      va.Spec
	Tweaks    []string // those that hold; Protocol has them applied
	N, F      int
	Net       Net
	Signature wire.Scheme
	Leaders   Leaders
	Seed      uint64

	Delay     time.Duration     // of every link; with regions, of the slowest
	Delays    [][]time.Duration // with regions: by sender and receiver, counting from 0
	Regions   []string          // with regions: of each party
	Estimated bool              // Delays come from coordinates, not from measurements
	RTTNotes  []string          // what was chosen or assumed in reading the rtt file, for the user to see
	Jitter    time.Duration
	Bandwidth int64 // bytes a second that each party can send; 0 for no limit
	Bound     time.Duration
	Timeout   time.Duration
	Duration  time.Duration
	Lag       time.Duration // the paper's T; 0 unless the protocol is synchronous
	BlockSize int           // the most bytes of transactions that a correct leader puts in a block

	Load    int     // transactions a second
	Payload int     // bytes of key and value in a generated transaction
	Speed   float64 // of the run's clock against the wall clock, in the dashboard
}

// LinkDelay returns what a message from one party to another takes, before jitter and faults.
func (p *Plan) LinkDelay(from, to wire.Party) time.Duration {
	if p.Delays == nil {
		return p.Delay
	}
	return p.Delays[from-1][to-1]
}

// Timing returns δ, as the slowest link with its jitter, and Δ.
func (p *Plan) Timing() va.Timing { return va.Timing{Delay: p.Delay + p.Jitter, Bound: p.Bound} }

// Parties returns p1..pn.
func (p *Plan) Parties() wire.Set { return wire.FirstN(p.N) }

// Printable returns text that is safe to write to a terminal, on one line. Control characters (line
// breaks among them), bidirectional overrides and bytes that are not UTF-8 become escapes like \x1b.
func Printable(text string) string { return prose.Printable(text) }
