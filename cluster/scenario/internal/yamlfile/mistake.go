package yamlfile

import (
	"errors"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
)

// Mistake is an error on a line, perhaps with a correction. Only the file's reader can tell whether the
// correction would be accepted, so [Mistake.Error] gives general advice in its place.
type Mistake struct {
	Line int // 0 if it concerns the whole file

	problem      error
	advice       string
	typed, meant string // the end of the line, and its correction
	shown        string
}

// At places an error on a line, unless it has a place already.
func At(line int, err error) *Mistake {
	if m, placed := errors.AsType[*Mistake](err); placed {
		return m
	}
	return &Mistake{Line: line, problem: err}
}

func (m *Mistake) Error() string {
	if m.advice == "" {
		return m.problem.Error()
	}
	return m.problem.Error() + ": " + m.advice
}

func (m *Mistake) Unwrap() error { return m.problem }

// Suggestion returns the error with its correction in place of the advice.
func (m *Mistake) Suggestion() error { return prose.DidYouMean(m.problem.Error(), m.advice, m.shown) }

// Corrected returns the file with a mistake's correction made, or nil if it has none.
func (f *File) Corrected(m *Mistake) *File {
	start, found := strings.CutSuffix(strings.TrimRightFunc(f.Line(m.Line), prose.IsSpace), m.typed)
	if m.typed == "" || !found || m.Line > len(f.lines) {
		return nil
	}
	lines := slices.Clone(f.lines)
	lines[m.Line-1] = start + m.meant
	return &File{lines: lines}
}

// ColonMistake reports a line on which YAML found a key where text was wanted.
func (f *File) ColonMistake(line int) *Mistake {
	return f.lineMistake(line, `YAML takes the text before ": " for a key`, "put quotes around the whole text, or line the key up with the others")
}

// CommentMistake reports a comment that may have been meant as the end of an item's text.
func (f *File) CommentMistake(item Item) *Mistake {
	m := At(item.Line, errors.New("YAML would drop "+prose.Quoted(item.Comment)+" as a comment"))
	m.advice = "give the comment a line of its own, or put quotes around the whole text"
	if before, _ := f.splitComment(item.Line); strings.HasSuffix(before, item.Text) {
		m.typed = prose.Trim(f.Line(item.Line)[len(before)-len(item.Text):])
		m.meant = Write(m.typed)
		m.shown = m.meant
	}
	return m
}

// lineMistake reports a line that YAML cannot make sense of, with the correction for the usual slips.
func (f *File) lineMistake(line int, problem, advice string) *Mistake {
	m := At(line, errors.New(problem))
	m.advice, m.typed = advice, prose.Trim(f.Line(line))
	switch key, value, keyed := strings.Cut(m.typed, ":"); {
	case strings.HasPrefix(m.typed, "- "):
		m.meant = "- " + Write(prose.Trim(m.typed[2:]))
		m.shown = m.meant
	case strings.HasPrefix(m.typed, "-"):
		m.meant = "- " + m.typed[1:]
		m.shown = `"` + m.meant + `"`
	case keyed && strings.Contains(value+" ", ": "):
		m.meant = key + ": " + Write(prose.Trim(value))
		m.shown = m.meant
	case keyed && value != "" && value[0] != ' ':
		m.meant = key + ": " + value
		m.shown = `"` + m.meant + `"`
	default:
		m.typed = ""
	}
	return m
}
