package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// settingsOf reads "n=4 delay=1ms".
func settingsOf(t *testing.T, pairs string) Settings {
	t.Helper()
	var s Settings
	for pair := range strings.FieldsSeq(pairs) {
		name, text, _ := strings.Cut(pair, "=")
		if err := s.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func mustPlan(t *testing.T, pairs string) *Plan {
	t.Helper()
	p, err := Scenario{Settings: settingsOf(t, pairs)}.Resolve(va.Builtin())
	if err != nil {
		t.Fatalf("%q: %v", pairs, err)
	}
	return p
}

func TestSet(t *testing.T) {
	for _, c := range [][3]string{
		{"protocol", " Simplex ", "simplex"},
		{"n", "010", "10"},
		{"net", "LOOPBACK", "loopback"},
		{"delay", "2.5 ms", "2.5ms"},
		{"jitter", "0", "0s"},
		{"duration", "60min", "1h"},
		{"seed", "18446744073709551615", "18446744073709551615"},
		{"signature", "ML-DSA-44", "mldsa44"},
		{"leaders", "2, P1,2", "p2,p1,p2"},
		{"leaders", "Round-Robin", "round-robin"},
		{"regions", "US-East-1 , Hong  Kong", "us-east-1,hong kong"},
		{"rtt", "My Data/RTT.csv", "My Data/RTT.csv"},
		{"bandwidth", "100 Mbit/s", "100Mbit"},
		{"bandwidth", "80mbps", "10MB"},
		{"bandwidth", "1KiB", "1024B"},
		{"bandwidth", "0", "none"},
		{"speed", "0.5×", "0.5"},
	} {
		var s Settings
		err := s.Set(strings.ToUpper(c[0]), c[1])
		if want := []GivenSetting{{c[0], c[2]}}; err != nil || !slices.Equal(s.Given(), want) {
			t.Errorf("%s: %q gives %v, %v", c[0], c[1], s.Given(), err)
		}
	}
}

func TestSetErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"dealy", "1ms", `did you mean "delay"?`},
		{"n", "1", "from 2 to 256"},
		{"n", "4 5", `unexpected "5"`},
		{"f", "-1", "from 0"},
		{"net", "tcp", "memory or loopback"},
		{"delay", "10", "did you mean 10ms or 10s?"},
		{"delay", "1 5ms", "no unit"},
		{"timeout", "0", "too short"},
		{"load", "1,000", "ambiguous"},
		{"payload", "15", "from 16 to 4096"},
		{"leaders", "randon", `did you mean "random"?`},
		{"leaders", "p1 p2", "with commas"},
		{"regions", "a,,b", "names with commas"},
		{"bandwidth", "100", "did you mean 100Mbit or 100MB?"},
		{"bandwidth", "1Gb", "did you mean 1Gbit or 1GB?"},
		{"bandwidth", "1bit", "from 1kB to 1000GB"},
		{"speed", "NaN", "a factor"},
	} {
		var s Settings
		wantError(t, s.Set(c[0], c[1]), c[0], c[2])
		if len(s.Given()) != 0 {
			t.Errorf("%s: %q left %v behind", c[0], c[1], s.Given())
		}
	}
}

func TestEveryFieldIsASetting(t *testing.T) {
	if fields := reflect.TypeFor[Settings]().NumField(); fields != len(SettingList()) {
		t.Errorf("%d fields, but %d settings", fields, len(SettingList()))
	}
}

func TestOver(t *testing.T) {
	for _, c := range [][3]string{
		{"n=7 load=0", "n=4 load=9 seed=3", "n=7 load=0 seed=3"},
		{"delay=1ms", "regions=a rtt=b n=4", "delay=1ms n=4"},
		{"regions=a", "delay=1ms", "regions=a"},
	} {
		if got := settingsOf(t, c[0]).Over(settingsOf(t, c[1])); !reflect.DeepEqual(got, settingsOf(t, c[2])) {
			t.Errorf("%q over %q gives %v", c[0], c[1], got.Given())
		}
	}
}

func TestDefaults(t *testing.T) {
	type filled struct {
		n, f  int
		bound time.Duration
		speed float64
	}
	const ms = time.Millisecond
	for pairs, want := range map[string]filled{
		"":                        {4, 1, 50 * ms, 0.04},
		"protocol=sync":           {5, 1, 50 * ms, 0.04},
		"protocol=minimmit f=2":   {11, 2, 50 * ms, 0.04},
		"f=0 signature=mldsa44":   {2, 0, 50 * ms, 0.04},
		"n=9 jitter=15ms":         {9, 2, 125 * ms, 0.1},
		"n=3 bound=1s speed=2":    {3, 0, time.Second, 2},
		"net=loopback delay=0":    {4, 1, 50 * ms, 1},
		"net=loopback delay=20ms": {4, 1, 100 * ms, 1},
	} {
		p := mustPlan(t, pairs)
		if got := (filled{p.N, p.F, p.Bound, p.Speed}); got != want {
			t.Errorf("%q gives %+v, want %+v", pairs, got, want)
		}
		if want := time.Duration(p.Spec.Timeout().Bounds) * p.Bound; p.Timeout != want {
			t.Errorf("%q gives the timeout %v, want %v", pairs, p.Timeout, want)
		}
	}
}

func TestLeaders(t *testing.T) {
	first := func(pairs string) (list []wire.Party) {
		leaders := mustPlan(t, pairs).Leaders
		for v := range wire.View(6) {
			list = append(list, leaders.Of(v+1))
		}
		return list
	}
	for pairs, want := range map[string][]wire.Party{"": {1, 2, 3, 4, 1, 2}, "leaders=3,3,1": {3, 3, 1, 3, 3, 1}} {
		if got := first(pairs); !slices.Equal(got, want) {
			t.Errorf("%q gives %v", pairs, got)
		}
	}
	if one := first("leaders=random"); !slices.Equal(one, first("leaders=random")) || slices.Equal(one, first("leaders=random seed=2")) {
		t.Error("random leaders do not follow the seed")
	}
}

func TestResolveErrors(t *testing.T) {
	const passive = "corrupt p2 passive;"
	for _, c := range [][3]string{
		{"protocol=simpex", "", `did you mean "simplex"?`},
		{"n=6 f=2", "", "needs n ≥ 7"},
		{"f=90", "", "needs n ≥ 271"},
		{"n=65 net=loopback", "", "2 to 64"},
		{"delay=0", "", "loopback"},
		{"leaders=p1,p5", "", "no p5 when n is 4"},
		{"n=3 leaders=p1,p1", "", "two parties or more"},
		{"delay=1ms regions=us-east-1", "", "remove one"},
		{"rtt=file.csv", "", "add regions"},
		{"", "crash p9", "no p9 when n is 4"},
		{"", "hold all -> p5", "no p5"},
		{"", "partition p1 | p5b", "no p5"},
		{"", "partition p1 | p2b", `add "corrupt p2 twin"`},
		{"", "send p2 vote 1 A to all", `add "corrupt p2 passive"`},
		{"", passive + "send p2 vote 1 A to p7", "no p7"},
		{"", passive + "send p2 nullify 1 to all", "third has no nullify message: use propose, vote"},
		{"", passive + "send p2 vote 1 bot to all", "no vote for bot"},
		{"", passive + "send p2 propose 1 bot to all", "no propose for bot"},
	} {
		s := Scenario{Settings: settingsOf(t, c[0])}
		for line := range strings.FieldsFuncSeq(c[1], func(r rune) bool { return r == ';' }) {
			s.Script = append(s.Script, mustAction(t, line))
		}
		_, err := s.Resolve(va.Builtin())
		wantError(t, err, c[2])
	}
}

func TestCheckAccepts(t *testing.T) {
	p := mustPlan(t, "protocol=simplex")
	for _, line := range []string{"crash all", "send p4 vote 1 bot to all", "send p1 finalize 2 to p2", "hold all kind ready"} {
		if err := p.Check(mustAction(t, line)); err != nil {
			t.Errorf("%q: %v", line, err)
		}
	}
}

func TestComplete(t *testing.T) {
	p := mustPlan(t, "")
	for line, want := range map[string][]string{
		"d":                   {"delay", "drop", "duplicate", "deliver", "del"},
		"at 1s CR":            {"at 1s crash"},
		"at view 3 ":          append([]string{"at view 3 +", "at view 3 step"}, prefixed("at view 3 ", verbNames())...),
		"crash ":              prefixed("crash ", []string{"all", "p1", "p2", "p3", "p4"}),
		"crash p1,p3,":        {"crash p1,p3,p2", "crash p1,p3,p4"},
		"restart p2 ":         {"restart p2 amnesia", "restart p2 forget"},
		"corrupt p2 s":        {"corrupt p2 silent", "corrupt p2 stale"},
		"hold p1 ":            {"hold p1 ->", "hold p1 kind", "hold p1 view", "hold p1 value"},
		"hold p1->a":          {"hold p1->all"},
		"hold p1 kind vote,c": prefixed("hold p1 kind vote,", []string{"commit", "candidate", "checkpoint"}),
		"heal a":              {"heal all"},
		"partition p1,p2 ":    {"partition p1,p2 |"},
		"send p2 c":           {"send p2 commit", "send p2 candidate"},
		"send p2 vote 3 ":     prefixed("send p2 vote 3 ", []string{"A", "B", "proposal", "invalid", "block"}),
		"send p2 vote 3 A ":   {"send p2 vote 3 A to"},
		"say cr":              nil,
		"nonsense p":          nil,
	} {
		if got := p.Complete(line); !slices.Equal(got, want) {
			t.Errorf("%q gives %q, want %q", line, got, want)
		}
	}
}

func prefixed(head string, endings []string) (lines []string) {
	for _, ending := range endings {
		lines = append(lines, head+ending)
	}
	return lines
}

func TestEveryStrategyIsDescribed(t *testing.T) {
	for _, s := range Strategies() {
		if s.About() == "" {
			t.Errorf("%s has no description", s)
		}
	}
}

func BenchmarkResolve(b *testing.B) {
	s, err := Read("sample", strings.NewReader(sample))
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := s.Resolve(va.Builtin()); err != nil {
			b.Fatal(err)
		}
	}
}

func TestEndlessWorkIsRefused(t *testing.T) {
	for pairs, want := range map[string]string{
		"bound=1ns duration=200ms": "raise bound to 2us or more",
		"bound=99us duration=1h":   "raise bound to 100us or more",
		"delay=1ns":                "give a duration, such as 1us",
	} {
		_, err := Scenario{Settings: settingsOf(t, pairs)}.Resolve(va.Builtin())
		wantError(t, err, want)
	}
	for _, pairs := range []string{"bound=2us duration=200ms", "bound=100us duration=1h", "delay=1ns duration=1us", "delay=1s bound=1ms", "bound=1ns net=loopback"} {
		mustPlan(t, pairs)
	}
}
