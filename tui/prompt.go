package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
)

const (
	maxLine    = 8192 // bytes: enough for the longest put
	maxHistory = 100
)

// prompt is a line that is being typed.
type prompt struct {
	line textinput.Model // edits the text; the canvas draws it
	err  error           // of the last try, until the line changes

	choices  []string // that tab is going through
	choice   int
	recalled int    // how far back in the history the line is from
	draft    string // the line before that
}

func (m *model) ask(text string) {
	m.prompt = &prompt{line: textinput.New()}
	m.prompt.line.Cursor.SetMode(cursor.CursorStatic)
	m.prompt.line.Focus()
	m.prompt.replace(text)
}

// edit takes a key that has no binding. Of a paste that would not fit, it takes nothing.
func (p *prompt) edit(k tea.KeyMsg) {
	k.Runes = slices.DeleteFunc(slices.Clone(k.Runes), func(r rune) bool { return !canvas.Drawable(r) })
	before := p.line.Value()
	if len(before)+len(string(k.Runes)) > maxLine {
		p.err = fmt.Errorf("a line holds at most %d bytes", maxLine)
		return
	}
	p.line, _ = p.line.Update(k) // its only commands are for a blinking cursor and the clipboard
	if p.choices = nil; p.line.Value() != before {
		p.err = nil
	}
}

func (p *prompt) replace(text string) {
	p.line.SetValue(text)
	p.line.CursorEnd()
	p.err = nil
}

// complete finishes the word if there is one way to, and otherwise goes through the ways.
func (m *model) complete(by int) {
	p := m.prompt
	if p.choices == nil {
		switch choices := m.completions(p.line.Value()); len(choices) {
		case 0:
			return
		case 1:
			p.replace(choices[0] + " ")
			return
		default:
			p.choices, p.choice = choices, min(-by, 0)
		}
	}
	p.choice = (p.choice + by + len(p.choices)) % len(p.choices)
	p.replace(p.choices[p.choice])
}

func (m *model) recall(by int) {
	p := m.prompt
	if p.recalled == 0 {
		p.draft = p.line.Value()
	}
	p.recalled, p.choices = min(max(p.recalled-by, 0), len(m.history)), nil
	if p.recalled == 0 {
		p.replace(p.draft)
	} else {
		p.replace(m.history[len(m.history)-p.recalled])
	}
}

// submit closes the prompt, unless the line has an error to put right.
func (m *model) submit() {
	p, line := m.prompt, strings.TrimSpace(m.prompt.line.Value())
	if m.prompt = nil; line == "" {
		return
	}
	if p.err = m.execute(line); p.err != nil {
		m.prompt = p
		return
	}
	m.history = append(slices.DeleteFunc(m.history, func(old string) bool { return old == line }), line)
	m.history = m.history[max(len(m.history)-maxHistory, 0):]
}

// promptAdvice is what stands above the prompt: its error, or how the line can go on.
func (m *model) promptAdvice(a canvas.Area) []canvas.Line {
	p := m.prompt
	if p.err != nil {
		return a.Wrap(canvas.Bad.Text("✗ ").Add(canvas.Plain, scenario.Printable(strings.ReplaceAll(p.err.Error(), "\n", "; "))), 2)
	}
	var lines []canvas.Line
	word, rest := cutWord(p.line.Value())
	if named, _ := cutWord(rest); word == "set" && slices.Contains(settingNames(), named) {
		word = named
	}
	if usage, known := usageOf(word); known {
		lines = a.Wrap(canvas.Dim.Text(usage), 2)
	}
	choices, chosen := p.choices, p.choice
	if choices == nil {
		choices, chosen = m.completions(p.line.Value()), -1
	}
	if len(choices) > 0 {
		lines = append(lines, choiceLine(a, choices, chosen))
	}
	return lines
}

// choiceLine shows the last word of each choice, from far enough on for the chosen one to be seen.
func choiceLine(a canvas.Area, choices []string, chosen int) canvas.Line {
	line := canvas.Accent.Text("tab")
	for i := max(chosen-3, 0); i < len(choices) && a.Width(line) <= a.W; i++ {
		if word := choices[i][strings.LastIndexAny(choices[i], " ,")+1:]; i == chosen {
			line = line.Add(canvas.Accent, " ["+word+"]")
		} else {
			line = line.Add(canvas.Plain, " "+word)
		}
	}
	return line
}

// draw scrolls a long line so that the cursor stays in sight. The cursor covers a whole glyph, even
// where the editor has it between a letter and its mark.
func (p *prompt) draw(a canvas.Area) {
	text, start := p.line.Value()+" ", 0
	cursor := len(string([]rune(text)[:p.line.Position()]))
	_, after, _ := canvas.NextGlyph(text)
	for len(text)-len(after) <= cursor {
		start = len(text) - len(after)
		_, after, _ = canvas.NextGlyph(after)
	}
	a = a.Sub(a.Put(0, 0, canvas.Accent, ":"), 0, a.W, 1)
	x := a.Put(min(a.W-2-a.Width(canvas.Plain.Text(text[:start])), 0), 0, canvas.Plain, text[:start])
	a.Put(a.Put(x, 0, canvas.Cursor, text[start:len(text)-len(after)]), 0, canvas.Plain, after)
}
