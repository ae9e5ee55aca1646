package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/replica/va"
)

func TestMeasuredRegions(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "rtt.csv", []byte("from,a,b\na,2,70.5\nb,71,\n"))
	const us = time.Microsecond
	p := mustPlan(t, "n=3 regions=a,B rtt=rtt.csv")
	want := [][]time.Duration{{0, 35250 * us, 1000 * us}, {35500 * us, 0, 35500 * us}, {1000 * us, 35250 * us, 0}}
	if !reflect.DeepEqual(p.Delays, want) || !slices.Equal(p.Regions, []string{"a", "b", "a"}) {
		t.Errorf("regions %v with delays %v", p.Regions, p.Delays)
	}
	if p.Estimated || p.Delay != 35500*us || p.Bound != 5*p.Delay {
		t.Errorf("estimated %v, delay %v, bound %v", p.Estimated, p.Delay, p.Bound)
	}

	writeFile(t, "zero.csv", []byte(",a,b,c\na,0,0,\nb,0,0,\nc,,,1"))
	for pairs, want := range map[string]string{
		"regions=a,c rtt=zero.csv":  "zero.csv has no round trip from a to c",
		"regions=a,c rtt=rtt.csv":   `unknown region "c": use a or b`,
		"regions=a,b rtt=zero.csv":  "a round trip of 0 from a to b",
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

func TestTablesAsTheyArePublished(t *testing.T) {
	const local, mirrored = "taken to be 1ms", "one direction only"
	for _, c := range []struct {
		file, regions string
		trips         [4]float64 // p1 to p2, p2 to p1, p3 to p2, p1 to p4
		notes         []string
	}{
		{"bare.json", "oslo,rome,lima", [4]float64{40, 41, 201, 1}, []string{local}},
		{"blank-diagonal.csv", "North Hub,northhub2,south-hub", [4]float64{8, 8, 127, 1}, []string{`"north hub 2"`, `"south hub"`, local}},
		{"one-pair-a-row.csv", "oslo,rome,lima", [4]float64{40.5, 41, 201, 1}, []string{`under "mean"`, local}},
		{"table.md", "Oslo,Rome,Lima", [4]float64{40, 41, 201, 1}, []string{local}},
		{"triangle.csv", "oslo,rome,lima", [4]float64{40, 40, 200, 1}, []string{mirrored}},
		{"zero-diagonal-long-labels.csv", "eu-west-1,us-east-1,tokyo", [4]float64{70, 70, 150, 1}, []string{"dublin", "virginia", "ap-northeast-1", local}},
	} {
		s := Scenario{Settings: Settings{RTT: "testdata/tables/" + c.file}}
		if err := s.Settings.Set("regions", c.regions); err != nil {
			t.Fatal(err)
		}
		p, err := s.Resolve(va.Builtin())
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		var trips [4]float64
		for i, delay := range []time.Duration{p.LinkDelay(1, 2), p.LinkDelay(2, 1), p.LinkDelay(3, 2), p.LinkDelay(1, 4)} {
			trips[i] = float64(2*delay) / float64(time.Millisecond)
		}
		if trips != c.trips || !slices.EqualFunc(p.RTTNotes, c.notes, strings.Contains) {
			t.Errorf("%s gives %v with the notes %q", c.file, trips, p.RTTNotes)
		}
	}
}
