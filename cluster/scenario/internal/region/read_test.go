package region

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

type trips = map[string]map[string]time.Duration

func utf16(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return encoded
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

const (
	sampleJSON = `{"note": [1], "data": {"a": {"a": 2, "b": 70.5}, "B": {"a": "71", "b": null}}}`
	sampleCSV  = "from,a,b\na,2,70.5\nb,71,\n"
)

func TestReadRoundTrips(t *testing.T) {
	const ms = time.Millisecond
	want := trips{"a": {"a": 2 * ms, "b": 70*ms + ms/2}, "b": {"a": 71 * ms}}
	for name, text := range map[string]string{
		"JSON":              sampleJSON,
		"JSON with BOM":     "\ufeff" + sampleJSON,
		"CSV":               sampleCSV,
		"semicolons":        "\ufeff" + ";a;b\r\na;2;70,5\r\nb;71;-\r\n",
		"quoted commas":     `,"a","b"` + "\n" + `"a", "2", "70,5"` + "\nb,71\n",
		"UTF-16 tabs":       utf16("\ta\tb\na\t2\t70,5\nb\t71\tN/A\n"),
		"title and gaps":    "Round trips, in ms; p50;;\n;;\nYear;2024\n\n;A;B\n\nA;2;70,5\n;;\nB;71;\nSource: ping\n",
		"units, remarks":    ",a,b,notes\n,ms,ms\na,2,70.5,since 2024\nb,71,,checked\n",
		"sep line":          "sep=|\n|a|b\na|2 ms|70.5ms\nb|71|\n",
		"bare JSON":         `{"date": "2024", "a": {"a": 2, "b": 70.5}, "b": {"a": 71}}`,
		"JSON statistics":   `{"a": {"a": {"min": 1, "avg": 2}, "b": {"min": 1, "avg": 70.5}}, "b": {"a": {"p50": 71}}}`,
		"JSON records":      `[{"from": "a", "to": "a", "rtt": 2}, {"rtt": 70.5, "to": "b", "from": "a"}, {"from": "b", "to": "a", "rtt": 71}]`,
		"JSON rows":         `{"data": [["a", "a", 2], ["a", "b", 70.5], ["b", "a", 71]]}`,
		"pairs":             "Pings\n\nid,Destination,Source,Min,Median,p99,Mean deviation\n1,a,a,1,2,3,0\n2,b,a,1,70.5,99,0\n3,a,b,1,71,99,0\nSource: ping",
		"pairs, any names":  "here;there;latency_p50_ms;latency_p90_ms\na;a;2;9\na;b;70,5;99\nb;a;71;99",
		"pairs, no header":  "a,a,2\na,b,70.5\nb,a,71",
		"pairs, spaces":     "# pings\na a 2\na b 70.5\nb a 71",
		"microseconds":      "src,dst,avgRtt_us,count\na,a,2000,5\na,b,70500,5\nb,a,71000,5",
		"one way":           "One-way delay,a,b\na,1,35.25\nb,35.5,",
		"spread":            ",a,b\na,2 ± 0.1,70.5 ms ± 3\nb,71±2,",
		"from and to":       "From,To,\n,a,b\na,2,70.5\nb,71,",
		"spaces":            "   a   b\na  2   70.5\nb  71  -",
		"Markdown":          "Text, with a | in it.\n\nms | `a` | [b](x.md)\n:-|-:|-\n**a** | 2 | **70.5**\n_b_ | 71 |\n\nMore text",
		"Markdown pairs":    "| from | to | avg |\n|---|---|---|\n| a | a | 2 |\n| a | b | 70.5 |\n| b | a | 71 |",
		"Markdown in parts": "| | a |\n|-|-|\n| a | 2 |\n| b | 71 |\n\n| term | means |\n|-|-|\n| x | y |\n## B\n| | b |\n|-|-|\n| a | 70.5 |\n| b | |",
		"numbered rows":     ",region,a,b\n0,a,2,70.5\n1,b,71,",
		"labels last":       "a,b,from\n2,70.5,a\n71,,b",
		"code fence":        "```json\n" + sampleJSON + "\n```\n",
		"wide letters":      "src,dst,rtt\nａ,a,２\na.,b,70.5\nb,a,71",
		"empty columns":     ",,a,b,\n,b,71,,\n,a,2,70.5,\n",
	} {
		if got, err := read("rtt", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got.trips, want) {
			t.Errorf("%s gives %v, %v", name, got, err)
		}
	}
}

func TestRoundTripErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"", "rtt: ", "empty"},
		{"a,b", "rtt: ", "no matrix"},
		{`{"a": 1}`, "rtt: ", "no round trips"},
		{`{"rtt": {"a": {"b": 1}}}`, "rtt:1:", "expected a figure"},
		{"src,dst,min,max\na,b,1,2", "rtt:1:", "cannot tell which"},
		{"a,b,70,5\nb,a,71,5", "rtt:1:", "cannot tell which"},
		{"src,dst,mean\na,b,70,5", "rtt:2:", "decimal commas"},
		{"src,dst,mean,std\na,b,slow,2", "rtt:2:", `from a to b is "slow"`},
		{"src,dst,mean\na,b,70\na,b,72", "rtt:3:", "given twice"},
		{"src,dst,mean\na,b,70\n,a,72", "rtt:3:", "lacks one of its two regions"},
		{"   a  b  c\na     5  6\nb        7", "rtt: ", "no matrix"},
		{"{\n\"data\": {,", "rtt:2:", "not valid JSON"},
		{"{\"data\":\n[]}", "rtt:2:", "expected an object"},
		{"{\"data\": {\"a\": {\"b\": 1,\n\"b\": 2}}}", "rtt:2:", "from a to b is given twice"},
		{`{"data": {"a": {"b": -1}}}`, "rtt:1:", `from a to b is "-1"`},
		{",a,b\na,1,2\nb,fast,1", "rtt:3:", `from b to a is "fast"`},
		{",a,b\na,1,NaN\nb,2,1", "rtt:2:", "milliseconds from 0"},
		{",a,b\na,1,70,5", "rtt:2:", "decimal commas"},
		{",a,b\na,1,2\n,3,4", "rtt:3:", "no region"},
		{",a,b\na,1,\"1,200\"", "rtt:2:", "ambiguous"},
		{",a,b\na,1,\"1,200.5\"", "rtt:2:", `from a to b is "1,200.5"`},
		{";a;b\na;1.5;1,200", "rtt:2:", "ambiguous"},
	} {
		_, err := read("rtt", strings.NewReader(c[0]))
		wantError(t, err, c[1], c[2])
	}
}

func FuzzReadRoundTrips(f *testing.F) {
	f.Add([]byte(sampleJSON))
	f.Add([]byte(sampleCSV))
	f.Add([]byte("src,dst,mean,std\na,b,1,2\nb,a,3,4"))
	f.Add([]byte("| | a |\n|-|-|\n| **a** | 2 |"))
	f.Add([]byte(`[{"from": "a", "to": "b", "rtt": 2}]`))
	f.Add([]byte("sep=;\nTitle\n;\"a\";b\na;2,5;1e2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := read("rtt", bytes.NewReader(data))
		if err != nil {
			wantError(t, err, "rtt:")
			return
		}
		for from, row := range table.trips {
			for to, trip := range row {
				if trip < 0 || trip > maxRoundTrip || table.trips[to] == nil {
					t.Errorf("%q to %q takes %v", from, to, trip)
				}
			}
		}
	})
}
