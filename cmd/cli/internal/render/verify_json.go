package render

import (
	"simplexlab/cluster/verify"
	"simplexlab/replica/va/search"
)

// VerifyDocument is the document of verify --json.
type VerifyDocument struct {
	Format      int               `json:"format"`
	OK          bool              `json:"ok"`
	Interrupted bool              `json:"interrupted"`
	Complete    bool              `json:"complete"`
	States      uint64            `json:"states"`
	Failures    []counterexample  `json:"failures"`
	Searches    []searchSummary   `json:"searches"`
	Skipped     []skippedProtocol `json:"skipped,omitempty"`
	NotCovered  string            `json:"not_covered"`
}

type counterexample struct {
	Protocol string          `json:"protocol"`
	Tweaks   []string        `json:"tweaks,omitempty"`
	Property search.Property `json:"property"`
	Steps    int             `json:"steps"`
	Scenario string          `json:"scenario"`
	Shortest bool            `json:"shortest"`
	Generic  bool            `json:"generic_simplex"`
	Story    []string        `json:"story"`
	Ending   string          `json:"ending"`
	Caveat   string          `json:"caveat,omitempty"`
}

type searchSummary struct {
	Protocol  string            `json:"protocol"`
	Tweaks    []string          `json:"tweaks,omitempty"`
	Weakening string            `json:"weakening,omitempty"`
	N         int               `json:"n"`
	F         int               `json:"f"`
	Values    int               `json:"values"`
	States    uint64            `json:"states"`
	Complete  bool              `json:"complete"`
	Stopped   search.Stop       `json:"stopped,omitempty"`
	Holds     []search.Property `json:"holds"`
	Undecided []search.Property `json:"undecided,omitempty"`
	Assumes   string            `json:"assumes,omitempty"`
	BlindSpot string            `json:"blind_spot,omitempty"`
	Error     string            `json:"error,omitempty"`
}

type skippedProtocol struct {
	Protocol string `json:"protocol"`
	Reason   string `json:"reason"`
}

// NewVerifyDocument turns the searches into the document of verify --json.
func NewVerifyDocument(v *Verification) VerifyDocument {
	document := VerifyDocument{
		Format: Format, OK: v.OK(), Interrupted: v.Interrupted, Complete: v.Complete(), Failures: []counterexample{}, NotCovered: verify.NotCovered,
	}
	for _, s := range v.Skipped {
		document.Skipped = append(document.Skipped, skippedProtocol(s))
	}
	for _, s := range v.Searches {
		if s.Err != nil { // only a weakening can fail so, and another search of its protocol has come before
			last := document.Searches[len(document.Searches)-1]
			document.Searches = append(document.Searches, searchSummary{
				Protocol: last.Protocol, Weakening: s.Weakening, N: last.N, F: last.F, Values: last.Values, Holds: []search.Property{}, Error: s.Err.Error(),
			})
			continue
		}
		r, plan := s.Report, s.Report.Plan
		document.States += r.States
		document.Searches = append(document.Searches, searchSummary{
			Protocol: plan.Spec.Name, Tweaks: plan.Tweaks, Weakening: s.Weakening, N: plan.N, F: plan.F, Values: r.Config.Values,
			States: r.States, Complete: r.Complete(), Stopped: r.Stopped, Holds: append([]search.Property{}, r.Holding()...), Undecided: r.Open(),
			Assumes: r.Assumption(), BlindSpot: r.BlindSpot(),
		})
		for i, f := range r.Failures {
			story := make([]string, len(f.Steps))
			for j, step := range f.Steps {
				story[j] = f.Sentence(step)
			}
			document.Failures = append(document.Failures, counterexample{
				plan.Spec.Name, plan.Tweaks, f.Property, len(f.Steps), s.Paths[i], f.Shortest, f.Generic, story, f.Ending, f.Caveat(),
			})
		}
	}
	return document
}
