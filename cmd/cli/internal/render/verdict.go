package render

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// The functions of this file put a run's verdict into words, for every command that reports on runs.

// problems says why a run has failed, in one sentence or more.
func problems(r *cluster.Report) []string {
	var list []string
	for _, v := range r.Violations {
		list = append(list, fmt.Sprintf("violation of %s at %v: %s", v.Property, v.At, v.Detail))
	}
	if r.Stopped != "" {
		list = append(list, fmt.Sprintf("stopped early at %s: %s", Rounded(r.Time), r.Stopped))
	}
	for _, o := range r.Outcomes {
		if !o.Met {
			list = append(list, fmt.Sprintf("not met: %v (%s)", o.Expectation, o.Found))
		}
	}
	if len(list) == 0 {
		return []string{"the run failed"}
	}
	return list
}

// caveats lists what a reader must know before taking a run without a failure for a healthy one.
func caveats(r *cluster.Report) []string {
	var list []string
	if r.OK && len(r.Violations) > 0 {
		list = append(list, "safety broke, as expected")
	}
	if r.Stall != nil {
		list = append(list, stall(r))
	} else if tooShort(r) {
		list = append(list, "too short to commit anything")
	}
	return list
}

// stall says that the chain is stalled, and for whom if some parties go on.
func stall(r *cluster.Report) string {
	var stalled wire.Set
	for _, w := range r.Stall.Waits {
		stalled = stalled.Union(w.Parties)
	}
	for i, p := range r.Parties {
		if !p.Corrupt() && !p.Crashed && !p.Paused && !stalled.Has(wire.Party(i+1)) {
			return fmt.Sprintf("the chain is stalled at %v", stalled)
		}
	}
	return "the chain is stalled"
}

// tooShort reports whether a run that has committed nothing ended before that could be called a stall.
func tooShort(r *cluster.Report) bool {
	delivered := slices.ContainsFunc(r.Parties, func(p check.Party) bool { return !p.Corrupt() && p.Height > 0 })
	return !delivered && r.CommitLatency.Samples == 0 && r.Stall == nil
}

// Warnings keeps a fault that never happened from passing for one that was survived.
func Warnings(r *cluster.Report) []string {
	var list []string
	for _, action := range r.Plan.Scenario.Script {
		if action.When.Time > r.Plan.Duration && action.Verb != scenario.Say {
			list = append(list, fmt.Sprintf("the run ends at %v, before %q: give a longer --duration", r.Plan.Duration, action))
			break
		}
	}
	for _, skipped := range r.Skipped {
		list = append(list, "skipped "+skipped)
	}
	if r.Requests.NoRoom > 0 {
		list = append(list, fmt.Sprintf("the store was full for %s, which wrote nothing", Counted(r.Requests.NoRoom, "request")))
	}
	return list
}

// tweakMark keeps a changed protocol from being taken for the paper's.
func tweakMark(tweaks []string) string {
	return "TWEAKED: " + scenario.Printable(strings.Join(tweaks, ", "))
}

func printTweaks(o *Page, tweaks []string) {
	if len(tweaks) > 0 {
		o.Paragraph("  ", tweakMark(tweaks)+". It is judged as if the paper's promises still held.")
	}
}
