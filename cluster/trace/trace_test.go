package trace_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"simplexlab/cluster"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/cluster/trace"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// line is a line of a trace, as a script sees it: each field with its JSON text.
type line map[string]json.RawMessage

func (l line) String() string { return string(must(json.Marshal(map[string]json.RawMessage(l)))) }

func (l line) word(field string) string { return strings.Trim(string(l[field]), `"`) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func planOf(yaml string) *scenario.Plan {
	return must(must(scenario.Read("test", strings.NewReader(yaml))).Resolve(va.Builtin()))
}

func write(t *testing.T, to io.Writer, plan *scenario.Plan, failed func(error)) (cluster.Report, error) {
	t.Helper()
	w := trace.NewWriter(to, plan, failed)
	c := must(cluster.New(plan, cluster.Options{Observers: []event.Observer{w}}))
	defer c.Close()
	if err := c.Run(t.Context(), plan.Duration); err != nil {
		t.Fatal(err)
	}
	return c.Report(), w.Flush()
}

func traceOf(t *testing.T, yaml string) ([]line, cluster.Report) {
	t.Helper()
	var out bytes.Buffer
	report, err := write(t, &out, planOf(yaml), func(err error) { t.Error(err) })
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, out.Bytes()), report
}

func parse(t *testing.T, text []byte) (lines []line) {
	t.Helper()
	for text := range bytes.Lines(text) {
		var l line
		if err := json.Unmarshal(text, &l); err != nil || !utf8.Valid(text) || !bytes.HasSuffix(text, []byte("\n")) {
			t.Fatalf("%q is no line of JSON: %v", text, err)
		}
		lines = append(lines, l)
	}
	return lines
}

// find returns the first line that has all the fields of a pattern.
func find(t *testing.T, lines []line, pattern string) line {
	t.Helper()
	want := parse(t, []byte(pattern+"\n"))[0]
	for _, l := range lines {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(want)), func(field string) bool { return !bytes.Equal(l[field], want[field]) }) {
			return l
		}
	}
	t.Errorf("no line has %s", pattern)
	return nil
}

// fields lists what each event has beside t and event. A field in brackets may be missing.
var fields = map[string]string{
	"start":   "format protocol n f bound_ns timeout_ns genesis net seed",
	"action":  "text",
	"reply":   "number request [result] [from] [unknown]",
	"send":    "party kind view [to] [again] [rule]",
	"recv":    "party from kind view",
	"park":    "party from kind view",
	"reject":  "party from reason [kind] [view]",
	"enter":   "party view",
	"resume":  "party view",
	"timeout": "party view",
	"retire":  "party view",
	"wait":    "party view rule",
	"recover": "party view rule [from]",
	"disable": "party view rule",
	"cast":    "party view value rule [invalid]",
	"prepare": "party view value rule",
	"commit":  "party view value rule",
	"deliver": "party height value view state",
	"sync":    "party height value view state",
}

// messageFields lists what each kind of message adds.
var messageFields = map[string]string{
	"propose": "value parent [invalid]", "vote": "value [invalid]", "commit": "value", "candidate": "value", "ready": "value",
	"disable": "", "nullify": "", "finalize": "", "cert": "of signers [value] [invalid]",
	"fetch": "value", "body": "value parent [invalid]", "status": "need", "checkpoint": "value height", "snapshot": "value height",
}

func checkFields(t *testing.T, l line) {
	t.Helper()
	want := strings.Fields("t event [twin] " + fields[l.word("event")] + " " + messageFields[l.word("kind")])
	for _, field := range want {
		if field[0] != '[' && l[field] == nil {
			t.Fatalf("%s is missing from %v", field, l)
		}
	}
	for field := range l {
		if !slices.Contains(want, field) && !slices.Contains(want, "["+field+"]") {
			t.Fatalf("%s is not expected in %v", field, l)
		}
	}
}

func TestEveryEventAndKindHasItsFields(t *testing.T) {
	events, kinds := map[string]bool{}, map[string]bool{}
	for _, yaml := range []string{
		"{duration: 100ms, script: [corrupt p2 garbage]}",
		"{duration: 40ms, script: [corrupt p2 flood]}",
		"{duration: 1900ms, leaders: 'p1,p2,p3', script: [crash p4, put colour green, at 1600ms restart p4]}",
		"{duration: 500ms, script: [at 25ms restart p3, drop p1 -> p4 kind propose view 1]}",
		"{protocol: fast, duration: 300ms, script: [crash p1]}",
		"{protocol: sync, duration: 300ms, script: [crash p1]}",
		"{protocol: minimmit, duration: 150ms, script: [corrupt p1 invalid]}",
		"{protocol: simplex, duration: 200ms, script: [crash p1]}",
	} {
		lines, _ := traceOf(t, yaml)
		var now time.Duration
		for i, l := range lines {
			checkFields(t, l)
			at := must(time.ParseDuration(l.word("t") + "ns"))
			if at < now || (i == 0) != (l.word("event") == "start") {
				t.Fatalf("%s: line %d is out of order: %v", yaml, i+1, l)
			}
			now, events[l.word("event")], kinds[l.word("kind")] = at, true, true
		}
	}
	for name := range fields {
		if !events[name] {
			t.Errorf("no run has the event %s", name)
		}
	}
	for name := range messageFields {
		if !kinds[name] {
			t.Errorf("no run has a message of the kind %s", name)
		}
	}
}

func TestTraceFollowsABlockFromProposalToDelivery(t *testing.T) {
	lines, report := traceOf(t, "duration: 35ms")
	head := report.Parties[2]
	for _, pattern := range []string{
		`{"t":0,"event":"start","format":1,"protocol":"third","n":4,"f":1,"bound_ns":50000000,"timeout_ns":350000000,"genesis":GENESIS}`,
		`{"t":0,"event":"enter","party":3,"view":1}`,
		`{"t":0,"event":"send","party":1,"kind":"propose","view":1,"value":BLOCK,"parent":GENESIS}`,
		`{"t":0,"event":"recv","party":1,"from":1,"kind":"vote","view":1,"value":BLOCK}`,
		`{"t":10000000,"event":"recv","party":3,"from":1,"kind":"propose","view":1,"value":BLOCK,"parent":GENESIS}`,
		`{"t":10000000,"event":"send","party":3,"kind":"vote","view":1,"value":BLOCK}`,
		`{"t":20000000,"event":"prepare","party":3,"view":1,"value":BLOCK,"rule":"vote-quorum"}`,
		`{"t":30000000,"event":"commit","party":3,"view":1,"value":BLOCK,"rule":"commit-quorum"}`,
		`{"t":30000000,"event":"deliver","party":3,"height":1,"value":BLOCK,"state":STATE}`,
	} {
		quoted := func(d wire.Digest) string { return fmt.Sprintf(`"%x"`, d[:]) }
		pattern = strings.NewReplacer("GENESIS", quoted(wire.Genesis()), "BLOCK", quoted(head.Head), "STATE", quoted(head.State)).Replace(pattern)
		if l := find(t, lines, pattern); l["to"] != nil || l["invalid"] != nil {
			t.Errorf("a valid broadcast has neither to nor invalid: %v", l)
		}
	}
	broadcasts := slices.DeleteFunc(lines, func(l line) bool { return l.word("event") != "send" })
	if uint64(3*len(broadcasts)) != report.Total.Messages {
		t.Errorf("%d broadcasts to three parties each, for %d messages", len(broadcasts), report.Total.Messages)
	}
}

func TestTraceShowsFaults(t *testing.T) {
	for yaml, patterns := range map[string][]string{
		"{duration: 400ms, script: [corrupt 1 invalid, at 5ms duplicate all]}": {
			`{"t":0,"event":"action","text":"corrupt p1 invalid"}`,
			`{"t":5000000,"event":"action","text":"duplicate p1,p2,p3,p4"}`,
			`{"event":"send","party":1,"kind":"propose","invalid":true}`,
			`{"event":"recv","party":2,"from":3,"kind":"vote","invalid":true}`,
			`{"t":350000000,"event":"timeout","party":2,"view":1}`,
			`{"event":"send","party":2,"kind":"candidate","value":"bot"}`,
			`{"t":370000000,"event":"disable","party":2,"view":1}`,
		},
		"{duration: 20ms, script: [corrupt p2 silent, 'send p2 vote 7 A to p1,p4']}": {
			`{"event":"send","party":2,"kind":"vote","view":7,"to":[1,4]}`,
		},
		"{duration: 20ms, script: [corrupt p2 twin]}": {`{"event":"enter","party":2,"twin":true}`},
		"{protocol: simplex, duration: 200ms, script: [crash p1]}": {
			`{"event":"send","party":2,"kind":"cert","view":1,"value":"bot","of":"vote","signers":[2,3,4]}`,
		},
	} {
		lines, _ := traceOf(t, yaml)
		for _, pattern := range patterns {
			find(t, lines, pattern)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for _, text := range []string{`a"b\c`, "two\nlines", "\x1b[2J\x00", `","event":"commit`, "é ⊥ \u2028", "</script>"} {
		var out bytes.Buffer
		put := scenario.Action{Verb: scenario.Put, Key: text, Text: text}
		w := trace.NewWriter(&out, planOf("n: 4"), func(err error) { t.Error(err) })
		w.Notice(&event.Notice{Kind: event.Acted, Action: &put})
		w.Observe(&replica.Event{Kind: replica.Halted, Party: 1, Rule: text})
		if err := w.Flush(); err != nil {
			t.Fatal(err)
		}
		lines := parse(t, out.Bytes())
		var action, reason string
		if err := errors.Join(json.Unmarshal(lines[1]["text"], &action), json.Unmarshal(lines[2]["reason"], &reason)); err != nil {
			t.Fatal(err)
		}
		if read := must(scenario.ParseAction(action)); read.Key != text || read.Text != text || reason != text || len(lines) != 3 {
			t.Errorf("%q is written as\n%s", text, &out)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("the disk is full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorIsReported(t *testing.T) {
	// A short trace fits in the buffer, so only Flush finds out.
	for duration, want := range map[string][]error{"1ms": nil, "1s": {errFull}} {
		var reported []error
		_, err := write(t, fullDisk{}, planOf("duration: "+duration), func(err error) { reported = append(reported, err) })
		if !errors.Is(err, errFull) || !slices.Equal(reported, want) {
			t.Errorf("a run of %s reports %v, and Flush returns %v", duration, reported, err)
		}
	}
}
