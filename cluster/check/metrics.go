package check

import (
	"maps"

	"simplexlab/replica"
	"simplexlab/wire"
)

// Metrics measure what the correct parties did.
type Metrics struct {
	// CommitLatency has a sample for each block of a correct leader at each correct party.
	CommitLatency Histogram
	// DeliveryLatency ends later for the same blocks: when the party also has the bodies, and applies the block.
	DeliveryLatency Histogram
	// BlockTime runs from one correct leader's proposal to the next.
	BlockTime Histogram
	// TransactionLatency runs from submission to delivery, at each correct party.
	TransactionLatency Histogram

	Traffic  [wire.NumKinds]Traffic // sent to others
	Again    uint64                 // messages that were sent again
	Rejected uint64                 // messages that were ignored
	Reached  Reached
}

// Traffic counts messages and their bytes.
type Traffic struct{ Messages, Bytes uint64 }

// Reached counts the rarer things that a run went through.
type Reached struct {
	DisabledViews       uint64
	TwoPrepared         uint64 // views that prepared two blocks
	PreparedAndDisabled uint64 // views
	CatchUpVotes        uint64
	Fetches             uint64
	Syncs               uint64
}

// Metrics returns the measurements so far. They change as the run goes on.
func (c *Checker) Metrics() *Metrics { return &c.metrics }

// ForgetLatencies empties the histograms. No property is checked against them.
func (c *Checker) ForgetLatencies() {
	for _, h := range c.metrics.histograms() {
		*h = Histogram{}
	}
}

func (m *Metrics) histograms() [4]*Histogram {
	return [...]*Histogram{&m.CommitLatency, &m.DeliveryLatency, &m.BlockTime, &m.TransactionLatency}
}

// Views returns the latest view that a correct party has entered.
func (c *Checker) Views() wire.View { return c.history.front }

// Transactions counts the transactions that every running correct party has applied.
func (c *Checker) Transactions() uint64 {
	height := c.Height()
	for i := range c.parties {
		if p := &c.parties[i]; !p.Corrupt() && p.Height == height {
			var sum uint64
			for _, count := range p.applied {
				sum += count
			}
			return sum
		}
	}
	return 0
}

// Total adds up the traffic of all kinds.
func (m *Metrics) Total() Traffic {
	var total Traffic
	for _, t := range m.Traffic {
		total = Traffic{total.Messages + t.Messages, total.Bytes + t.Bytes}
	}
	return total
}

func (m *Metrics) count(e *replica.Event) {
	switch e.Kind {
	case replica.Sent:
		t, receivers := &m.Traffic[e.Packet.Kind], uint64(e.To.Len())
		t.Messages += receivers
		t.Bytes += receivers * uint64(len(e.Packet.Bytes))
		if e.Again {
			m.Again += receivers
		} else if e.Packet.Kind == wire.Fetch {
			m.Reached.Fetches++
		}
	case replica.Rejected:
		m.Rejected++
	case replica.Voted:
		if e.Rule == replica.RuleCatchUp {
			m.Reached.CatchUpVotes++
		}
	case replica.Synced:
		m.Reached.Syncs++
	default:
	}
}

// countOutcome takes an output that no correct party has had in the view before.
func (m *Metrics) countOutcome(v *viewRecord, kind replica.EventKind) {
	if v.partial {
		return
	}
	prepared, disabled := len(v.prepared), !v.disabled.Empty()
	if kind == replica.Disabled {
		m.Reached.DisabledViews++
	}
	if kind == replica.Prepared && prepared == 1 {
		m.Reached.TwoPrepared++
	}
	if kind == replica.Disabled && prepared > 0 || kind == replica.Prepared && prepared == 0 && disabled {
		m.Reached.PreparedAndDisabled++
	}
}

func (m Metrics) clone() Metrics {
	for _, h := range m.histograms() {
		h.buckets = maps.Clone(h.buckets)
	}
	return m
}
