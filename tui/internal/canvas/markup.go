package canvas

import (
	"io"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/progress"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
)

// This file lets the components of bubbles draw on a canvas. They work on strings with escape
// sequences, so each role travels through them as a colour of its own, and Parse turns it back.

const (
	firstColour = 16 // of the 256. Lower ones are written in another way.
	startColour = "\x1b[38;5;"
)

// renderer is our own, since the default one asks the terminal what it can do.
var renderer = func() *lipgloss.Renderer {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(termenv.ANSI256)
	return r
}()

func (s Style) colour() string { return strconv.Itoa(firstColour + int(s)) }

// Lipgloss returns the style to give a component for text in this role.
func (s Style) Lipgloss() lipgloss.Style {
	return renderer.NewStyle().Foreground(lipgloss.Color(s.colour()))
}

// Markup writes lines for a component to arrange.
func (a Area) Markup(lines ...Line) string {
	var out strings.Builder
	for i, l := range lines {
		if i > 0 {
			out.WriteByte('\n')
		}
		for _, span := range l {
			out.WriteString(startColour + span.Style.colour() + "m")
			out.WriteString(strings.Map(onlyDrawable, a.canvas.theme.spell(span.Text)))
		}
		out.WriteString(ansi.ResetStyle)
	}
	return out.String()
}

func onlyDrawable(r rune) rune {
	if narrow(r) || Drawable(r) {
		return r
	}
	return -1
}

// Parse reads what a component has made of markup. It leaves out the blanks that pad each line.
func Parse(markup string) []Line {
	var lines []Line
	for row := range strings.SplitSeq(markup, "\n") {
		var line Line
		for style := Plain; row != ""; {
			text, escape, _ := strings.Cut(row, "\x1b[")
			if last := len(line) - 1; last >= 0 && line[last].Style == style {
				line[last].Text += text
			} else if text != "" {
				line = append(line, Span{style, text})
			}
			escape, row, _ = strings.Cut(escape, "m")
			style = Plain
			if colour, err := strconv.Atoi(strings.TrimPrefix(escape, "38;5;")); err == nil && colour >= firstColour && Style(colour-firstColour)&^solid < numStyles {
				style = Style(colour - firstColour)
			}
		}
		trim(&line)
		lines = append(lines, line)
	}
	return lines
}

var bar = progress.New(progress.WithoutPercentage(), progress.WithFillCharacters('━', '┄'), progress.WithColorProfile(termenv.ANSI256))

// Bar returns a progress bar, with a share from 0 to 1 of it filled in this style.
func (s Style) Bar(share float64, width int) Line {
	b := bar
	b.Width, b.FullColor, b.EmptyColor = width, s.colour(), Faint.colour()
	return Parse(b.ViewAs(share))[0]
}
