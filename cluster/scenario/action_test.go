package scenario

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"simplexlab/wire"
)

func mustAction(t *testing.T, line string) Action {
	t.Helper()
	a, err := ParseAction(line)
	if err != nil {
		t.Fatalf("%q: %v", line, err)
	}
	return a
}

// wantError checks that err says all the parts, on one printable line.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want %q", parts)
		return
	}
	if text := err.Error(); text != Printable(text) {
		t.Errorf("error %q is not printable", text)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

func TestActionFields(t *testing.T) {
	set, ms := wire.SetOf, time.Millisecond
	for line, want := range map[string]Action{
		"at 200ms crash p2":              {When: Moment{Time: 200 * ms}, Verb: Crash, Parties: set(2)},
		"restart all amnesia":            {Verb: Restart, Parties: Everyone(), Amnesia: true},
		"at view 3 + 400ms step 2 heal":  {When: Moment{3, 400 * ms, 2}, Verb: Heal, Links: Links{From: Everyone()}},
		"heal view 3":                    {Verb: Heal, Links: Links{From: Everyone(), View: 3}},
		"drop p1,p3":                     {Verb: Drop, Links: Links{From: set(1, 3)}, Percent: 100},
		"duplicate p1 -> all 0.5%":       {Verb: Duplicate, Links: Links{From: set(1), To: Everyone()}, Percent: 0.5},
		"corrupt p2 twin":                {Verb: Corrupt, Parties: set(2), Strategy: Twin},
		"send p2 vote 2 B to p1,p4":      {Verb: Send, Parties: set(2), Speech: Speech{wire.Vote, 2, "B", set(1, 4)}},
		"send p2 nullify 7 to all":       {Verb: Send, Parties: set(2), Speech: Speech{Kind: wire.Nullify, View: 7, To: Everyone()}},
		`put "Two Words" Größe`:          {Verb: Put, Key: "Two Words", Text: "Größe"},
		"say [p2 view 3 blocks] Look":    {Verb: Say, Focus: Focus{2, 3, "blocks"}, Text: "Look"},
		`say [view 3] "[sic]"`:           {Verb: Say, Focus: Focus{View: 3}, Text: "[sic]"},
		"say Watch p2 -> p3, Then  Wait": {Verb: Say, Text: "Watch p2 -> p3, Then  Wait"},
		"delay all -> p3 kind vote,ready view 1 400ms": {
			Verb: Delay, Links: Links{Everyone(), set(3), KindsOf(wire.Vote, wire.Ready), 1, ""}, Delay: 400 * ms,
		},
		"partition p1,p2b | p2,p3 | p4 kind cert view 3": {
			Verb: Partition, Groups: []Group{{set(1), set(2)}, {Parties: set(2, 3)}, {Parties: set(4)}},
			Links: Links{Kinds: KindsOf(wire.Cert), View: 3},
		},
	} {
		if got := mustAction(t, line); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %#v", line, got)
		}
		if got := want.String(); got != line {
			t.Errorf("%q is written as %q", line, got)
		}
	}
}

func TestActionSpellings(t *testing.T) {
	for typed, want := range map[string]string{
		"  AT 200 MS\u00a0Crash  P2 ":        "at 200ms crash p2",
		"at 0 crash 2, 1":                    "crash p1,p2",
		"crash p 2":                          "crash p2",
		"crash p2..p4,7":                     "crash p2,p3,p4,p7",
		"at 90 seconds heal all":             "at 1m30s heal",
		"at view 2+1.5s hold 1→2":            "at view 2 + 1.5s hold p1 -> p2",
		"delay 3 40 ms":                      "delay p3 40ms",
		"delay p3 0":                         "delay p3 0s",
		"delay p1->p2 5µs VIEW 2 kind Vote":  "delay p1 -> p2 kind vote view 2 5us",
		"drop 2 30 %":                        "drop p2 30%",
		"drop all kind ready , vote 100%":    "drop all kind vote,ready",
		"partition 1,2B|2,3":                 "partition p1,p2b | p2,p3",
		"SEND 2 Candidate view 3 ⊥ TO All":   "send p2 candidate 3 bot to all",
		"send p2 propose 3 a to 1":           "send p2 propose 3 A to p1",
		"send p2 disable 3 bot to 1":         "send p2 disable 3 to p1",
		"PUT 'a b' “C d”":                    `put "a b" "C d"`,
		`put k ""`:                           `put k ""`,
		`say "red \x1b[31m"`:                 `say "red \x1b[31m"`,
		`say "safe" is not the same as live`: `say "\"safe\" is not the same as live"`,
	} {
		if got := mustAction(t, typed).String(); got != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
}

func TestActionErrors(t *testing.T) {
	for line, want := range map[string]string{
		"":                                       "the action is missing",
		"carsh p2":                               `did you mean "crash"?`,
		"\x1b[2Jboom":                            `\x1b[2jboom`,
		"crash":                                  "expected a party",
		"crash p0":                               "from p1 to p256",
		"crash p257":                             "from p1 to p256",
		"crash p1 p2":                            "a list (p1,p2)",
		"crash p4..p2":                           "did you mean p2..p4?",
		"crash p2 now":                           "write crash PARTIES",
		"at 200 crash p2":                        "did you mean 200ms or 200s?",
		"at 1,5s crash p2":                       "ambiguous",
		"at -1s crash p2":                        "from 0 to 1000h",
		"at 9999999999h crash p2":                "expected a duration",
		"at view 0 crash p2":                     "a view from 1",
		"delay p2":                               "expected a duration",
		"delay p2 2h":                            "from 0 to 1h",
		"drop p2 30":                             "did you mean 30%?",
		"drop p2 101%":                           "0% to 100%",
		"hold p2 kind votes":                     `did you mean "vote"?`,
		"hold p2 view 1 view 2":                  `unexpected "view 2"`,
		"partition p1,p2":                        `expected "|"`,
		"partition p1,p2 | p2":                   "two groups hold p2",
		"corrupt p2":                             "the strategy is missing",
		"corrupt p2 equivocating":                `did you mean "equivocate"?`,
		"send p2 vote 2 to all":                  "expected a value",
		"send p2 cert 2 A to all":                "cannot make up a cert",
		"send p2 disable 2 A to all":             `expected "to"`,
		"put k":                                  "expected a value",
		"put k two words":                        "quotes",
		`put "" v`:                               "1 to 256",
		`put k "open`:                            "close the quote",
		`put k "\xff"`:                           "UTF-8",
		"put k \xff":                             "UTF-8",
		"put k " + strings.Repeat("v", 4097):     "at most 4096",
		"put " + strings.Repeat("k", 257) + " v": "1 to 256",
		"say [sic] so it goes":                   "put the caption in quotes",
		"say [p2 so it goes":                     "put the caption in quotes",
		"say " + strings.Repeat("x", 1025):       "at most 1024",
	} {
		_, err := ParseAction(line)
		wantError(t, err, want)
	}
}

func TestSpelled(t *testing.T) {
	for line, want := range map[string]string{
		"at 1s corrupt all silent": "corrupt p1,p2,p3 silent",
		"at view 2 drop p2 -> all": "drop p2 -> p1,p2,p3",
		"send p2 vote 1 A to all":  "send p2 vote 1 A to p1,p2,p3",
		"heal":                     "heal",
	} {
		if got := mustAction(t, line).Spelled(3); got != want {
			t.Errorf("%q is spelled %q, want %q", line, got, want)
		}
	}
}

func TestExpectations(t *testing.T) {
	for line, want := range map[string]Expectation{
		"Height>=80":             {Subject: HeightAtLeast, Count: 80},
		"height ≤ 0":             {Subject: HeightAtMost},
		"commit-latency<= 50 ms": {Subject: LatencyAtMost, Limit: 50 * time.Millisecond},
		"view 3 disabled":        {Subject: ViewDisabled, View: 3},
		"VIEW 3 committed":       {Subject: ViewCommitted, View: 3},
		"view 3 prepared 2":      {Subject: ViewPrepared, View: 3, Count: 2},
		"view 3 prepared":        {Subject: ViewPrepared, View: 3, Count: 1},
		" violation ":            {Subject: SafetyViolation},
	} {
		for _, text := range []string{line, want.String()} {
			if got, err := ParseExpectation(text); err != nil || got != want {
				t.Errorf("%q gives %#v, %v", text, got, err)
			}
		}
	}
	for line, want := range map[string]string{
		"heiht >= 3":           `did you mean "height"?`,
		"height > 3":           `">=" or "<="`,
		"height >= 1,000":      "did you mean 1000?",
		"commit-latency <= 50": "did you mean 50ms",
		"view 3 committde":     `did you mean "committed"?`,
		"violation please":     `unexpected "please"`,
	} {
		_, err := ParseExpectation(line)
		wantError(t, err, want)
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"δ ≤ Δ, 日本語 👩\u200d🔬":    "δ ≤ Δ, 日本語 👩\u200d🔬",
		"\x1b]0;title\a":         `\x1b]0;title\a`,
		"a\r\nb\x7f":             `a\r\nb\x7f`,
		"\u009b2J\x9b":           `\u009b2J\x9b`,
		"\u202eevil\u2066\u2028": `\u202eevil\u2066\u2028`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("Printable(%q) = %q, want %q", text, got, want)
		}
	}
}
