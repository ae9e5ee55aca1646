package scenario

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"simplexlab/cluster/scenario/internal/scenariofile"
	"simplexlab/replica/va"
)

const sample = `format: 1
title: Zürich goes quiet
protocol: strong
n: 7
delay: 20ms
leaders: p1,p2
script:
  - corrupt p3 passive
  - at 200ms crash p2
  - drop p3 -> p1 30%
  - at view 4 send p3 vote 4 A to all
  - put City Zürich
expect:
  - height >= 80
`

func mustRead(t *testing.T, text string) Scenario {
	t.Helper()
	s, err := Read("s.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return s
}

// sameScenario ignores where the parts were read from.
func sameScenario(a, b Scenario) bool {
	a.source, b.source = nil, nil
	return reflect.DeepEqual(a, b)
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestReadAsPeopleSave(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }
	for name, text := range map[string]string{
		"clean":            sample,
		"no format":        with("format: 1\n", ""),
		"no last newline":  strings.TrimSpace(sample),
		"BOM":              "\ufeff" + sample,
		"UTF-16 LE":        encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with("\n", "\r\n")),
		"UTF-16 BE":        encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), sample),
		"UTF-16 LE no BOM": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), sample),
		"UTF-16 BE no BOM": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), sample),
		"UTF-32":           encoded(t, utf32.UTF32(utf32.BigEndian, utf32.UseBOM), sample),
		"Windows-1252":     encoded(t, charmap.Windows1252, sample),
		"CR":               with("\n", "\r"),
		"letter case":      with("protocol: strong", "PROTOCOL: Strong", "script", "Script", "crash p2", "CRASH P2"),
		"spaces":           with(": ", " :   ", "\n", "  \n\n", "20ms", "20 ms", "crash p2", "crash   2", "->", "→"),
		"no-break spaces":  with(": ", ":\u00a0", "  - ", "\u00a0\u00a0-\u00a0", "crash p2", "crash\u00a0p2"),
		"tabs":             with(": ", ":\t", "  - ", "\t- ", "crash p2", "crash\tp2"),
		"comments":         "# top\n" + with("\n", " # why\n# more\n"),
		"document markers": "%YAML 1.2\n---\n" + sample + "...\n",
		"quotes":           with("n: 7", `"n": '7'`, "put City Zürich", `"put City Zürich"`),
		"leaders as list":  with("p1,p2", "[p1, 2]"),
		"single item":      with("expect:\n  -", "expect:"),
		"blocks":           with("script:", "script: |", "expect:", "expect: |-", "  - ", "  ", "title:", "title: >\n "),
		"alias":            with("format: 1", "format: &one 1", "p1,p2", "[*one, 2]"),
	} {
		t.Run(name, func(t *testing.T) {
			if got := string(mustRead(t, text).Marshal()); got != sample {
				t.Errorf("read as:\n%s", got)
			}
		})
	}
}

func TestReadKeepsTextThatYAMLWouldType(t *testing.T) {
	s := mustRead(t, "title: no\nabout: 1.10\nseed: 010\nscript:\nexpect: []\n")
	if want := (Scenario{Title: "no", About: "1.10", Settings: settingsOf(t, "seed=10")}); !sameScenario(s, want) {
		t.Errorf("read as:\n%s", s.Marshal())
	}
}

func TestFileErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"# nothing\n", "s.yaml: ", "empty"},
		{"PK\x03\x04\x00\x00\x00\x00", "s.yaml: ", "not a text file"},
		{"title: ü\nabout: \xfc", ":2:", "not UTF-8"},
		{"n: 4\ntitle: \xcf\xf0\xe8\xe2\xe5\xf2", ":2:", "save the file as UTF-8"},
		{"- crash p2", ":1:", `under "script:"`},
		{"novelty: 1\nformat: 2", ":2:", "newer simplexlab"},
		{"n: 4\nprotoocl: third", ":2:", `did you mean "protocol"?`},
		{"n: 4\n\nN: 5", ":3:", "repeated from line 1"},
		{"n: 4\nn: 5", ":2:", "repeated from line 1"},
		{"about: |\n  a\n  b\ndelay: 10", ":4:", "did you mean 10ms"},
		{"delay:\nn: 4", ":1:", "no value"},
		{"n: [4, 5]", ":1:", "one value"},
		{"n: 4\ndelay:10ms", ":2:", `did you mean "delay: 10ms"?`},
		{"n: 4\n---\nn: 5", ":3:", "second YAML document"},
		{"title: Act 1: calm", ":1:", `did you mean title: "Act 1: calm"?`},
		{"title: Attempt #2", ":1:", `did you mean "Attempt #2"?`},
		{"n: !!int 4", ":1:", "remove it"},
		{"title: *bold*", ":1:", "no anchor"},
		{"script:\n  - heal\n  - say Note: this", ":3:", `did you mean - "say Note: this"?`},
		{"script:\n  - say round # 2", ":2:", `did you mean "say round # 2"?`},
		{"script:\n  - put color #fff", ":2:", `did you mean "put color #fff"?`},
		{"script:\n  - say hello\n    - crash p2", ":3:", "line the dashes up"},
		{"script:\n  - - heal", ":2:", "cannot hold a list"},
		{"script: |\n  heal\n  crush p2", ":3:", `did you mean "crash"?`},
		{"expect:\n  - violation\n  - height 3", ":3:", `">="`},
		{"n: \"\\e[2J\"", ":1:", `\x1b`},

		// Only Resolve finds these.
		{"script:\n  - heal\n  - at 1s CRASH 9", ":3:", "no p9 when n is 4"},
		{"n: 4\nf: 2", ":2:", "needs n ≥ 7"},
		{"seed: 1\nprotocol: thidr", ":2:", `did you mean "third"?`},
		{"seed: 1\nregions: us-east-9", ":2:", "us-east-9"},

		{strings.Repeat("#", scenariofile.MaxSize+1), "s.yaml: ", "limit of 4 MiB"},
		{"script:\n" + strings.Repeat("-\n", 100_001), ":100002:", "limit of 100000 values"},
		{"script: " + strings.Repeat("[", 50_000), ":1:", "nested too deeply"},
		{"script:\n" + strings.Repeat("- ", 50_000) + "heal", ":2:", "nested too deeply"},
		{strings.Repeat("n: 4\n", 1000), ":2:", "repeated from line 1"},
		{"title: &a heal\nscript:\n" + strings.Repeat("- *a\n", 1000), ":103:", "limit of 100"},
		{"a: &a [x, x]\nb: &b [*a, *a]\nc: [*b, *b]", ":2:", "cannot hold a list"},
	} {
		s, err := Read("s.yaml", strings.NewReader(c[0]))
		if err == nil {
			_, err = s.Resolve(va.Builtin())
		}
		wantError(t, err, "s.yaml:", c[1], c[2])
	}
}

func TestLinesSurviveEdits(t *testing.T) {
	s := mustRead(t, "n: 7\nf: 2\nscript:\n  - heal\n  - crash p7\n")
	s.Script = append(s.Script[1:], mustAction(t, "crash p8"))
	for flags, want := range map[string]string{
		"":        `"crash p8": there is no p8`,
		"n=6 f=1": `s.yaml:5: "crash p7"`,
		"n=6":     "s.yaml:2: third needs",
		"n=6 f=3": "third needs",
	} {
		edited := s
		edited.Settings = settingsOf(t, flags).Over(s.Settings)
		if _, err := edited.Resolve(va.Builtin()); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("with %q: got %v, want %s…", flags, err, want)
		}
	}
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestRTTPathFollowsTheFile(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "in/s.yaml", []byte("rtt: data/rtt.csv"))
	for _, path := range []string{"in/s.yaml", "out/deep/s.yaml"} {
		s, err := Load(path)
		if want := filepath.FromSlash("in/data/rtt.csv"); err != nil || s.Settings.RTT != want {
			t.Fatalf("%s gives %q, %v", path, s.Settings.RTT, err)
		}
		writeFile(t, "out/deep/s.yaml", s.SavedIn("out/deep").Marshal())
	}
	_, err := Load("absent\x1b.yaml")
	wantError(t, err, `absent\x1b.yaml: `)
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("{title: &a 'x', regions: [*a, \"b\"], script: [heal]}"))
	f.Add([]byte("about: |\n  a\n  b\nscript: >\n  say c # d\nbandwidth: 1MB\nspeed: 2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Read("s.yaml", bytes.NewReader(data))
		if err != nil {
			wantError(t, err, "s.yaml:")
			return
		}
		if saved := s.Marshal(); len(saved) <= scenariofile.MaxSize && !sameScenario(s, mustRead(t, string(saved))) {
			t.Errorf("changed by saving as:\n%s", saved)
		}
		s.Settings.RTT = "" // a fuzzer must not open files
		if _, err := s.Resolve(va.Builtin()); err != nil {
			wantError(t, err, "s.yaml:")
		}
	})
}
