package cli

import (
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestCompareWithoutArgumentsAddsThePapersTables(t *testing.T) {
	if testing.Short() {
		t.Skip("this takes hundreds of runs")
	}
	page, stderr := call{}.run(t.Context(), t, statusOK, "compare")
	wantOnPage(t, page, "n=6", "fast 20ms 20ms 2δ = 20ms █", "simplex mldsa65", "third 3δ (3δ) 3δ (3δ) 5δ (5δ) 2δ (2δ)", "third 7Δ+4δ (7Δ+7δ)")
	if stderr != "" {
		t.Errorf("standard error is no terminal, and has %q", stderr)
	}
}

func TestCompareExplainsTrouble(t *testing.T) {
	page, _ := call{}.run(t.Context(), t, statusFailed, "compare", "-n", "5", "-f", "1", "sync-needs-synchrony")
	wantOnPage(t, page, "Cannot run: fast needs n ≥ 6", "Safety is NOT guaranteed", "Liveness is NOT guaranteed",
		"broke, as expected", "simplexlab run --protocol sync", "NOT met: violation", "FAILED: third, strong, simplex")
	if strings.Contains(page, "latency tables") {
		t.Error("a scenario was given, and yet the paper's tables are there")
	}
	page, _ = call{}.run(t.Context(), t, statusOK, "compare", "--duration", "700ms", "--do", "at 100ms hold all", "--do", "at 300ms heal")
	wantOnPage(t, page, "40ms *", "* The maximum is above the bound")
	page, _ = call{}.run(t.Context(), t, statusFailed, "compare", "--duration", "20ms", "--expect", "height >= 9")
	wantOnPage(t, page, "all ran with 6 parties", "add -n")
}

func TestCompareOpensWithWhoDidBestAndNeverPraisesAStall(t *testing.T) {
	page, _ := call{}.run(t.Context(), t, statusOK, "compare", "--duration", "500ms")
	answer, _, _ := strings.Cut(page, "guaranteed")
	wantOnPage(t, answer, "Fastest commit: fast, sync, minimmit (20ms; the worst has 30ms).", "Most faults tolerated: all alike (f=1).")
	page, _ = call{}.run(t.Context(), t, statusOK, "compare", "-n", "7", "--duration", "3s", "--do", "at 200ms crash p6,p7")
	wantOnPage(t, page, "Fastest commit: all alike (30ms).", "making no progress: fast, sync, minimmit.", "STALLED: no protocol failed, but")
}

func TestCompareJSONHasAUsersProtocolAndItsFailure(t *testing.T) {
	text, _ := withBoastfulThird().run(t.Context(), t, statusFailed, "compare", "--json")
	var d struct {
		OK        bool
		Protocols []struct {
			Protocol     string
			OK           bool
			N            int
			Violations   []object
			Transactions struct{ Mean time.Duration } `json:"transaction_latency_ns"`
			Paper        struct {
				Figures map[string]struct{ Measured string }
			}
		}
	}
	if err := json.Unmarshal([]byte(text), &d); err != nil || len(d.Protocols) != 2 {
		t.Fatalf("%v in %s", err, text)
	}
	third, own := d.Protocols[0], d.Protocols[1]
	if !third.OK || third.N != 4 || third.Transactions.Mean == 0 || third.Paper.Figures["worst_case"].Measured != "5δ" {
		t.Errorf("third: %+v", third)
	}
	if d.OK || own.OK || own.Protocol != "boastful" || len(own.Violations) == 0 {
		t.Errorf("the user's own: %+v", own)
	}
}

func TestCompareCSVKeepsTextAsText(t *testing.T) {
	text, _ := call{stdin: `{title: "=SUM(1,2)", n: 4, f: 1, duration: 200ms}`}.run(t.Context(), t, statusOK, "compare", "-", "--csv")
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll() // also checks that the rows are equally long
	if err != nil || len(records) != 7 {
		t.Fatalf("%v in %s", err, text)
	}
	cell := func(row int, column string) string { return records[row][slices.Index(records[0], column)] }
	if cell(1, "scenario") != "'=SUM(1,2)" || cell(1, "commit_latency_mean_ms") != "30" || cell(3, "height") != "" || cell(3, "cannot_run") == "" {
		t.Errorf("got %s", text)
	}
}

func TestCompareRefusesBadInput(t *testing.T) {
	for flags, want := range map[string]string{"--json --csv": "give one of them", "-n 4 -f 3": "needs n ≥ 10", "--protocol fast": "unknown flag"} {
		stdout, stderr := call{}.run(t.Context(), t, statusBadInput, strings.Fields("compare "+flags)...)
		if stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s printed %q and %q", flags, stdout, stderr)
		}
	}
}
