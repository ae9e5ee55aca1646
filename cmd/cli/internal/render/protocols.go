package render

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// Protocols lists the protocols, with their limits and bounds.
func Protocols(o *Page, protocols []va.Protocol) {
	limits := [][]string{{"protocol", "needs", "timeout", "commit", "worst", "block time", "also"}}
	var about [][]string
	for _, p := range protocols {
		s := p.Spec()
		limits = append(limits, []string{
			s.Name, fmt.Sprintf("n ≥ %df+1", s.Resilience), s.Timeout().String(),
			s.GoodCase().String(), s.WorstCase().String(), s.BlockTime().String(), traits(s),
		})
		about = append(about, []string{s.Name, s.About})
	}
	o.Table(limits)
	o.Printf("\n")
	o.Table(about)
	o.Printf("\nδ is what a message takes, and Δ what it may take at most. \"commit\" is the time\n" +
		"from proposal to commit without faults, and \"worst\" its bound under attack.\n" +
		"'simplexlab protocols NAME' prints the rules of one.\n")
}

func traits(s va.Spec) string {
	var words []string
	if s.Signed {
		words = append(words, "signed")
	}
	if s.Synchronous() {
		words = append(words, "needs synchrony")
	}
	return strings.Join(words, ", ")
}

// Rules prints the rules, thresholds and guards of a plan's protocol.
func Rules(o *Page, plan *scenario.Plan) {
	table := va.Describe(plan.Protocol, plan.N, plan.F)
	o.Paragraph("  ", fmt.Sprintf("%s  n=%d f=%d  %s", plan.Spec.Name, plan.N, plan.F, plan.Spec.About))
	printTweaks(o, plan.Tweaks)

	rows := [][]string{{"rule", "at", "upon", "the party will"}}
	for _, rule := range table.Rules {
		at, does := "", rule.Means
		if rule.Threshold > 0 {
			at = fmt.Sprint(rule.Threshold)
		}
		if rule.Threshold != rule.Original {
			does = fmt.Sprintf("TWEAKED from %d: %s", rule.Original, does)
		}
		rows = append(rows, []string{rule.Name, at, rule.Upon, removedMark(rule.Removed) + does})
	}
	o.Printf("\n")
	printWrapped(o, rows)

	rows = [][]string{{"guard", "requires that"}}
	for _, guard := range table.Guards {
		text := removedMark(guard.Removed) + guard.Means
		if rules := table.RulesWith(guard.Name); len(rules) > 0 {
			text += " (in " + strings.Join(rules, ", ") + ")"
		}
		rows = append(rows, []string{guard.Name, text})
	}
	rows = append(rows, []string{"", ""}, []string{"Generic Simplex", "in every view"})
	for _, rule := range plan.ConsensusRules() {
		rows = append(rows, []string{rule.Name, removedMark(rule.Removed) + rule.Means})
	}
	o.Printf("\n")
	printWrapped(o, rows)

	o.Printf("\n")
	o.Paragraph("", "x is a block, and ⊥ is no block. Change a threshold with --tweak 'RULE at n-f-1', or remove anything above "+
		"with --tweak 'without NAME'. To see what each is for:")
	o.Printf("  %s verify --weaken --protocol %s\n", ProgramFor(plan.Scenario), ShellWord(plan.Spec.Name))
}

func removedMark(removed bool) string {
	if removed {
		return "REMOVED: "
	}
	return ""
}

// printWrapped prints a table whose last column goes on in the next line where it would leave the page.
func printWrapped(o *Page, rows [][]string) {
	const narrowest = 20
	last, room := len(rows[0])-1, Width
	for column := range last {
		widest := 0
		for _, row := range rows {
			row[column] = scenario.Printable(row[column])
			widest = max(widest, ansi.StringWidth(row[column]))
		}
		room -= widest + 2
	}
	var lines [][]string
	for _, row := range rows {
		line := make([]string, last+1)
		copy(line, row[:last])
		for i, word := range strings.Fields(scenario.Printable(row[last])) {
			if i > 0 && ansi.StringWidth(line[last]+word) > max(room, narrowest) {
				lines, line = append(lines, line), make([]string, last+1)
			}
			line[last] += word + " "
		}
		lines = append(lines, line)
	}
	o.Table(lines)
}
