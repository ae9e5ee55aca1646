// Package verify gives a proof or an attack for a protocol as the settings describe it, tweaks
// included. Package search does the searching. This one turns each counterexample into a scenario,
// which drives a real cluster through its steps, and tries the weakenings of a protocol.
package verify

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/replica/va/search"
)

// Job is one search, or with [Job.Weaken] one for each part of the protocol.
type Job struct {
	Settings  scenario.Settings // only the protocol, n, f and the tweaks matter
	Protocols []va.Protocol     // among which the settings choose
	Values    int               // valid blocks in play; 0 for [search.DefaultValues]
	Memory    int64             // bytes; 0 for [search.DefaultMemory]
}

// Progress is how far a job has come. It may be read while the job runs.
type Progress = search.Progress

// Report is what a search has found. Only its Proved says that the properties hold.
type Report struct {
	Plan *scenario.Plan
	search.Result
	Failures []Failure // for each of Result.Broken
}

// Failure is a broken property.
type Failure struct {
	*search.Counterexample
	Scenario scenario.Scenario // the steps, with a caption for each
	Shown    bool              // a cluster has run the scenario, and has ended as the counterexample does
}

// Plan checks the job's settings.
func (j Job) Plan() (*scenario.Plan, error) {
	s := j.Settings
	return scenario.Scenario{Settings: scenario.Settings{Protocol: s.Protocol, N: s.N, F: s.F, Tweaks: s.Tweaks}}.Resolve(j.Protocols)
}

// Skipped is a protocol that the settings do not fit.
type Skipped struct{ Protocol, Reason string }

// ForEachProtocol returns the job itself if it names a protocol. With none or "all", it returns a job
// for each protocol that is safe at the size and has what the tweaks name. There is at least one.
func (j Job) ForEachProtocol() (jobs []Job, skipped []Skipped, err error) {
	if name := j.Settings.Protocol; name != "" && name != "all" {
		_, err := j.Plan()
		return []Job{j}, nil, err
	}
	for _, p := range j.Protocols {
		j.Settings.Protocol = p.Spec().Name
		_, misfit := j.Plan()
		if err = cmp.Or(err, misfit); misfit == nil {
			jobs = append(jobs, j)
			continue
		}
		// The advice that follows the reason is for someone who has chosen this protocol.
		reason, _, _ := strings.Cut(strings.TrimPrefix(misfit.Error(), "tweak: "), ": ")
		skipped = append(skipped, Skipped{j.Settings.Protocol, reason})
	}
	if len(jobs) == 0 {
		return nil, nil, err
	}
	return jobs, skipped, nil
}

// Run searches every execution of one view. If ctx ends first, it returns what it has found, in a
// report that is marked as stopped. Progress may be nil.
func (j Job) Run(ctx context.Context, progress *Progress) (*Report, error) {
	plan, err := j.Plan()
	if err != nil {
		return nil, err
	}
	result, err := search.Run(ctx, search.Config{
		Protocol: plan.Protocol, N: plan.N, F: plan.F, Values: j.Values, Memory: j.Memory, WithoutCatchUpVote: plan.WithoutCatchUpVote(),
	}, progress)
	if err != nil {
		return nil, err
	}
	report := &Report{Plan: plan, Result: *result}
	for _, c := range result.Broken {
		s := stage(plan, c)
		report.Failures = append(report.Failures, Failure{c, s, c.Generic && j.shows(context.WithoutCancel(ctx), s, c)})
	}
	return report, nil
}

// Length gives the number of steps, with what must be known to compare it with another.
func (f *Failure) Length() string {
	text := fmt.Sprintf("%d steps", len(f.Steps))
	if len(f.Steps) == 1 {
		text = "1 step"
	}
	if !f.Shortest {
		text += " or fewer"
	}
	if !f.Generic {
		text += ", with another caller"
	}
	return text
}

var notInFileNames = regexp.MustCompile(`[^a-z0-9+]+`)

// FileName suggests a name for the scenario, without an extension.
func (f *Failure) FileName() string {
	const longest = 100
	s := f.Scenario.Settings
	name := notInFileNames.ReplaceAllString(s.Protocol+" "+strings.Join(s.Tweaks, " "), "-")
	return strings.Trim(name[:min(len(name), longest)], "-") + strings.TrimPrefix(string(f.Property), "va")
}

// Caveat says what keeps the scenario from showing the violation, or returns "".
func (f *Failure) Caveat() string {
	switch {
	case f.Shown:
		return ""
	case f.NeedsOtherCaller:
		return "Generic Simplex cannot produce this: only another caller could, one that goes on calling a view after it is cleared, " +
			"or casts no catch-up vote. The scenario plays the steps up to there, and tells the rest."
	case !f.Generic:
		return "A replica would make other calls than these, or hear its own messages sooner, and the search found no execution " +
			"in which Generic Simplex breaks the property. The scenario plays the steps as far as it can, and tells the rest."
	}
	return "The actions of a scenario cannot reproduce every message of this execution, so the scenario may end otherwise."
}

// Covered says which executions a complete search has seen.
func (r *Report) Covered() string {
	blocks := fmt.Sprintf("%d valid blocks", r.Config.Values)
	if r.Config.Values == 1 {
		blocks = "1 valid block"
	}
	return fmt.Sprintf("one view with %s, an invalid one and ⊥: every vote and request of the correct parties, "+
		"every order of delivery, and all that f Byzantine parties can send", blocks)
}

// NotCovered says what no search looks at.
const NotCovered = "other sizes, more blocks, the declared delays, lost messages, restarts, and all that spans " +
	"views, such as the catch-up vote and the check of a block's parent"

// Assumption returns what the search has assumed about timing, or "" if it has assumed nothing.
func (r *Report) Assumption() string {
	if !r.Plan.Spec.Synchronous() {
		return ""
	}
	return "a party's wait of T+Δ ends only after every correct vote has been cast and has reached it; other messages may take any time"
}

// BlindSpot warns of tweaks whose effect no search of one view can see, or returns "".
func (r *Report) BlindSpot() string {
	var removed []string
	for _, rule := range r.Plan.ConsensusRules() {
		if rule.Removed {
			removed = append(removed, rule.Name)
		}
	}
	if len(removed) == 0 {
		return ""
	}
	return fmt.Sprintf("What breaks without %s spans several views, so this search cannot see it: use run or explore.", strings.Join(removed, " and "))
}
