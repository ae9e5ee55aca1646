package render

import (
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Format is the version of every JSON document that the commands print.
const Format = 1

// Summary is the document of run --json.
type Summary struct {
	Format   int           `json:"format"`
	Protocol string        `json:"protocol"`
	Tweaks   []string      `json:"tweaks,omitempty"`
	N        int           `json:"n"`
	F        int           `json:"f"`
	Net      scenario.Net  `json:"net"`
	Seed     uint64        `json:"seed"`
	Time     time.Duration `json:"time_ns"`

	OK             bool          `json:"ok"`
	Interrupted    bool          `json:"interrupted,omitempty"`
	Safety         bool          `json:"safety_guaranteed"`
	SafetyReason   string        `json:"safety_reason"`
	Liveness       bool          `json:"liveness_guaranteed"`
	LivenessReason string        `json:"liveness_reason"`
	Violations     []violation   `json:"violations"`
	Expectations   []expectation `json:"expectations"`
	Reproduce      string        `json:"reproduce,omitempty"`
	Waiting        []wait        `json:"waiting,omitempty"`
	Stopped        string        `json:"stopped,omitempty"`
	Skipped        []string      `json:"skipped,omitempty"`
	Estimated      bool          `json:"delays_estimated,omitempty"`
	RTTNotes       []string      `json:"rtt_notes,omitempty"`

	Height        uint64        `json:"height"`
	DisabledViews uint64        `json:"disabled_views"`
	Messages      uint64        `json:"messages"`
	Bytes         uint64        `json:"bytes"`
	Rejected      uint64        `json:"rejected"`
	Transactions  uint64        `json:"transactions"`
	Requests      requestCounts `json:"requests"`

	CommitLatency      distribution `json:"commit_latency_ns"`
	DeliveryLatency    distribution `json:"delivery_latency_ns"`
	BlockTime          distribution `json:"block_time_ns"`
	TransactionLatency distribution `json:"transaction_latency_ns"`

	Parties []party `json:"parties"`
}

type violation struct {
	Property check.Property `json:"property"`
	At       time.Duration  `json:"t"`
	View     wire.View      `json:"view"`
	Parties  []wire.Party   `json:"parties"`
	Blocks   []string       `json:"blocks"`
	Detail   string         `json:"detail"`
	Causes   []causeStep    `json:"causes,omitempty"`
}

type expectation struct {
	Text  string `json:"text"`
	Met   bool   `json:"met"`
	Found string `json:"found,omitempty"`
}

type wait struct {
	Parties []wire.Party `json:"parties"`
	View    wire.View    `json:"view"`
	For     string       `json:"for"`
}

type distribution struct {
	Min  time.Duration `json:"min"`
	Mean time.Duration `json:"mean"`
	P50  time.Duration `json:"p50"`
	P99  time.Duration `json:"p99"`
	Max  time.Duration `json:"max"`
}

func distributionOf(s check.Summary) distribution {
	return distribution{s.Min, s.Mean, s.P50, s.P99, s.Max}
}

type requestCounts struct {
	Waiting uint64 `json:"waiting"`
	Replied uint64 `json:"answered"`
	GivenUp uint64 `json:"given_up"`
	NoRoom  uint64 `json:"store_full"`
}

type party struct {
	ID     int       `json:"id"`
	Status string    `json:"status"`
	View   wire.View `json:"view"`
	Height uint64    `json:"height"`
	Head   string    `json:"head"`
	State  string    `json:"state"`
}

func status(p *check.Party) string {
	switch {
	case p.Corrupt():
		return "corrupt"
	case p.Crashed:
		return "crashed"
	}
	return "correct"
}

// NewSummary turns a report into the document of run --json.
func NewSummary(r *cluster.Report) Summary {
	plan, g := r.Plan, r.Guarantees
	s := Summary{
		Format: Format, Protocol: plan.Spec.Name, Tweaks: plan.Tweaks, N: plan.N, F: plan.F, Net: plan.Net, Seed: plan.Seed, Time: r.Time,
		OK: r.OK, Safety: g.Safety.Holds, SafetyReason: g.Safety.Reason, Liveness: g.Liveness.Holds, LivenessReason: g.Liveness.Reason,
		Violations: []violation{}, Expectations: []expectation{}, Stopped: r.Stopped, Skipped: r.Skipped, Estimated: plan.Estimated,
		RTTNotes: plan.RTTNotes, Height: r.Height, DisabledViews: r.Reached.DisabledViews, Messages: r.Total.Messages, Bytes: r.Total.Bytes,
		Rejected: r.Rejected, Transactions: r.Transactions, Requests: requestCounts(r.Requests), CommitLatency: distributionOf(r.CommitLatency),
		DeliveryLatency: distributionOf(r.DeliveryLatency), BlockTime: distributionOf(r.BlockTime), TransactionLatency: distributionOf(r.TransactionLatency),
	}
	for _, v := range r.Violations {
		blocks := []string{}
		for _, digest := range v.Blocks {
			blocks = append(blocks, digest.String())
		}
		s.Violations = append(s.Violations, violation{v.Property, v.At, v.View, slices.AppendSeq([]wire.Party{}, v.Parties.All()), blocks, v.Detail, nil})
		s.Reproduce = Reproduce(plan.Scenario)
	}
	for _, o := range r.Outcomes {
		s.Expectations = append(s.Expectations, expectation{o.Expectation.String(), o.Met, o.Found})
	}
	if r.Stall != nil {
		for _, w := range r.Stall.Waits {
			s.Waiting = append(s.Waiting, wait{slices.Collect(w.Parties.All()), w.View, w.For})
		}
	}
	for i, p := range r.Parties {
		s.Parties = append(s.Parties, party{i + 1, status(&p), p.View, p.Height, p.Head.String(), p.State.String()})
	}
	return s
}
