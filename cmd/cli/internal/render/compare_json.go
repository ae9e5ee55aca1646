package render

import (
	"slices"
	"time"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// CompareDocument is the document of compare --json, and the source of compare --csv.
type CompareDocument struct {
	Format      int                `json:"format"`
	Title       string             `json:"title,omitempty"`
	OK          bool               `json:"ok"`
	Interrupted bool               `json:"interrupted"`
	Protocols   []comparedProtocol `json:"protocols"`
}

type comparedProtocol struct {
	Protocol  string `json:"protocol"`
	OK        bool   `json:"ok"`
	CannotRun string `json:"cannot_run,omitempty"`
	*comparedRun
	Paper  *paperFigures `json:"paper,omitempty"`
	Broken []Summary     `json:"further_failures,omitempty"`
}

// comparedRun adds to the fields of run --json.
type comparedRun struct {
	Summary
	Signature          wire.Scheme             `json:"signature,omitempty"`
	Load               int                     `json:"transaction_load"`
	TransactionLatency distribution            `json:"transaction_latency_ns"`
	MessagesPerView    float64                 `json:"messages_per_view"`
	BytesPerView       float64                 `json:"bytes_per_view"`
	BytesByScheme      map[wire.Scheme]float64 `json:"bytes_per_view_by_signature,omitempty"`
	Bounds             comparedBounds          `json:"bounds"`
}

type comparedBounds struct {
	Delay           time.Duration `json:"delay_ns"`
	Bound           time.Duration `json:"bound_ns"`
	CommitLatency   time.Duration `json:"commit_latency_ns"`
	BlockTime       time.Duration `json:"block_time_ns"`
	Gap             time.Duration `json:"gap_ns"`
	FaultyLeaders   int           `json:"faulty_leaders"`
	MessagesPerView int           `json:"messages_per_view,omitempty"`
}

type paperFigures struct {
	Delay   time.Duration          `json:"delay_ns"`
	Bound   time.Duration          `json:"bound_ns"`
	Figures map[string]paperFigure `json:"figures"`
}

type paperFigure struct {
	Measured      time.Duration `json:"measured_ns"`
	Bound         time.Duration `json:"bound_ns"`
	MeasuredUnits string        `json:"measured"`
	BoundUnits    string        `json:"bound"`
	Reproduce     string        `json:"reproduce"`
}

var paperFigureNames = [...]string{
	"good_case", "steady_state", "worst_case", "block_time", "gap_1_silent", "gap_2_silent", "gap_3_silent", "gap_1_attacking",
}

// NewCompareDocument turns a comparison into the document of compare --json.
func NewCompareDocument(c Comparison) CompareDocument {
	d := CompareDocument{Format: Format, OK: c.OK(), Interrupted: c.Interrupted, Protocols: []comparedProtocol{}}
	for i, row := range c.Rows {
		p, broken := comparedProtocol{Protocol: row.Spec.Name, OK: c.okAt(i)}, row.Broken
		if row.Refusal != nil {
			p.CannotRun = row.Refusal.Error()
		} else {
			d.Title, p.comparedRun = row.Report.Plan.Scenario.Title, newComparedRun(row)
		}
		if c.Latencies != nil {
			p.Paper, broken = newPaperFigures(c.Latencies[i]), slices.Concat(broken, c.Latencies[i].Broken)
		}
		for _, r := range broken {
			p.Broken = append(p.Broken, NewSummary(r))
		}
		d.Protocols = append(d.Protocols, p)
	}
	return d
}

func newComparedRun(row measure.Row) *comparedRun {
	b := row.Bounds
	return &comparedRun{
		Summary: NewSummary(row.Report), Signature: signatureOf(row.Report.Plan),
		Load: row.Loaded.Plan.Load, TransactionLatency: distributionOf(row.Loaded.TransactionLatency),
		MessagesPerView: row.MessagesPerView, BytesPerView: row.BytesPerView, BytesByScheme: row.BytesByScheme,
		Bounds: comparedBounds{
			Delay: b.Timing.Delay, Bound: b.Timing.Bound, CommitLatency: b.CommitLatency.At(b.Timing), BlockTime: b.BlockTime.At(b.Timing),
			Gap: b.Gap, FaultyLeaders: b.FaultyLeaders, MessagesPerView: b.MessagesPerView,
		},
	}
}

// signatureOf is empty for a protocol that does not sign.
func signatureOf(plan *scenario.Plan) wire.Scheme {
	if !plan.Spec.Signed {
		return ""
	}
	return plan.Signature
}

func newPaperFigures(l measure.Latency) *paperFigures {
	p := &paperFigures{Delay: l.Timing.Delay, Bound: l.Timing.Bound, Figures: map[string]paperFigure{}}
	for i, f := range [len(paperFigureNames)]measure.Figure{
		l.GoodCase, l.SteadyState, l.WorstCase, l.BlockTime, l.SilentGaps[0], l.SilentGaps[1], l.SilentGaps[2], l.AttackedGap,
	} {
		p.Figures[paperFigureNames[i]] = paperFigure{f.Measured, f.Bound, inUnits(f.Measured, l.Timing), inUnits(f.Bound, l.Timing), Reproduce(f.Scenario)}
	}
	return p
}
