package render

import (
	"fmt"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/cause"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// Run is the summary of run, for people.
func Run(o *Page, r *cluster.Report, causes []cause.Story, interrupted bool) {
	if title := r.Plan.Scenario.Title; title != "" {
		o.Printf("%s\n", scenario.Printable(title))
	}
	o.Printf("%s  %s, for %s\n", r.Plan.Spec.Name, conditions(r.Plan), Rounded(r.Time))
	printTweaks(o, r.Plan.Tweaks)
	printRTTNotes(o, r.Plan)
	o.Printf("\n")
	o.Table(figures(r))
	o.Printf("\n")
	o.Table(partyRows(r.Parties))
	o.Printf("\n")
	o.Table([][]string{guaranteeRow("safety", r.Guarantees.Safety), guaranteeRow("liveness", r.Guarantees.Liveness)})
	printTrouble(o, r, causes)
	printVerdict(o, r, interrupted)
}

// printRTTNotes says what was chosen or assumed in reading a table of round trips.
func printRTTNotes(o *Page, plan *scenario.Plan) {
	for _, note := range plan.RTTNotes {
		o.Printf("rtt: %s\n", note)
	}
}

// conditions describes a plan's cluster and network in a line.
func conditions(plan *scenario.Plan) string {
	text := fmt.Sprintf("n=%d f=%d  %s  δ %s", plan.N, plan.F, plan.Net, Rounded(plan.Timing().Delay))
	if plan.Estimated {
		text += " (estimated from coordinates)"
	}
	text += "  Δ " + Rounded(plan.Bound)
	if plan.Spec.Signed {
		text += "  " + string(plan.Signature)
	}
	return fmt.Sprintf("%s  seed %d", text, plan.Seed)
}

func figures(r *cluster.Report) [][]string {
	rows := [][]string{
		{"height", fmt.Sprintf("%s, in %s with %s disabled", Grouped(r.Height), Counted(uint64(r.Views), "view"), Grouped(r.Reached.DisabledViews))},
		{"commit latency", spread(r.CommitLatency)},
		{"delivery latency", spread(r.DeliveryLatency)},
		{"block time", spread(r.BlockTime)},
	}
	if r.Transactions > 0 {
		rows = append(rows, []string{"transactions", applied(r)}, []string{"their latency", spread(r.TransactionLatency)})
	}
	if q := r.Requests; q != (cluster.RequestCounts{}) {
		rows = append(rows, []string{"requests", fmt.Sprintf("%s answered, %s given up, %s waiting", Grouped(q.Replied), Grouped(q.GivenUp), Grouped(q.Waiting))})
	}
	traffic := Grouped(r.Total.Messages) + " in " + ByteSize(float64(r.Total.Bytes))
	if r.Again+r.Rejected > 0 {
		traffic += fmt.Sprintf("; %s sent again, %s ignored", Grouped(r.Again), Grouped(r.Rejected))
	}
	return append(rows, []string{"messages", traffic})
}

// applied counts the transactions, and says so if they fall well short of the load. The last few
// blocks are always still on their way, so a short run gets no such remark.
func applied(r *cluster.Report) string {
	offered := float64(r.Plan.Load) * r.Time.Seconds()
	onTheirWay := float64(r.Plan.Load) * r.Plan.Timeout.Seconds()
	if float64(r.Transactions)+onTheirWay >= 0.9*offered {
		return Grouped(r.Transactions)
	}
	return fmt.Sprintf("%s of the %s that the load offered", Grouped(r.Transactions), Grouped(uint64(offered)))
}

func spread(s check.Summary) string {
	if s.Samples == 0 {
		return "no sample"
	}
	return fmt.Sprintf("mean %s  min %s  p50 %s  p99 %s  max %s", Rounded(s.Mean), Rounded(s.Min), Rounded(s.P50), Rounded(s.P99), Rounded(s.Max))
}

// partyRows gives neighbours that are alike one row.
func partyRows(parties []check.Party) [][]string {
	rows := [][]string{{"party", "status", "view", "height", "head", "state"}}
	first := 0
	for i := range parties {
		cells := partyCells(&parties[i])
		if i+1 < len(parties) && len(parties) > 8 && cells == partyCells(&parties[i+1]) {
			continue
		}
		name := wire.Party(i + 1).String()
		if first < i {
			name = wire.Party(first+1).String() + "-" + name
		}
		rows, first = append(rows, append([]string{name}, cells[:]...)), i+1
	}
	return rows
}

func partyCells(p *check.Party) [5]string {
	state := status(p)
	if p.Strategy != "" {
		state += ": " + string(p.Strategy)
	} else if p.Amnesia {
		state += ": amnesia"
	}
	if p.Corrupt() && p.Crashed {
		state += ", crashed"
	}
	if p.Paused {
		state += ", paused"
	}
	if p.Slow > 0 {
		state += ", slow"
	}
	if p.Skew != 0 {
		state += ", skewed"
	}
	return [...]string{state, Grouped(uint64(p.View)), Grouped(p.Height), p.Head.Short(), p.State.Short()}
}

func guaranteeRow(name string, g check.Guarantee) []string {
	if g.Holds {
		return []string{name, "guaranteed: " + g.Reason}
	}
	return []string{name, "NOT guaranteed: " + g.Reason}
}

func printTrouble(o *Page, r *cluster.Report, causes []cause.Story) {
	if r.Stall != nil {
		o.Printf("\nStalled: nothing delivered since %s.\n", Rounded(r.Stall.Since))
		for _, w := range r.Stall.Waits {
			o.Printf("  %v in view %d: %s\n", w.Parties, w.View, w.For)
		}
	}
	if r.Stopped != "" {
		o.Printf("\nStopped early at %s: %s.\n", Rounded(r.Time), r.Stopped)
	}
	for i, v := range r.Violations {
		o.Printf("\nViolation of %s at %v:\n  %s.\n", v.Property, v.At, v.Detail)
		if i < len(causes) {
			printCauses(o, causes[i], causes[:i])
		}
	}
	if len(r.Violations) > 0 {
		heading := "To reproduce it"
		if r.Plan.Net == scenario.Loopback {
			heading = "To try for it again (on loopback, timing differs from run to run)"
		}
		o.Printf("\n%s:\n  %s\n", heading, Reproduce(r.Plan.Scenario))
	}
}

func printVerdict(o *Page, r *cluster.Report, interrupted bool) {
	o.Printf("\n")
	unmet := uint64(0)
	for _, outcome := range r.Outcomes {
		if outcome.Met {
			o.Printf("met:      %v\n", outcome.Expectation)
		} else {
			o.Printf("NOT met:  %v (%s)\n", outcome.Expectation, outcome.Found)
			unmet++
		}
	}
	switch violations := Counted(uint64(len(r.Violations)), "violation"); {
	case interrupted:
		o.Printf("INTERRUPTED, with %s so far\n", violations)
	case r.OK && len(r.Violations) > 0:
		o.Printf("OK: %s\n", strings.Join(caveats(r), ", and "))
	case r.OK && r.Stall != nil:
		o.Printf("STALLED: no property was violated, but %s\n", stall(r))
	case r.OK && tooShort(r):
		o.Printf("OK: no property was violated, but the run was too short to commit anything: give a longer --duration\n")
	case r.OK:
		o.Printf("OK: no property was violated\n")
	case r.Stopped != "":
		o.Printf("FAILED: stopped early at a limit, with %s and %s not met\n", violations, Counted(unmet, "expectation"))
	default:
		o.Printf("FAILED: %s, %s not met\n", violations, Counted(unmet, "expectation"))
	}
}
