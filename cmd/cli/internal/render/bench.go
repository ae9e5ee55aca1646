package render

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"simplexlab/cluster/measure"
	"simplexlab/cluster/scenario"
)

// BenchName names the protocol of a run, with its signature scheme.
func BenchName(plan *scenario.Plan) string {
	return strings.TrimSpace(plan.Spec.Name + " " + string(signatureOf(plan)))
}

// BenchLoad describes the transactions of a run.
func BenchLoad(plan *scenario.Plan) string {
	switch plan.Load {
	case 0:
		return "empty blocks"
	case measure.SaturatingLoad:
		return fmt.Sprintf("a saturating load of %d-byte transactions", plan.Payload)
	}
	return fmt.Sprintf("%s a second offered, of %d bytes", Counted(uint64(plan.Load), "transaction"), plan.Payload)
}

// Bench is the result of bench, for people.
func Bench(o *Page, speeds []measure.Speed, ok, interrupted bool) {
	if len(speeds) > 0 {
		plan := speeds[0].Report.Plan
		o.Paragraph("", fmt.Sprintf("n=%d f=%d  %s  δ %s  %s a run, on %s (%s/%s)", plan.N, plan.F, plan.Net, Rounded(plan.Timing().Delay),
			Rounded(plan.Duration), Counted(uint64(runtime.GOMAXPROCS(0)), "core"), runtime.GOOS, runtime.GOARCH))
		for rest := speeds; len(rest) > 0; {
			end := slices.IndexFunc(rest, func(s measure.Speed) bool { return s.Report.Plan.Load != rest[0].Report.Plan.Load })
			if end < 0 {
				end = len(rest)
			}
			printSameLoad(o, rest[:end])
			rest = rest[end:]
		}
		o.Printf("\n")
		for _, note := range benchNotes(speeds) {
			o.Paragraph("", note)
		}
		for _, s := range speeds {
			if len(s.Report.Violations) > 0 {
				o.Printf("\n%s, %s\n", BenchName(s.Report.Plan), BenchLoad(s.Report.Plan))
				printFirstViolation(o, s.Report)
			}
		}
		o.Printf("\n")
	}
	switch {
	case interrupted:
		o.Printf("INTERRUPTED, with %s measured\n", Counted(uint64(len(speeds)), "run"))
	case ok:
		o.Printf("OK: no property was violated\n")
	default:
		o.Printf("FAILED: a property was violated\n")
	}
}

// benchFigure is one line of the table, which has a column for each run.
type benchFigure struct {
	name  string
	shown bool
	cell  func(measure.Speed) string
}

func printSameLoad(o *Page, speeds []measure.Speed) {
	plan := speeds[0].Report.Plan
	o.Printf("\nWith %s\n", BenchLoad(plan))
	var table [][]string
	for _, figure := range benchFigures(plan.Load > 0, slices.ContainsFunc(speeds, func(s measure.Speed) bool { return s.Floor != nil })) {
		if !figure.shown {
			continue
		}
		row := []string{"  " + figure.name}
		for _, s := range speeds {
			row = append(row, figure.cell(s))
		}
		table = append(table, row)
	}
	o.Table(table)
}

func benchFigures(loaded, floored bool) []benchFigure {
	type speed = measure.Speed
	ifBlocks := func(s speed, text string) string {
		if s.Blocks == 0 {
			return noFigure
		}
		return text
	}
	ifFloor := func(cell func(speed) string) func(speed) string {
		return func(s speed) string {
			if s.Floor == nil {
				return noFigure
			}
			return cell(s)
		}
	}
	return []benchFigure{
		{"protocol", true, func(s speed) string { return s.Report.Plan.Spec.Name }},
		{"signature", true, func(s speed) string { return string(cmp.Or(signatureOf(s.Report.Plan), "none")) }},
		{"blocks a second", true, func(s speed) string { return wholeNumber(s.PerSecond(s.Blocks)) }},
		{"transactions a second", loaded, func(s speed) string { return wholeNumber(s.PerSecond(s.Transactions)) }},
		{"commit latency p50", true, func(s speed) string { return sampled(s.Report.CommitLatency, s.Report.CommitLatency.P50) }},
		{"commit latency p99", true, func(s speed) string { return sampled(s.Report.CommitLatency, s.Report.CommitLatency.P99) }},
		{"transaction latency p50", loaded, func(s speed) string { return sampled(s.Report.TransactionLatency, s.Report.TransactionLatency.P50) }},
		{"transaction latency p99", loaded, func(s speed) string { return sampled(s.Report.TransactionLatency, s.Report.TransactionLatency.P99) }},
		{"CPU per block", true, func(s speed) string { return ifBlocks(s, Rounded(cpuPerBlock(s))) }},
		{"  consensus signatures", true, func(s speed) string { return ifBlocks(s, signatureCell(s, s.Consensus)) }},
		{"  client signatures", loaded, func(s speed) string { return ifBlocks(s, signatureCell(s, s.Clients)) }},
		{"cores kept busy", true, func(s speed) string { return fmt.Sprintf("%.1f", s.BusyCores()) }},
		{"bytes per block", true, func(s speed) string { return ifBlocks(s, ByteSize(s.PerBlock(s.Bytes))) }},
		{"writes per block", floored, func(s speed) string { return ifBlocks(s, wholeNumber(s.PerBlock(s.Writes))) }},
		{"floor, blocks a second", floored, ifFloor(func(s speed) string { return wholeNumber(s.Floor.BlocksPerSecond) })},
		{"ratio to the floor", floored, ifFloor(func(s speed) string { return fmt.Sprintf("%.2f", floorRatio(s)) })},
	}
}

func signatureCell(s measure.Speed, cost measure.SignatureCost) string {
	if cost.CPU == 0 {
		return "none"
	}
	return Rounded(time.Duration(s.PerBlock(uint64(cost.CPU))))
}

func cpuPerBlock(s measure.Speed) time.Duration { return time.Duration(s.PerBlock(uint64(s.CPU))) }
func floorRatio(s measure.Speed) float64        { return s.PerSecond(s.Blocks) / s.Floor.BlocksPerSecond }

func benchNotes(speeds []measure.Speed) []string {
	const fewBlocks = 20
	notes := []string{"CPU and bytes are those of all parties together, and CPU includes the checks. " +
		"Its parts for signatures are counts, at the price of one on this machine. Clients sign with Ed25519 under every protocol. " +
		"Other work on this machine lowers the rates, and shows as fewer cores kept busy."}
	if speeds[0].Report.Plan.Net == scenario.Memory {
		notes = append(notes, "Rates are per second of wall time, but latencies and --load go by the virtual clock. "+
			"On the memory network parties share the work of checking signatures, so use loopback to see what those cost.")
	}
	if slices.ContainsFunc(speeds, func(s measure.Speed) bool { return s.Blocks < fewBlocks }) {
		notes = append(notes, fmt.Sprintf("A run delivered fewer than %d blocks, so its figures are rough: give a longer --duration.", fewBlocks))
	}
	for _, s := range speeds {
		name := BenchName(s.Report.Plan) + ", " + BenchLoad(s.Report.Plan)
		if g := s.Report.Guarantees; !g.Safety.Holds {
			notes = append(notes, fmt.Sprintf("%s: safety was not guaranteed: %s.", name, g.Safety.Reason))
		} else if !g.Liveness.Holds {
			notes = append(notes, fmt.Sprintf("%s: liveness was not guaranteed: %s.", name, g.Liveness.Reason))
		}
		if s.Report.Stopped != "" {
			notes = append(notes, fmt.Sprintf("%s: stopped early: %s.", name, s.Report.Stopped))
		}
	}
	return notes
}
