package render

import (
	"encoding/csv"
	"strconv"
	"strings"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

type csvCell struct{ column, text string }

// CompareCSV prints a header, and a row for each protocol.
func CompareCSV(o *Page, d CompareDocument) error {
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
