package verify_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"simplexlab/cluster/verify"
	"simplexlab/replica/va"
)

var (
	thorough = flag.Bool("thorough", false, "search every row of the tables in docs/protocol.md, which takes a minute")
	update   = flag.Bool("update", false, "rewrite those tables")
)

const protocolPage = "../../docs/protocol.md"

// weakenedRow is a row of the page's tables: a tweak, and what it breaks.
func weakenedRow(t *testing.T, w verify.Weakening) string {
	t.Helper()
	if w.Err != nil || !w.Report.Complete() {
		t.Fatalf("%s has no verdict (%v)", w.Tweak, w.Err)
	}
	var broken []string
	for _, f := range w.Report.Failures {
		if f.Generic && !f.Shown {
			t.Errorf("%s: the scenario does not show the breach of %s", w.Tweak, f.Property)
		}
		broken = append(broken, fmt.Sprintf("%s (%s)", strings.TrimPrefix(string(f.Property), "va-"), f.Length()))
	}
	if broken == nil {
		broken = []string{"nothing"}
	}
	return fmt.Sprintf("| `%s` | %s |", w.Tweak, strings.Join(broken, "; "))
}

// Without a flag, this checks that each table has a row for every tweak, and searches those of simplex.
func TestDocsTellWhatBreaksWithoutEachRule(t *testing.T) {
	data, err := os.ReadFile(protocolPage)
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(data), "\r", "")
	for _, p := range va.Builtin() {
		name := p.Spec().Name
		table := va.Describe(p, p.Spec().MinParties(1), 1)
		head := fmt.Sprintf("| tweak of `%s`, at n = %d | breaks |\n|---|---|\n", name, table.N)
		written := regexp.MustCompile(regexp.QuoteMeta(head) + `((?:\|.*\n)*)`).FindStringSubmatch(page)
		if written == nil {
			t.Fatalf("the page has no table that begins with\n%s", head)
		}
		if !*thorough && !*update && name != "simplex" {
			var tweaks []string
			for row := range strings.Lines(written[1]) {
				tweaks = append(tweaks, strings.Trim(strings.Split(row, "|")[1], " `"))
			}
			if !slices.Equal(tweaks, table.Weakenings()) {
				t.Errorf("the table of %s has the rows %q, want %q: run this test with -update", name, tweaks, table.Weakenings())
			}
			continue
		}
		rows := ""
		job(name).Weaken(t.Context(), table.Weakenings(), nil, func(w verify.Weakening) { rows += weakenedRow(t, w) + "\n" })
		if *update {
			page = strings.Replace(page, written[0], head+rows, 1)
		} else if rows != written[1] {
			t.Errorf("the table of %s is out of date: run this test with -update. The search gives\n%s", name, rows)
		}
	}
	if *update && !t.Failed() {
		if err := os.WriteFile(protocolPage, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
