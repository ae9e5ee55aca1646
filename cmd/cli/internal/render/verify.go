package render

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/cluster/verify"
	"simplexlab/replica/va/search"
)

// Verification is all that one call of verify has found.
type Verification struct {
	Searches              []Search
	Skipped               []verify.Skipped
	Weakened, Interrupted bool
}

// Search is the search of one protocol, or of one of its weakenings.
type Search struct {
	Weakening string         // the tweak that --weaken has added, or ""
	Report    *verify.Report // nil if that tweak makes a protocol that cannot be searched
	Err       error
	Paths     []string // where each failure was saved; empty if that failed
}

func (s *Search) complete() bool { return s.Err == nil && s.Report.Complete() }

// Complete reports whether every property of every search has a verdict.
func (v *Verification) Complete() bool {
	return !v.Interrupted && !slices.ContainsFunc(v.Searches, func(s Search) bool { return !s.complete() })
}

// OK reports whether the searches are complete, and nothing has broken but what was weakened on purpose.
func (v *Verification) OK() bool { return v.Complete() && v.broken() == 0 }

func (v *Verification) broken() (properties uint64) {
	for _, s := range v.Searches {
		if s.Weakening == "" {
			properties += uint64(len(s.Report.Failures))
		}
	}
	return properties
}

// Searched is the result of one search, for people.
func Searched(o *Page, s Search) {
	r := s.Report
	o.Printf("%s  n=%d f=%d  %s\n", scenario.Printable(r.Plan.Spec.Name), r.Plan.N, r.Plan.F, Counted(r.States, "state"))
	printTweaks(o, r.Plan.Tweaks)
	line := func(label string, properties []search.Property) {
		if len(properties) > 0 {
			o.Printf("  %-11s", label)
			o.Paragraph(strings.Repeat(" ", 13), joined(properties))
		}
	}
	var broken []search.Property
	for _, f := range r.Failures {
		broken = append(broken, f.Property)
	}
	line("BROKEN", broken)
	line("holds", r.Holding())
	line("UNDECIDED", r.Open())
	for _, note := range []string{unfinished(r), sentence("It assumes that ", r.Assumption()), r.BlindSpot()} {
		if note != "" {
			o.Printf("  ")
			o.Paragraph("  ", note)
		}
	}
	o.Printf("\n")
	for i := range r.Failures {
		printCounterexample(o, &r.Failures[i], s.Paths[i])
	}
}

func sentence(start, rest string) string {
	if rest == "" {
		return ""
	}
	return start + rest + "."
}

func joined(properties []search.Property) string {
	names := make([]string, len(properties))
	for i, p := range properties {
		names[i] = string(p)
	}
	return strings.Join(names, ", ")
}

// unfinished says why some property has no verdict, or returns "".
func unfinished(r *verify.Report) string {
	switch {
	case r.Stopped == search.OutOfMemory:
		return fmt.Sprintf("The search stopped at its memory limit of %s: raise --memory, or lower -n or --values.", ByteSize(float64(r.Config.Memory)))
	case r.Stopped != "":
		return "The search was interrupted."
	case len(r.Undecided) > 0:
		return "The search allows a little more than real parties can do. It found states that break what is undecided, but no real execution that leads there."
	}
	return ""
}

func printCounterexample(o *Page, f *verify.Failure, path string) {
	length := "and no attack is shorter"
	switch {
	case !f.Shortest:
		length = "though a shorter attack may exist"
	case f.Generic:
		length = "the fewest under Generic Simplex"
	}
	o.Paragraph("", fmt.Sprintf("%s breaks in %s, %s. It promises: %s", f.Property, Counted(uint64(len(f.Steps)), "step"), length, f.Property.Promise()))
	for i, step := range f.Steps {
		o.Printf("  %2d. ", i+1)
		o.Paragraph("      ", f.Sentence(step))
	}
	for _, text := range []string{f.Ending, f.Caveat()} {
		if text != "" {
			o.Printf("  ")
			o.Paragraph("  ", text)
		}
	}
	if path != "" {
		o.Printf("  To watch it:\n    %s %s\n", ProgramFor(f.Scenario), ShellPath(path))
	}
	o.Printf("\n")
}

// Weakened is one entry in the table of verify --weaken.
func Weakened(o *Page, s Search) {
	o.Printf("%s\n", scenario.Printable(s.Weakening))
	if s.Err != nil {
		o.Printf("  UNDECIDED: ")
		o.Paragraph("  ", s.Err.Error())
		return
	}
	for i, f := range s.Report.Failures {
		o.Printf("  breaks %s in %s\n", f.Property, f.Length())
		if s.Paths[i] != "" {
			o.Printf("    %s\n", ShellPath(s.Paths[i]))
		}
	}
	if open := s.Report.Open(); len(open) > 0 {
		o.Printf("  ")
		o.Paragraph("  ", fmt.Sprintf("UNDECIDED: %s. %s", joined(open), unfinished(s.Report)))
	} else if s.Report.Proved() {
		o.Printf("  nothing breaks at this size\n")
	}
}

// VerifyVerdict ends the page of verify with what was covered, and the verdict.
func VerifyVerdict(o *Page, v *Verification) {
	for _, s := range v.Skipped {
		o.Paragraph("  ", fmt.Sprintf("Skipped %s: %s.", s.Protocol, s.Reason))
	}
	if i := slices.IndexFunc(v.Searches, func(s Search) bool { return s.complete() }); i >= 0 {
		o.Paragraph("  ", "A finished search covers "+v.Searches[i].Report.Covered()+".")
		o.Paragraph("  ", "It does not cover "+verify.NotCovered+".")
		o.Printf("\n")
	}
	var tried, harmless uint64
	for _, s := range v.Searches {
		if s.Weakening != "" {
			if tried++; s.Err == nil && s.Report.Proved() {
				harmless++
			}
		}
	}
	switch broken := v.broken(); {
	case v.Interrupted:
		o.Printf("INTERRUPTED: the search did not finish, so this is no proof\n")
	case broken == 1:
		o.Printf("FAILED: 1 property is broken\n")
	case broken > 1:
		o.Printf("FAILED: %d properties are broken\n", broken)
	case !v.Complete():
		o.Printf("INCOMPLETE: the search did not finish, so this is no proof\n")
	case v.Weakened:
		o.Printf("DONE: %d of %s break something. To watch one, open its file.\n", tried-harmless, Counted(tried, "tweak"))
	default:
		o.Printf("OK: every property holds in every execution that is covered\n")
	}
}
