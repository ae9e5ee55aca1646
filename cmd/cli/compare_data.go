package cli

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"time"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// compareDocument is the document of compare --json, and the source of compare --csv.
type compareDocument struct {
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
	Broken []summary     `json:"further_failures,omitempty"`
}

// comparedRun adds to the fields of run --json.
type comparedRun struct {
	summary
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

func newCompareDocument(c comparison) compareDocument {
	d := compareDocument{Format: jsonFormat, OK: c.ok(), Interrupted: c.interrupted, Protocols: []comparedProtocol{}}
	for i, row := range c.rows {
		p, broken := comparedProtocol{Protocol: row.Spec.Name, OK: c.okAt(i)}, row.Broken
		if row.Refusal != nil {
			p.CannotRun = row.Refusal.Error()
		} else {
			d.Title, p.comparedRun = row.Report.Plan.Scenario.Title, newComparedRun(row)
		}
		if c.latencies != nil {
			p.Paper, broken = newPaperFigures(c.latencies[i]), slices.Concat(broken, c.latencies[i].Broken)
		}
		for _, r := range broken {
			p.Broken = append(p.Broken, newSummary(r))
		}
		d.Protocols = append(d.Protocols, p)
	}
	return d
}

func newComparedRun(row measure.Row) *comparedRun {
	b := row.Bounds
	return &comparedRun{
		summary: newSummary(row.Report), Signature: signatureOf(row.Report.Plan),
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
		p.Figures[paperFigureNames[i]] = paperFigure{f.Measured, f.Bound, inUnits(f.Measured, l.Timing), inUnits(f.Bound, l.Timing), reproduce(f.Scenario)}
	}
	return p
}

type csvCell struct{ column, text string }

func printCompareCSV(o *output, d compareDocument) error {
	var records [][]string
	for _, p := range d.Protocols {
		var columns, texts []string
		for _, cell := range csvCells(d.Title, p) {
			columns, texts = append(columns, cell.column), append(texts, cell.text)
		}
		if records == nil {
			records = append(records, columns)
		}
		records = append(records, texts)
	}
	return csv.NewWriter(o).WriteAll(records)
}

func csvCells(title string, p comparedProtocol) []csvCell {
	cells := []csvCell{
		{"protocol", csvText(p.Protocol)}, {"scenario", csvText(title)}, {"ok", strconv.FormatBool(p.OK)}, {"cannot_run", csvText(p.CannotRun)},
	}
	if p.comparedRun != nil {
		cells = append(cells, csvRunCells(p.comparedRun)...)
	} else {
		for _, cell := range csvRunCells(&comparedRun{}) {
			cells = append(cells, csvCell{column: cell.column})
		}
	}
	if p.Paper != nil {
		cells = append(cells, csvCell{"paper_delay_ms", csvMillis(p.Paper.Delay)}, csvCell{"paper_bound_ms", csvMillis(p.Paper.Bound)})
		for _, name := range paperFigureNames {
			f := p.Paper.Figures[name]
			cells = append(cells, csvCell{"paper_" + name + "_ms", csvMillis(f.Measured)}, csvCell{"paper_" + name + "_bound_ms", csvMillis(f.Bound)})
		}
	}
	return cells
}

func csvRunCells(r *comparedRun) []csvCell {
	cells := []csvCell{
		{"n", strconv.Itoa(r.N)}, {"f", strconv.Itoa(r.F)}, {"signature", string(r.Signature)},
		{"safety_guaranteed", strconv.FormatBool(r.Safety)}, {"liveness_guaranteed", strconv.FormatBool(r.Liveness)},
		{"violations", strconv.Itoa(len(r.Violations))},
		{"height", strconv.FormatUint(r.Height, 10)}, {"disabled_views", strconv.FormatUint(r.DisabledViews, 10)},
		{"commit_latency_mean_ms", csvMillis(r.CommitLatency.Mean)}, {"commit_latency_max_ms", csvMillis(r.CommitLatency.Max)},
		{"commit_latency_bound_ms", csvMillis(r.Bounds.CommitLatency)},
		{"block_time_mean_ms", csvMillis(r.BlockTime.Mean)}, {"block_time_bound_ms", csvMillis(r.Bounds.BlockTime)},
		{"gap_max_ms", csvMillis(r.BlockTime.Max)}, {"gap_bound_ms", csvMillis(r.Bounds.Gap)}, {"faulty_leaders", strconv.Itoa(r.Bounds.FaultyLeaders)},
		{"transaction_latency_mean_ms", csvMillis(r.TransactionLatency.Mean)}, {"transaction_latency_p99_ms", csvMillis(r.TransactionLatency.P99)},
		{"messages_per_view", csvFigure(r.MessagesPerView, 1)}, {"messages_per_view_bound", csvFigure(float64(r.Bounds.MessagesPerView), 0)},
		{"bytes_per_view", csvFigure(r.BytesPerView, 0)},
	}
	for _, scheme := range wire.Schemes() {
		cells = append(cells, csvCell{"bytes_per_view_" + string(scheme), csvFigure(r.BytesByScheme[scheme], 0)})
	}
	return cells
}

// csvFigure leaves the cell empty if there is no figure, so that a spreadsheet does not average a 0 in.
func csvFigure(x float64, decimals int) string {
	if x == 0 {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func csvMillis(d time.Duration) string { return csvFigure(float64(d)/float64(time.Millisecond), -1) }

// csvText puts an apostrophe before text that a spreadsheet would run as a formula.
func csvText(text string) string {
	text = scenario.Printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
