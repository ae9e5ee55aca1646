package canvas

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"
)

func TestDrawing(t *testing.T) {
	for want, draw := range map[string]func(Area){
		"abcde…\n":       func(a Area) { a.Write(0, 0, Plain.Text("abcdefgh")) },
		"  ab\n":         func(a Area) { a.Sub(2, 0, 2, 1).Put(0, 0, Plain, "abcd") },
		"日 x\n":          func(a Area) { a.Put(0, 0, Plain, "日本"); a.Put(3, 0, Plain, "x") },
		"a[2J\n":         func(a Area) { a.Put(0, 0, Plain, "a\x1b[2J\n") },
		"one\n two":      func(a Area) { a.WriteAll(a.Wrap(Plain.Text("one two"), 1)) },
		"abcdef\ng":      func(a Area) { a.WriteAll(a.Wrap(Plain.Text("abcdefg"), 0)) },
		"╭ t ─╮\n╰────╯": func(a Area) { a.Box(Plain, Plain.Text("t")) },
	} {
		c := New(6, 2, &Theme{})
		if draw(c.Area()); c.String() != want {
			t.Errorf("got %q, want %q", c.String(), want)
		}
	}
}

// Bubbletea measures whole graphemes, and the canvas single runes.
func TestNoTextMakesARowWiderThanTheCanvas(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.SampledFrom([]rune("a 日👍🏽❤\ufe0f\u200d\u0301🇩🇪ᄀ\u1161\t\n▶"))))
	rapid.Check(t, func(t *rapid.T) {
		c := New(rapid.IntRange(0, 12).Draw(t, "width"), 1, &Theme{Palette: Dark})
		for range 4 {
			c.Area().Put(rapid.IntRange(-3, 12).Draw(t, "x"), 0, Good, text.Draw(t, "text"))
		}
		if row := c.String(); ansi.StringWidth(row) > c.width || strings.Contains(row, "\n") {
			t.Fatalf("%q is %d wide", row, ansi.StringWidth(row))
		}
	})
}
