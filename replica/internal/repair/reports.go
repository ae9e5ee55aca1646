package repair

import (
	"maps"
	"slices"

	"simplexlab/wire"
)

// maxReports is how many reports are remembered of each sender: one for each checkpoint that it can hold.
const maxReports = 1024

// Report is what parties must agree on about a checkpoint.
type Report struct {
	View   wire.View
	Block  wire.Digest
	Height uint64
	State  wire.Digest // of the snapshot's root
}

// ReportIn reads a Checkpoint message.
func ReportIn(m *wire.Message) Report {
	return Report{m.View, m.Value.Digest, m.State.Height, m.State.Hash}
}

// Message returns the Checkpoint message that makes this report.
func (r Report) Message() wire.Message {
	return wire.Message{
		Kind: wire.Checkpoint, View: r.View, Value: wire.Value{Digest: r.Block},
		State: &wire.State{Height: r.Height, Hash: r.State},
	}
}

// Reports counts who has reported which checkpoint. Each sender has its own share, so a liar can
// push out only its own words.
type Reports struct {
	by   map[Report]wire.Set
	said [][]Report // by party, oldest first
}

// NewReports returns an empty count for n parties.
func NewReports(n int) Reports { return Reports{map[Report]wire.Set{}, make([][]Report, n)} }

// Add notes a party's report, and returns all who have made it.
func (r *Reports) Add(from wire.Party, report Report) wire.Set {
	parties := r.by[report]
	if parties.Has(from) {
		return parties
	}
	said := r.said[from-1]
	if len(said) == maxReports {
		if rest := r.by[said[0]].Without(from); rest.Empty() {
			delete(r.by, said[0])
		} else {
			r.by[said[0]] = rest
		}
		said = said[1:]
	}
	parties.Add(from)
	r.by[report], r.said[from-1] = parties, append(said, report)
	return parties
}

// By returns the parties that have made a report.
func (r *Reports) By(report Report) wire.Set { return r.by[report] }

// Of returns a party's latest report for a view, or the zero Report.
func (r *Reports) Of(p wire.Party, view wire.View) Report {
	for _, report := range slices.Backward(r.said[p-1]) {
		if report.View == view {
			return report
		}
	}
	return Report{}
}

// Len counts the different reports.
func (r *Reports) Len() int { return len(r.by) }

// Forget drops the reports for the views up to floor.
func (r *Reports) Forget(floor wire.View) {
	maps.DeleteFunc(r.by, func(report Report, _ wire.Set) bool { return report.View <= floor })
	for i, said := range r.said {
		r.said[i] = slices.DeleteFunc(said, func(report Report) bool { return report.View <= floor })
	}
}

// Clone returns an independent copy.
func (r *Reports) Clone() Reports {
	clone := Reports{maps.Clone(r.by), slices.Clone(r.said)}
	for i, said := range r.said {
		clone.said[i] = slices.Clone(said)
	}
	return clone
}
