package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

// object is JSON as a script sees it, which knows none of this package's types.
type object map[string]json.RawMessage

func decode[T any, Text string | json.RawMessage](t *testing.T, text Text) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// wantFields takes a pattern for each field, and allows no other field.
func wantFields(t *testing.T, got object, want map[string]string) {
	t.Helper()
	if got, want := slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)); !slices.Equal(got, want) {
		t.Errorf("the fields are %q, want %q", got, want)
	}
	for field, pattern := range want {
		if text := strings.Join(strings.Fields(string(got[field])), ""); !regexp.MustCompile("^(" + pattern + ")$").MatchString(text) {
			t.Errorf("%s is %s, want %s", field, text, pattern)
		}
	}
}

const (
	count  = `[1-9]\d*`
	digest = `"[0-9a-f]{64}"`
	words  = `".+"`
	list   = `\[.+\]`
)

func TestSummaryAsJSON(t *testing.T) {
	text, _ := call{}.run(t.Context(), t, statusOK, "run", "--json")
	always := func(ns int) string {
		return fmt.Sprintf(`\{"min":%d,"mean":%[1]d,"p50":%[1]d,"p99":%[1]d,"max":%[1]d\}`, ns)
	}
	s := decode[object](t, text)
	wantFields(t, s, map[string]string{
		"format": "1", "protocol": `"third"`, "n": "4", "f": "1", "net": `"memory"`, "seed": "1", "time_ns": "5000000000",
		"ok": "true", "safety_guaranteed": "true", "liveness_guaranteed": "true", "safety_reason": words, "liveness_reason": words,
		"violations": `\[\]`, "expectations": `\[\]`,
		"height": "249", "disabled_views": "0", "messages": count, "bytes": count, "rejected": "0", "transactions": "0",
		"requests":          `\{"waiting":0,"answered":0,"given_up":0,"store_full":0\}`,
		"commit_latency_ns": always(30e6), "delivery_latency_ns": always(30e6), "block_time_ns": always(20e6), "transaction_latency_ns": always(0), "parties": list,
	})
	for i, p := range decode[[4]object](t, s["parties"]) {
		wantFields(t, p, map[string]string{"id": fmt.Sprint(i + 1), "status": `"correct"`, "view": "251", "height": "249", "head": digest, "state": digest})
	}
}

func TestSummaryAsJSONOfAFailure(t *testing.T) {
	text, _ := call{}.run(t.Context(), t, statusFailed, "run", "--json", "--duration", "100ms",
		"--do", "corrupt p1,p2 equivocate", "--do", "at 90ms crash p3", "--expect", "height >= 9")
	s := decode[object](t, text)
	if got := fmt.Sprintf("%s %s %s", s["ok"], s["safety_guaranteed"], s["liveness_guaranteed"]); got != "false false false" || s["reproduce"] == nil {
		t.Errorf("got %s", text)
	}
	wantFields(t, decode[[1]object](t, s["violations"])[0], map[string]string{
		"property": `"va-consistency"`, "t": "20000000", "view": "1", "parties": `\[3,4\]`, "blocks": `\[` + digest + "," + digest + `\]`, "detail": words,
		"causes": `\[\{"t":0,"parties":\[1,2\],"text":"p1,p2\s*are\s*Byzantine.*"text":"p3\s*prepares.*\]`,
	})
	wantFields(t, decode[[1]object](t, s["expectations"])[0], map[string]string{"text": `"height>=9"`, "met": "false", "found": words})
	if got := fmt.Sprint(decode[[]struct{ Status string }](t, s["parties"])); got != "[{corrupt} {corrupt} {crashed} {correct}]" {
		t.Errorf("the parties are %s", got)
	}
}

func TestFindingsAsJSON(t *testing.T) {
	text, _ := call{}.run(t.Context(), t, statusFailed, "explore", "--protocol", "third", "--twins", "2", "--views", "1", "--json", "--out", t.TempDir())
	d := decode[object](t, text)
	wantFields(t, d, map[string]string{"format": "1", "ok": "false", "interrupted": "false", "runs": "31", "failures": list, "protocols": list})
	f := decode[[1]object](t, d["failures"])[0]
	wantFields(t, f, map[string]string{
		"property": words, "scenario": words, "protocol": `"third"`, "seed": count, "runs": count, "actions": "[1-3]", "safety_guaranteed": "false", "detail": words,
	})
	wantFields(t, decode[[1]object](t, d["protocols"])[0], map[string]string{
		"protocol": `"third"`, "first_seed": "1", "last_seed": "31", "twins_scenarios": "31", "runs": "31", "failed": count, "stalled": `\d+`, "views": count,
		"disabled_views": count, "two_prepared": count, "prepared_and_disabled": count, "catch_up_votes": `\d+`, "fetches": count, "syncs": "0",
		"rules": `\{.*"vote-quorum":` + count + `.*\}`, "recovery": `\{"ask":\d+,.*"jump":0,.*\}`,
	})
	text, _ = call{}.run(t.Context(), t, statusFailed, "run", "--json", decode[string](t, f["scenario"]))
	if again := decode[render.Summary](t, text).Violations[0]; again.Detail != decode[string](t, f["detail"]) {
		t.Errorf("the search found %s, and its file gives %s", f["detail"], again.Detail)
	}
	text, _ = call{}.run(t.Context(), t, statusOK, "explore", "--seeds", "1", "--json")
	if d = decode[object](t, text); string(d["failures"]) != "[]" || string(d["runs"]) != "6" {
		t.Errorf("a clean search gives %s", text)
	}
}

func TestPrintedCommandReproducesTheViolation(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "it's rtt.csv"), ",a b,c\na b,2,30\nc,30,2\n")
	writeFile(t, filepath.Join(dir, "fork.yaml"), `regions: a b,c
rtt: it's rtt.csv
jitter: 3ms
duration: 300ms
script:
  - corrupt p1,p2 equivocate
  - put "it's" "$HOME \n\"*\""
  - at view 2 + 5ms partition p1,p3 | p4 kind ready
  - at 20ms delay p3 -> p4 1ms
  - at 5ms say Nothing to see
`)
	for _, line := range []string{"simplexlab run fork.yaml --seed 9 -n 4", "simplexlab run sync-needs-synchrony", "simplexlab run amnesia"} {
		page, _, _ := shell(t, dir, line)
		_, rest, _ := strings.Cut(page, "To reproduce it:\n")
		command, _, _ := strings.Cut(rest, "\n")
		text, _, _ := shell(t, dir, line+" --json")
		again, stderr, status := shell(t, dir, command+" --json")
		want, got := decode[object](t, text), decode[object](t, again)
		for _, field := range []string{"violations", "parties", "messages", "bytes"} {
			if status != statusFailed || string(got[field]) != string(want[field]) {
				t.Errorf("%s has status %d and the %s %s, want %s\n%s", command, status, field, got[field], want[field], stderr)
			}
		}
	}
}

func TestBadInputGetsOneLineWithCauseAndFix(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "file", ",a,b,c\na,1,2\nc,,2\n")
	writeFile(t, "mine.yaml", "n: 4")
	for _, c := range [][3]string{ // the arguments, with _ for a space within one; the cause; the fix
		{"run --protocol minimit", `unknown protocol "minimit"`, `did you mean "minimmit"?`},
		{"run -n 300", `found "300"`, "from 2 to 256"},
		{"run -n 4 -f 2", "needs n ≥ 7 for f = 2", "lower f to 1"},
		{"run -f -1", `found "-1"`, "from 0"},
		{"run --net tcp", `unknown network "tcp"`, "use memory or loopback"},
		{"run --net loopback -n 65", "2 to 64 parties", "use the memory network"},
		{"run --delay 10", `"10" has no unit`, "10ms or 10s"},
		{"run --delay 0", "would never move", "set net to loopback"},
		{"run --jitter x", `found "x"`, "such as 200ms"},
		{"run --bound 0", "bound: 0 is too short", "give a duration"},
		{"run --timeout 0", "timeout: 0 is too short", "give a duration"},
		{"run --duration 0", "duration: 0 is too short", "give a duration"},
		{"run --seed -1", `found "-1"`, "a whole number"},
		{"run --signature rsa", `unknown scheme "rsa"`, "use ed25519"},
		{"run --leaders p9", "no p9 when n is 4", "use p1 to p4"},
		{"run --leaders p1 -n 2", "a lone leader", "name two parties"},
		{"run --load -5", `found "-5"`, "from 0"},
		{"run --payload 1", `found "1"`, "from 16"},
		{"run --regions mars", `unknown region "mars"`, "an rtt file"},
		{"run --regions us-east-1 --delay 5ms", "delay and regions", "remove one"},
		{"run --rtt file", "where the parties are", "add regions"},
		{"run --rtt none --regions a", "rtt: none:", "give the path"},
		{"run --rtt file --regions a,c", "no round trip from a to c", "add that figure"},
		{"run --bandwidth 10Mb", "bits or bytes", "10Mbit or 10MB"},
		{"run --speed 0", `found "0"`, "such as 0.5"},
		{"run --do crsh_p1", `unknown action "crsh"`, `did you mean "crash"?`},
		{"run --do crash_p9", "no p9 when n is 4", "use p1 to p4"},
		{"run --do crash p2", "--do crash:", "p2"},
		{"run --expect height_>_3", `found ">"`, `"height >= 80"`},
		{"run --trace -", "standard output has the summary", "try --trace trace.jsonl"},
		{"run --trace none/trace", "cannot write the trace", "another file"},
		{"run --json=maybe", "takes no value", "leave out"},
		{"run --protcol fast", "unknown flag: --protcol", "see 'simplexlab run --help'"},
		{"run good-case partition", "one scenario at a time", "in quotes"},
		{"run .", "directory", "give the path of a file"},
		{"run -", "standard input: the file is empty", "at least one line"},
		{"--delay 10", `"10" has no unit`, "10ms or 10s"},
		{"test --seeds 1..99999999999", "more than 1000000 runs", "fewer seeds"},
		{"test --protocol third,fats", `unknown protocol "fats"`, `did you mean "fast"?`},
		{"test --junit none/report.xml", "cannot write the JUnit report", "another file"},
		{"test --junit mine.yaml", "overwrite the scenario mine.yaml", "another file"},
		{"explore --seeds 5..1", "not a range", "1..5000"},
		{"explore --faults x", `found "x"`, "a whole number"},
		{"explore --faults 9", "faults is 9", "use 0 to 3"},
		{"explore --twins 0", "--twins is 0", "use 1 or more"},
		{"explore --views 3", "views of Twins scenarios", "add --twins 1"},
		{"explore --out file", "is a file", "name a folder"},
		{"protocols third fast", "one protocol at a time", "in quotes"},
		{"protocols fats", `unknown protocol "fats"`, `did you mean "fast"?`},
		{"bench third", "takes only flags", "--help"},
		{"lessons a b", "one lesson at a time", `leave out "b"`},
		{"completion csh", "needs a shell", "bash, zsh"},
		{"help rnu", `no command "rnu"`, "simplexlab --help"},
	} {
		args := strings.Fields(c[0])
		for i := range args {
			args[i] = strings.ReplaceAll(args[i], "_", " ")
		}
		stdout, stderr := call{}.run(t.Context(), t, statusBadInput, args...)
		if stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, c[1]) || !strings.Contains(stderr, c[2]) {
			t.Errorf("%s printed %q and %q, want one line with %q and %q", c[0], stdout, stderr, c[1], c[2])
		}
	}
}

// renamed is a user's protocol with a Spec of the test's choosing.
type renamed struct {
	va.Protocol
	spec va.Spec
}

func (r renamed) Spec() va.Spec { return r.spec }

func TestUnusableSpecIsRefused(t *testing.T) {
	for name, want := range map[string]string{"third": "another Spec.Name", "My VA": "one lower-case word", "mine": "fill in its Spec"} {
		protocols := append(va.Builtin(), renamed{spec: va.Spec{Name: name}})
		if _, stderr := (call{protocols: protocols}).run(t.Context(), t, statusBadInput, "protocols"); !strings.Contains(stderr, want) {
			t.Errorf("%s: got %q, want %q", name, stderr, want)
		}
	}
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	t.Chdir(t.TempDir())
	const escaped, raw = `\e[2J\u009b\u202e\a`, "\x1b[2J\u009b\u202e\a"
	fork := fmt.Sprintf(`{title: "%s", about: "%[1]s", n: 4, duration: 50ms, script: ["corrupt p1,p2 equivocate", "put k%[1]s v", "say %[1]s"]}`, escaped)
	writeFile(t, "rtt.csv", ",a\u202eb\na\u202eb,"+raw)
	for _, c := range []struct {
		args, file string
		status     int
	}{
		{"run -", fork, statusFailed},
		{"run - --json", fork, statusFailed},
		{"compare -", fork, statusFailed},
		{"compare - --csv", fork, statusFailed},
		{"compare - --json", fork, statusFailed},
		{"run -", fmt.Sprintf(`"%s": 1`, escaped), statusBadInput},
		{"run -", fmt.Sprintf(`protocol: "%s"`, escaped), statusBadInput},
		{"run -", fmt.Sprintf(`script: ["crash %s"]`, escaped), statusBadInput},
		{"run -", fmt.Sprintf(`{regions: a, rtt: "%s"}`, escaped), statusBadInput},
		{"run -", "title: [" + raw, statusBadInput},
		{"run -", "{regions: a, rtt: rtt.csv}", statusBadInput},
		{"run " + raw, "", statusBadInput},
	} {
		stdout, stderr := call{stdin: c.file}.run(t.Context(), t, c.status, strings.Fields(c.args)...)
		if text := stdout + stderr; strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Errorf("%s on %q printed %q", c.args, c.file, text)
		}
	}
}

func TestJSONKeepsTheTextThatItEscapes(t *testing.T) {
	text, _ := call{stdin: `{title: "a\u009b\U000E0041\"δ", n: 2, duration: 20ms}`}.run(t.Context(), t, statusOK, "compare", "-", "--json")
	if title := decode[string](t, decode[object](t, text)["title"]); title != "a\u009b\U000E0041\"δ" {
		t.Errorf("the title is %q", title)
	}
}
