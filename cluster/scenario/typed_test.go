package scenario

import (
	"fmt"
	"strings"
	"testing"

	"simplexlab/replica/va"
)

func TestFilesAsPeopleType(t *testing.T) {
	for name, want := range map[string]string{
		"tabs-in-quotes": `about: "one\ttwo\tthree\tfour\tfive\tsix\tseven"` + "\nn: 7\n",
		"as-people-type": "seed: 10000\nleaders: p1,p2,p3\nload: 1000\n" +
			"script:\n  - at 200ms crash p2\n  - at 1s restart p2\n  - at 2s put colour green\n",
	} {
		if s, err := Load("testdata/typed/" + name + ".yaml"); err != nil || string(s.Marshal()) != "format: 1\n"+want {
			t.Errorf("%s gives %v and\n%s", name, err, s.Marshal())
		}
	}
	_, err := Load("testdata/typed/caption-swallows-action.yaml")
	wantError(t, err, ".yaml:3:", `"at 50ms crash p2" would become part of the line above it`)
}

func TestScriptsInEveryShape(t *testing.T) {
	const want = "[at 20ms say watch p2 at 50ms crash p2,p3]"
	for _, script := range []string{
		">\n  at 20ms say watch p2\n  at 50ms crash p2,p3",
		">\n  at 20ms say watch\n    p2\n\n  # now\n  at 50ms crash p2,p3",
		"\n  at 20ms say watch p2\n  at 50ms crash p2,p3 # both",
		"|\n  - at 20ms say watch p2\n  - at 50ms crash p2,p3",
		"\n  – at 20ms say watch p2\n  – at 50ms crash p2,p3",
		"\n  - at 20ms say watch\n    p2\n  - ‘at 50ms crash p2,p3’",
		"\n  - {at: 20ms, say: watch p2}\n  - {At: 50ms, crash: [p2, p3]}",
		"\n  - at: 20ms\n    do:\n      - say watch p2\n  - crash: p2,p3\n    at: 50 ms",
		"\n\t- at:\t20ms\n\t  action: “say watch p2”\n\t- at 50ms: crash p2,p3",
		"\n\t- at: 20ms\n\t\tdo: say watch p2\n  - at 50ms crash p2,p3",
		"\n  20ms: say watch p2\n  50ms: crash p2,p3",
	} {
		s := mustRead(t, "script: "+script)
		if got := fmt.Sprint(s.Script); got != want || len(s.Script) != 2 {
			t.Errorf("%q gives %q", script, s.Script)
		}
	}
}

// Whatever the first action, the second and the way to write text: the second is run or refused.
func TestNoActionSwallowsTheNext(t *testing.T) {
	for _, shape := range []string{
		"\n  - %s\n    %s", "\n  - %s\n\n     %s", "\n  - %s\n    - %s", "\n  - >\n    %s\n    %s", "\n  - |\n    %s\n    %s",
		"\n  - '%s\n    %s'", "\n  - \"%s\n  - %s\"", "\n  - do: %s\n      %s", "[%s\n  %s]", ">\n  %s\n  %s", "\n  %s\n  %s",
	} {
		for _, first := range []string{"say watch p2", "request MGET a b", "put k", "heal"} {
			for _, second := range []string{
				"at 50ms crash p2", "crash p2", "heal", "At View 3 + 1s manual", "say more", "crsh p2", "at 50 crash p2", "crash p2 now",
			} {
				text := "script: " + fmt.Sprintf(shape, first, second)
				if s, err := Read("s", strings.NewReader(text)); err == nil && len(s.Script) != 2 {
					t.Errorf("%q gives %q", text, s.Script)
				}
			}
		}
	}
	for _, rest := range []string{"at last it commits", "delay grow", "at 50ms the leader gives up", "may not", "health"} {
		if s := mustRead(t, "script:\n  - say watch\n    "+rest); s.Script[0].Text != "watch "+rest {
			t.Errorf("a caption that goes on with %q gives %q", rest, s.Script)
		}
	}
}

func TestMistakesOfShape(t *testing.T) {
	for text, want := range map[string]string{
		"title: \"one\nn: 7\nabout: two\"":                       ":1: the quote that opens here runs on over line 2",
		"n: 4\ntitle: a\u2028b":                                  ":2: this line holds the invisible character U+2028",
		"script:\n  - at: 1s\n  - heal":                          ":2: this item has a moment but no action",
		"script:\n  - at: 1s\n    do: heal\n    at: 2s":          ":4: this item has a moment already",
		"script:\n  - at: 1s\n    do:":                           `:3: no action follows "do:"`,
		"script:\n  - do: heal\n    at: 1s crash p2":             `:3: unexpected "crash p2"`,
		"script:\n  - say: round #2":                             `:2: YAML would drop "#2"`,
		"script:\n  - heal\n  - heal\n  - heal\n crash p2\nn: 4": ":5: this is not valid YAML",
		"n: 4\nf: 1\nabout: 'open\nseed: 1":                      ":3: this is not valid YAML",
		"load: 1.000":                                            ":1: load: the point in \"1.000\" is ambiguous: did you mean 1000?",
		"load: 1e-3":                                             "a whole number",
		"n: 4.5":                                                 "a whole number",
	} {
		_, err := Read("s", strings.NewReader(text))
		wantError(t, err, want)
	}
}

func TestRegionsInAListMayHoldCommas(t *testing.T) {
	if s := mustRead(t, `regions: ["Washington, D.C.", “Oslo”]`); fmt.Sprintf("%q", s.Settings.Regions) != `["washington d.c." "oslo"]` {
		t.Errorf("got %q", s.Settings.Regions)
	}
}

func TestWholeNumbers(t *testing.T) {
	for _, text := range []string{"1500", "01500", "1_500", "1.5e3", "1.5E+3", "15e2", "1.5k", "1500.0", "0x5DC"} {
		if s := settingsOf(t, "load="+text); *s.Load != 1500 {
			t.Errorf("%s gives %d", text, *s.Load)
		}
	}
}

// BenchmarkLongScript shows that the time for each line does not grow with the script.
func BenchmarkLongScript(b *testing.B) {
	for _, lines := range []int{1000, 10_000, 90_000} {
		var text strings.Builder
		text.WriteString("script:\n  - corrupt p2 passive\n")
		for view := 1; view <= lines; view += 2 {
			fmt.Fprintf(&text, "  - drop p2 view %d\n  - send p2 vote %[1]d A to all\n", view)
		}
		b.Run(fmt.Sprint(lines), func(b *testing.B) {
			for b.Loop() {
				s, err := Read("long", strings.NewReader(text.String()))
				if err == nil {
					_, err = s.Resolve(va.Builtin())
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lines), "ns/line")
		})
	}
}
