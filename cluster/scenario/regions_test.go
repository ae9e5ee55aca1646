package scenario

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"simplexlab/replica/va"
)

const (
	sampleJSON = `{"note": [1], "data": {"a": {"a": 2, "b": 70.5}, "B": {"a": "71", "b": null}}}`
	sampleCSV  = "from,a,b\na,2,70.5\nb,71,\n"
)

func TestReadRoundTrips(t *testing.T) {
	const ms = time.Millisecond
	want := roundTrips{"a": {"a": 2 * ms, "b": 70*ms + ms/2}, "b": {"a": 71 * ms}}
	for name, text := range map[string]string{
		"JSON":           sampleJSON,
		"JSON with BOM":  "\ufeff" + sampleJSON,
		"CSV":            sampleCSV,
		"semicolons":     "\ufeff" + ";a;b\r\na;2;70,5\r\nb;71;-\r\n",
		"quoted commas":  `,"a","b"` + "\n" + `"a", "2", "70,5"` + "\nb,71\n",
		"UTF-16 tabs":    encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\ta\tb\na\t2\t70,5\nb\t71\tN/A\n"),
		"title and gaps": "Round trips, in ms; p50;;\n;;\nYear;2024\n\n;A;B\n\nA;2;70,5\n;;\nB;71;\nSource: ping\n",
		"units, remarks": ",a,b,notes\n,ms,ms\na,2,70.5,since 2024\nb,71,,checked\n",
		"sep line":       "sep=|\n|a|b\na|2 ms|70.5ms\nb|71|\n",
		"empty columns":  ",,a,b,\n,b,71,,\n,a,2,70.5,\n",
	} {
		if got, err := readRoundTrips("rtt", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, %v", name, got, err)
		}
	}
}

func TestRoundTripErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"", "rtt: ", "no matrix"},
		{`{"a": {"b": 1}}`, "rtt: ", "no round trips"},
		{"{\n\"data\": {,", "rtt:2:", "not valid JSON"},
		{"{\"data\":\n[]}", "rtt:2:", "expected an object"},
		{"{\"data\": {\"a\": {\"b\": 1,\n\"b\": 2}}}", "rtt:2:", "from a to b is given twice"},
		{`{"data": {"a": {"b": -1}}}`, "rtt:1:", `from a to b is "-1"`},
		{",a,b\na,1,2\nb,fast,1", "rtt:3:", `from b to a is "fast"`},
		{",a,b\na,1,NaN\nb,2,1", "rtt:2:", "milliseconds from 0"},
		{",a,b\na,1,70,5", "rtt:2:", "decimal commas"},
		{",a,b\na,1,2\n,3,4", "rtt:3:", "no region"},
		{",a,b\na,1,\"1,200\"", "rtt:2:", "did you mean 1.200 or 1200?"},
		{",a,b\na,1,\"1,200.5\"", "rtt:2:", `from a to b is "1,200.5"`},
		{";a;b\na;1.5;1,200", "rtt:2:", "ambiguous"},
	} {
		_, err := readRoundTrips("rtt", strings.NewReader(c[0]))
		wantError(t, err, c[1], c[2])
	}
}

func TestMeasuredRegions(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "rtt.csv", []byte(sampleCSV))
	const us = time.Microsecond
	p := mustPlan(t, "n=3 regions=a,B rtt=rtt.csv")
	want := [][]time.Duration{{0, 35250 * us, 1000 * us}, {35500 * us, 0, 35500 * us}, {1000 * us, 35250 * us, 0}}
	if !reflect.DeepEqual(p.Delays, want) || !slices.Equal(p.Regions, []string{"a", "b", "a"}) {
		t.Errorf("regions %v with delays %v", p.Regions, p.Delays)
	}
	if p.Estimated || p.Delay != 35500*us || p.Bound != 5*p.Delay {
		t.Errorf("estimated %v, delay %v, bound %v", p.Estimated, p.Delay, p.Bound)
	}

	writeFile(t, "zero.csv", []byte(",a\na,0"))
	for pairs, want := range map[string]string{
		"regions=a,b rtt=rtt.csv":   "rtt.csv has no round trip from b to b",
		"regions=a,c rtt=rtt.csv":   `unknown region "c": use a or b`,
		"regions=a rtt=zero.csv":    "a round trip of 0 from a to a",
		"regions=a rtt=absent.json": "absent.json",
		"regions=eu-wset-1":         `did you mean "eu-west-1"?`,
		"regions=atlantis":          "rtt file",
	} {
		_, err := Scenario{Settings: settingsOf(t, pairs)}.Resolve(va.Builtin())
		wantError(t, err, want)
	}
}

func TestRegionsMatchHoweverAnAccentIsEncoded(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "rtt.csv", []byte(",Zu\u0308rich\nz\u00fcrich,2"))
	if got := mustPlan(t, "regions=z\u00fcrich rtt=rtt.csv").Delay; got != time.Millisecond {
		t.Errorf("the delay is %v", got)
	}
}

func TestChangedRTTFileIsReadAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	for figure, want := range map[string]time.Duration{"2": time.Millisecond, "2000": time.Second} {
		writeFile(t, "rtt.csv", []byte(",a\na,"+figure))
		if got := mustPlan(t, "regions=a rtt=rtt.csv").Delay; got != want {
			t.Errorf("a round trip of %s gives %v", figure, got)
		}
	}
}

func TestEstimatesAreNearMeasurements(t *testing.T) {
	for regions, measuredMs := range map[string]float64{
		"ca-central-1,us-east-1":      16.3,
		"ca-central-1,eu-west-2":      79.6,
		"ca-central-1,ap-southeast-1": 214.6,
		"us-west-2,us-west-2":         3.2,
	} {
		p := mustPlan(t, "n=2 regions="+regions)
		if ratio := 2 * p.LinkDelay(1, 2).Seconds() * 1000 / measuredMs; !p.Estimated || ratio < 0.7 || ratio > 1.3 {
			t.Errorf("%s: estimated %v, at %.2f of the measurement", regions, p.Estimated, ratio)
		}
	}
}

func FuzzReadRoundTrips(f *testing.F) {
	f.Add([]byte(sampleJSON))
	f.Add([]byte(sampleCSV))
	f.Add([]byte("sep=;\nTitle\n;\"a\";b\na;2,5;1e2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		trips, err := readRoundTrips("rtt", bytes.NewReader(data))
		if err != nil {
			wantError(t, err, "rtt:")
		}
		for from, row := range trips {
			for to, trip := range row {
				if trip < 0 || trip > maxRoundTrip || trips[to] == nil {
					t.Errorf("%q to %q takes %v", from, to, trip)
				}
			}
		}
	})
}
