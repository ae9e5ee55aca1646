package cli

import (
	"fmt"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// printReport is the summary of run, for people.
func printReport(o *output, r *cluster.Report, interrupted bool) {
	if title := r.Plan.Scenario.Title; title != "" {
		o.printf("%s\n", scenario.Printable(title))
	}
	o.printf("%s  %s, for %s\n\n", r.Plan.Spec.Name, conditions(r.Plan), rounded(r.Time))
	o.table(figures(r))
	o.printf("\n")
	o.table(partyRows(r.Parties))
	o.printf("\n")
	o.table([][]string{guaranteeRow("safety", r.Guarantees.Safety), guaranteeRow("liveness", r.Guarantees.Liveness)})
	printTrouble(o, r)
	printVerdict(o, r, interrupted)
}

// conditions describes a plan's cluster and network in a line.
func conditions(plan *scenario.Plan) string {
	text := fmt.Sprintf("n=%d f=%d  %s  δ %s", plan.N, plan.F, plan.Net, rounded(plan.Timing().Delay))
	if plan.Estimated {
		text += " (estimated from coordinates)"
	}
	text += "  Δ " + rounded(plan.Bound)
	if plan.Spec.Signed {
		text += "  " + string(plan.Signature)
	}
	return fmt.Sprintf("%s  seed %d", text, plan.Seed)
}

func figures(r *cluster.Report) [][]string {
	rows := [][]string{
		{"height", fmt.Sprintf("%s, in %s with %s disabled", grouped(r.Height), counted(uint64(r.Views), "view"), grouped(r.Reached.DisabledViews))},
		{"commit latency", spread(r.CommitLatency)},
		{"block time", spread(r.BlockTime)},
	}
	if r.Transactions > 0 {
		rows = append(rows, []string{"transactions", grouped(r.Transactions)}, []string{"their latency", spread(r.TransactionLatency)})
	}
	traffic := grouped(r.Total.Messages) + " in " + byteSize(float64(r.Total.Bytes))
	if r.Again+r.Rejected > 0 {
		traffic += fmt.Sprintf("; %s sent again, %s ignored", grouped(r.Again), grouped(r.Rejected))
	}
	return append(rows, []string{"messages", traffic})
}

func spread(s check.Summary) string {
	if s.Samples == 0 {
		return "no sample"
	}
	return fmt.Sprintf("mean %s  min %s  p50 %s  p99 %s  max %s", rounded(s.Mean), rounded(s.Min), rounded(s.P50), rounded(s.P99), rounded(s.Max))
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
	return [...]string{state, grouped(uint64(p.View)), grouped(p.Height), p.Head.Short(), p.State.Short()}
}

func guaranteeRow(name string, g check.Guarantee) []string {
	if g.Holds {
		return []string{name, "guaranteed: " + g.Reason}
	}
	return []string{name, "NOT guaranteed: " + g.Reason}
}

func printTrouble(o *output, r *cluster.Report) {
	if r.Stall != nil {
		o.printf("\nStalled: nothing delivered since %s.\n", rounded(r.Stall.Since))
		for _, w := range r.Stall.Waits {
			o.printf("  %v in view %d: %s\n", w.Parties, w.View, w.For)
		}
	}
	if r.Stopped != "" {
		o.printf("\nStopped early at %s: %s.\n", rounded(r.Time), r.Stopped)
	}
	for _, v := range r.Violations {
		o.printf("\nViolation of %s at %v:\n  %s.\n", v.Property, v.At, v.Detail)
	}
	if len(r.Violations) > 0 {
		heading := "To reproduce it"
		if r.Plan.Net == scenario.Loopback {
			heading = "To try for it again (on loopback, timing differs from run to run)"
		}
		o.printf("\n%s:\n  %s\n", heading, scenario.Printable(reproduce(r.Plan.Scenario)))
	}
}

func printVerdict(o *output, r *cluster.Report, interrupted bool) {
	o.printf("\n")
	unmet := uint64(0)
	for _, outcome := range r.Outcomes {
		if outcome.Met {
			o.printf("met:      %v\n", outcome.Expectation)
		} else {
			o.printf("NOT met:  %v (%s)\n", outcome.Expectation, outcome.Found)
			unmet++
		}
	}
	switch violations := counted(uint64(len(r.Violations)), "violation"); {
	case interrupted:
		o.printf("INTERRUPTED, with %s so far\n", violations)
	case r.OK && len(r.Violations) > 0:
		o.printf("OK: safety broke, as expected\n")
	case r.OK:
		o.printf("OK: no property was violated\n")
	default:
		o.printf("FAILED: %s, %s not met\n", violations, counted(unmet, "expectation"))
	}
}
