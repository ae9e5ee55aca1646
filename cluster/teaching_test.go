package cluster_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
)

// lessonTexts returns what a lesson shows, in order.
func lessonTexts(s scenario.Scenario) []string {
	texts := []string{s.About}
	for _, a := range s.Script {
		if a.Verb == scenario.Say {
			texts = append(texts, a.Text)
		}
	}
	return texts
}

func TestLessonsExplainEachTermWhereItIsFirstMet(t *testing.T) {
	var texts []string
	for _, lesson := range scenario.Lessons() {
		texts = append(texts, lessonTexts(lesson.Scenario)...)
	}
	for term, explanation := range map[string]string{
		`view`: "like a Raft term", `δ`: "δ is the time", `Δ`: "Δ is the longest", `quorum`: "A quorum is", `\bVA\b`: "view agreement",
		`prepare`: "safe to build on", `disable`: "may skip it", `CANDIDATE`: "A candidate is", `READY`: "Ready means", `⊥`: "⊥ means",
		`corrupt`: "may say anything", `\bf\b`: "f is the number", `exclusion`: "forbids its COMMIT", `deliver`: "applied to the store",
		`fork`: "A fork is", `checkpoint`: "a hash of the store", `journal`: "keeps on disk", `synchrony`: "arrives within Δ",
		`catch-up vote`: "on its way out",
	} {
		if first := slices.IndexFunc(texts, regexp.MustCompile(term).MatchString); !strings.Contains(texts[first], explanation) {
			t.Errorf("%s is first met, without %q, in: %s", term, explanation, texts[first])
		}
	}
}

func TestLessonsWarnOfEachViolationAndEndWithAdvice(t *testing.T) {
	for _, lesson := range scenario.Lessons() {
		s := lesson.Scenario
		for _, v := range lessonPlay(t, s).Violations {
			named := regexp.MustCompile(`(^|\s)` + string(v.Property))
			if !slices.ContainsFunc(s.Script, func(a scenario.Action) bool { return a.When.Time <= v.At && named.MatchString(a.Text) }) {
				t.Errorf("%s: no caption explains %s before the checker reports it at %v", lesson.Name, v.Property, v.At)
			}
		}
		if _, ending, _ := strings.Cut(strings.Join(lessonTexts(s), " "), "Take away: "); !strings.Contains(ending, "Try") {
			t.Errorf("%s does not end with what to take away and what to try", lesson.Name)
		}
	}
}

func TestWhatLessonsSuggestDoesWhatTheySay(t *testing.T) {
	broke := func(r *lessonRun, property check.Property) bool {
		return slices.ContainsFunc(r.Violations, func(v check.Violation) bool { return v.Property == property })
	}
	safe := func(r *lessonRun) bool { return len(r.Violations) == 0 }
	for name, holds := range map[string]func(r *lessonRun) bool{
		"good-case":         func(r *lessonRun) bool { return r.Plan.N == 6 && r.first(replica.Committed, 1, 1).At == 2*r.Plan.Delay },
		"silent-leader":     func(r *lessonRun) bool { return r.Plan.Timeout == 70*time.Millisecond && r.OK },
		"two-prepared":      func(r *lessonRun) bool { return safe(r) && r.first(replica.Prepared, 1, 2) == nil },
		"disabled-ancestor": func(r *lessonRun) bool { return r.first(replica.Committed, 1, 2) != nil },
		"slowest-fallback": func(r *lessonRun) bool {
			return r.Parties[0].View == 2 && r.Parties[2].View == 2 && r.Parties[3].View == 3
		},
		"strong-unanimity": func(r *lessonRun) bool { return r.first(replica.Committed, 1, 1) == nil },
		"partition": func(r *lessonRun) bool {
			const healed = 220 * time.Millisecond
			return slices.ContainsFunc(r.events, func(e replica.Event) bool { return e.Kind == replica.Prepared && e.View == 3 && e.At < healed })
		},
		"catch-up": func(r *lessonRun) bool {
			return slices.ContainsFunc(r.events, func(e replica.Event) bool { return e.Kind == replica.Synced })
		},
		"too-many-corrupt": safe,
		"small-quorum":     safe,
		"no-catch-up-vote": func(r *lessonRun) bool {
			return safe(r) && r.first(replica.Committed, 1, 1) != nil && r.first(replica.Committed, 1, 2) != nil && r.first(replica.Committed, 1, 3) != nil
		},
		"short-timeout": func(r *lessonRun) bool { return broke(r, check.Property("va-consistency")) },
	} {
		s := lessonScenario(t, name)
		tried := regexp.MustCompile(`Try ":set (\S+) ([^"]+)"`).FindStringSubmatch(strings.Join(lessonTexts(s), " "))
		if err := s.Settings.Set(tried[1], tried[2]); err != nil || !holds(lessonPlay(t, s)) {
			t.Errorf("%s: %s does not do what the caption says (%v)", name, tried[0], err)
		}
	}
}

func TestLessonVotesThatComeDuringTheWaitSaveSync(t *testing.T) {
	s := lessonScenario(t, "sync-needs-synchrony")
	s.Script = append(s.Script, actionOf(t, "at 100ms heal"))
	if r := lessonPlay(t, s); len(r.Violations) > 0 || r.first(replica.Committed, 5, 1) == nil {
		t.Errorf("violations: %+v", r.Violations)
	}
}
