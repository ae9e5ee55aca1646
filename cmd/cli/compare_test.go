package cli

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"simplexlab/replica/va"
)

// measuredCall runs a command in this process, with the given protocols or else the built-in ones.
type measuredCall struct {
	protocols []va.Protocol
	stdin     string
}

func (c measuredCall) run(ctx context.Context, t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	if c.protocols == nil {
		c.protocols = va.Builtin()
	}
	var out, errs strings.Builder
	a := &app{protocols: c.protocols, stdin: strings.NewReader(c.stdin), stdout: &output{to: &out}, stderr: &errs}
	if got := a.execute(ctx, args); got != status {
		t.Fatalf("%q has status %d, want %d:\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

// wantOnPage also checks the width. Only a command to copy may be longer.
func wantOnPage(t *testing.T, page string, phrases ...string) {
	t.Helper()
	for line := range strings.SplitSeq(page, "\n") {
		if utf8.RuneCountInString(line) > pageWidth && !strings.HasPrefix(line, "    simplexlab run") {
			t.Errorf("this line is too wide: %s", line)
		}
	}
	words := strings.Join(strings.Fields(page), " ")
	for _, phrase := range phrases {
		if !strings.Contains(words, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, page)
		}
	}
}

// boastfulThird claims to commit a round sooner than it does, which breaks the latency property.
type boastfulThird struct{ va.Protocol }

func (b boastfulThird) Spec() va.Spec {
	spec := b.Protocol.Spec()
	spec.Name, spec.Commit = "boastful", va.Hops(1)
	return spec
}

func withBoastfulThird() measuredCall {
	third := va.Find(va.Builtin(), "third")
	return measuredCall{protocols: []va.Protocol{third, boastfulThird{third}}}
}

func TestCompareWithoutArgumentsAddsThePapersTables(t *testing.T) {
	page, stderr := measuredCall{}.run(t.Context(), t, statusOK, "compare")
	wantOnPage(t, page, "n=6", "fast 20ms 20ms 2δ = 20ms █", "simplex mldsa65", "third 3δ (3δ) 3δ (3δ) 5δ (5δ) 2δ (2δ)", "third 7Δ+4δ (7Δ+7δ)")
	if stderr != "" {
		t.Errorf("standard error is no terminal, and has %q", stderr)
	}
}

func TestCompareExplainsTrouble(t *testing.T) {
	page, _ := measuredCall{}.run(t.Context(), t, statusFailed, "compare", "-n", "5", "-f", "1", "sync-needs-synchrony")
	wantOnPage(t, page, "Cannot run: fast needs n ≥ 6", "Safety is NOT guaranteed", "Liveness is NOT guaranteed",
		"broke, as expected", "simplexlab run --protocol sync", "NOT met: violation", "FAILED: third, strong, simplex")
	if strings.Contains(page, "latency tables") {
		t.Error("a scenario was given, and yet the paper's tables are there")
	}
	page, _ = measuredCall{}.run(t.Context(), t, statusOK, "compare", "--duration", "700ms", "--do", "at 100ms hold all", "--do", "at 300ms heal")
	wantOnPage(t, page, "40ms *", "* The maximum is above the bound")
}

func TestCompareJSONHasAUsersProtocolAndItsFailure(t *testing.T) {
	text, _ := withBoastfulThird().run(t.Context(), t, statusFailed, "compare", "--json")
	var d struct {
		OK        bool
		Protocols []struct {
			Protocol     string
			OK           bool
			N            int
			Violations   []violation
			Transactions distribution `json:"transaction_latency_ns"`
			Paper        paperFigures
		}
	}
	if err := json.Unmarshal([]byte(text), &d); err != nil || len(d.Protocols) != 2 {
		t.Fatalf("%v in %s", err, text)
	}
	third, own := d.Protocols[0], d.Protocols[1]
	if !third.OK || third.N != 4 || third.Transactions.Mean == 0 || third.Paper.Figures["worst_case"].MeasuredUnits != "5δ" {
		t.Errorf("third: %+v", third)
	}
	if d.OK || own.OK || own.Protocol != "boastful" || len(own.Violations) == 0 {
		t.Errorf("the user's own: %+v", own)
	}
}

func TestCompareCSVKeepsTextAsText(t *testing.T) {
	call := measuredCall{stdin: `{title: "=SUM(1,2)", n: 4, f: 1, duration: 200ms}`}
	text, _ := call.run(t.Context(), t, statusOK, "compare", "-", "--csv")
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll() // also checks that the rows are equally long
	if err != nil || len(records) != 7 {
		t.Fatalf("%v in %s", err, text)
	}
	cell := func(row int, column string) string { return records[row][slices.Index(records[0], column)] }
	if cell(1, "scenario") != "'=SUM(1,2)" || cell(1, "commit_latency_mean_ms") != "30" || cell(3, "height") != "" || cell(3, "cannot_run") == "" {
		t.Errorf("got %s", text)
	}
	for text, want := range map[string]string{"+1": "'+1", "-1": "'-1", "@a": "'@a", "\t=1": `\t=1`, "a=b": "a=b", "": ""} {
		if got := csvText(text); got != want {
			t.Errorf("csvText(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCompareRefusesBadInput(t *testing.T) {
	for flags, want := range map[string]string{"--json --csv": "give one of them", "-n 4 -f 3": "needs n ≥ 10", "--protocol fast": "unknown flag"} {
		stdout, stderr := measuredCall{}.run(t.Context(), t, statusBadInput, strings.Fields("compare "+flags)...)
		if stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s printed %q and %q", flags, stdout, stderr)
		}
	}
}

func TestCompareWritesTimesInUnits(t *testing.T) {
	timing := va.Timing{Delay: 10 * time.Millisecond, Bound: 200 * time.Millisecond}
	for ms, want := range map[time.Duration]string{0: "-", 10: "δ", 25: "2.50δ", 400: "2Δ", 1440: "7Δ+4δ", 205: "Δ+0.50δ"} {
		if got := inUnits(ms*time.Millisecond, timing); got != want {
			t.Errorf("%dms is %s, want %s", ms, got, want)
		}
	}
}
