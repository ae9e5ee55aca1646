package scenario

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// drawText favours what quoting and YAML could trip over.
func drawText(t *rapid.T, least int) string {
	tricky := rapid.SampledFrom([]rune(" \t\n\r\x00\x1b\u0085\u00a0\u2028\ufeff\"'“”\\#:-|>&*!%@`[]{},?~.a1"))
	return rapid.StringOfN(rapid.OneOf(tricky, tricky, rapid.Rune()), least, 12, -1).Draw(t, "text")
}

func drawParty(t *rapid.T) wire.Party {
	return wire.Party(rapid.IntRange(1, wire.MaxParties).Draw(t, "party"))
}

func drawParties(t *rapid.T) wire.Set {
	if rapid.Bool().Draw(t, "all") {
		return Everyone()
	}
	return wire.SetOf(rapid.SliceOfN(rapid.Custom(drawParty), 1, 4).Draw(t, "parties")...)
}

func drawDuration(t *rapid.T, least, most time.Duration) time.Duration {
	unit := rapid.SampledFrom([]time.Duration{1, time.Millisecond, time.Second, time.Minute}).Draw(t, "unit")
	return unit * time.Duration(rapid.Int64Range(int64(least), int64(most/unit)).Draw(t, "duration"))
}

func drawView(t *rapid.T, least uint64) wire.View {
	return wire.View(rapid.Uint64Range(least, uint64(wire.MaxView)).Draw(t, "view"))
}

func drawFilters(t *rapid.T) Links {
	return Links{Kinds: Kinds(rapid.IntRange(0, 1<<wire.NumKinds-1).Draw(t, "kinds")) &^ KindsOf(wire.Malformed), View: drawView(t, 0),
		Value: rapid.SampledFrom(append([]SpokenValue{""}, someValues...)).Draw(t, "value")}
}

var someValues = []SpokenValue{"A", "P", "Z", TheProposal, TheBot, TheInvalid, NthBlock(2, 0), NthBlock(1, 7), "9c1e", "1234"}

func drawSpeech(t *rapid.T) Speech {
	kind := wire.Kind(rapid.IntRange(int(wire.Propose), int(wire.Finalize)).Draw(t, "kind"))
	said := Speech{Kind: kind, View: drawView(t, 1), To: drawParties(t)}
	if kind.HasValue() {
		said.Value = rapid.SampledFrom(someValues).Draw(t, "value")
	}
	return said
}

func drawAction(t *rapid.T) Action {
	a := Action{
		When: Moment{drawView(t, 0), drawDuration(t, 0, maxTime), rapid.IntRange(0, 3).Draw(t, "step")},
		Verb: rapid.SampledFrom(Verbs()).Draw(t, "verb").Verb,
	}
	switch a.Verb {
	case Crash:
		a.Parties, a.After = drawParties(t), wire.Kind(rapid.IntRange(0, wire.NumKinds-1).Draw(t, "after"))
	case Restart:
		if a.Parties, a.Amnesia = drawParties(t), rapid.Bool().Draw(t, "amnesia"); !a.Amnesia {
			a.Forget = rapid.IntRange(0, maxForget).Draw(t, "forget")
		}
	case Pause, Resume, Timeout, Slow:
		a.Parties = drawParties(t)
	case Skew:
		a.Parties, a.Rate = drawParties(t), rapid.Float64Range(minSkew, maxSkew).Draw(t, "rate")
	case Manual:
		a.Off = rapid.Bool().Draw(t, "off")
	case Get, Del, Incr:
		a.Key = drawText(t, 1)
	case Request:
		a.Command = []string{"SET", string(rapid.SliceOfN(rapid.Byte(), 0, 6).Draw(t, "bytes")), drawText(t, 0)}
	case Corrupt:
		a.Parties, a.Strategy = drawParties(t), rapid.SampledFrom(Strategies()).Draw(t, "strategy")
	case Partition:
		left, right := drawParties(t), wire.SetOf(drawParty(t))
		a.Links, a.Groups = drawFilters(t), []Group{{left.Minus(right), right}, {right, left.Minus(right)}}
	case Send:
		a.Parties, a.Speech = wire.SetOf(drawParty(t)), drawSpeech(t)
	case Put:
		a.Key, a.Text = drawText(t, 1), drawText(t, 0)
	case Say:
		a.Focus = rapid.SampledFrom([]Focus{{}, {Party: 2}, {View: 7}, {3, 1, "blocks"}}).Draw(t, "focus")
		a.Text = drawText(t, 0)
	default:
		if a.Links = drawFilters(t); a.Verb.NeedsMemory() {
			a.Only = rapid.IntRange(0, 3).Draw(t, "only")
		}
		if a.Links.From = drawParties(t); rapid.Bool().Draw(t, "one way") {
			a.Links.To = drawParties(t)
		}
	}
	switch a.Verb {
	case Delay, Postpone, Slow:
		a.Delay = drawDuration(t, 0, maxDelay)
	case Drop, Duplicate:
		a.Percent = rapid.Float64Range(0, 100).Draw(t, "percent")
	}
	return a
}

func TestActionsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := drawAction(t)
		if back, err := ParseAction(a.String()); err != nil || !reflect.DeepEqual(back, a) {
			t.Fatalf("%q comes back as %q, %v", a, back, err)
		}
	})
}

func TestScenariosRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := Scenario{Title: drawText(t, 0), About: drawText(t, 0), Settings: Settings{
			Jitter:    new(drawDuration(t, 0, maxDelay)),
			Duration:  new(drawDuration(t, 1, maxTime)),
			Seed:      new(rapid.Uint64().Draw(t, "seed")),
			Leaders:   &LeaderChoice{List: rapid.SliceOfN(rapid.Custom(drawParty), 1, 4).Draw(t, "leaders")},
			RTT:       prose.Trim(drawText(t, 0)),
			Bandwidth: new(rapid.Int64Range(minBandwidth, maxBandwidth).Draw(t, "bandwidth")),
			Speed:     new(rapid.Float64Range(minSpeed, maxSpeed).Draw(t, "speed")),
		}}
		s.Script = rapid.SliceOfN(rapid.Custom(drawAction), 1, 5).Draw(t, "script")
		s.Expect = []Expectation{{Subject: LatencyAtMost, Limit: drawDuration(t, 0, maxTime)}}
		if back, err := Read("saved", bytes.NewReader(s.Marshal())); err != nil || !sameScenario(back, s) {
			t.Fatalf("%s\ncomes back as\n%s\n%v", s.Marshal(), back.Marshal(), err)
		}
	})
}

func FuzzParseAction(f *testing.F) {
	for line := range strings.Lines(`at view 3 + 1ms step 2 delay 1..3 → all kind vote,ready view 2 5 ms
partition p1,p2b | p2 kind cert
drop p1 0.5%
send p2 vote 1 A to p1
put "a\n" 'b c'
say [p2 view 3 blocks] look
say “hello”`) {
		f.Add(line)
	}
	plan, err := Scenario{}.Resolve(va.Builtin())
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, line string) {
		plan.Complete(line) // must not panic
		a, err := ParseAction(line)
		if err != nil {
			wantError(t, err)
			return
		}
		if text := a.String(); text != Printable(text) || !reflect.DeepEqual(mustAction(t, text), a) {
			t.Errorf("%q is written as %q", line, text)
		}
		if err := plan.Check(a); err != nil {
			wantError(t, err)
		}
	})
}
