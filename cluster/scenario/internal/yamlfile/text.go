package yamlfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"simplexlab/cluster/scenario/internal/prose"
)

func styleOf(n *yaml.Node) Style {
	switch {
	case n.Style&yaml.LiteralStyle != 0:
		return Kept
	case n.Style&yaml.FoldedStyle != 0:
		return Folded
	case n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		return Quoted
	}
	return Plain
}

// text returns a scalar with the lines that it was typed on.
func (f *File) text(n node) (Item, error) {
	item := Item{Text: n.Value, Line: n.Line, Style: styleOf(n.Node)}
	if item.Style == Kept || item.Style == Folded {
		item.Text, item.Line = strings.TrimRight(item.Text, "\n"), item.Line+1
	} else if n.spaced.Value == n.Value {
		if item.Style == Plain {
			item.Comment = f.commentAfter(item)
		}
		return item, nil
	}
	// Between two lines of the file stand two line breaks here, of which YAML keeps one or both.
	line := item.Line - 1
	for text := range strings.SplitSeq(n.spaced.Value, "\n") {
		if text = prose.Trim(text); text == "" {
			continue
		}
		line++
		for line < len(f.lines) && prose.Trim(f.Line(line)) == "" {
			line++
		}
		item.Lines = append(item.Lines, Item{Text: text, Line: line, Style: item.Style})
		if item.Style == Quoted && line > item.Line && keyLine.MatchString(f.Line(line)) {
			return item, At(item.Line, fmt.Errorf("the quote that opens here runs on over line %d: close it, or indent that line", line))
		}
	}
	if last := len(item.Lines) - 1; last >= 0 && item.Style == Plain {
		item.Comment = f.commentAfter(item.Lines[last])
		item.Lines[last].Comment = item.Comment
	}
	return item, nil
}

var keyLine = regexp.MustCompile(`^[\w-]+:(\s|$)`)

// commentAfter returns the comment that directly follows plain text. Only a line's last value can have one.
func (f *File) commentAfter(item Item) string {
	before, comment := f.splitComment(item.Line)
	if item.Text == "" || !strings.HasSuffix(before, item.Text) {
		return ""
	}
	return comment
}

// splitComment cuts a line at its first # after a space. It remembers the last line, because a list in
// brackets may put thousands of values on one.
func (f *File) splitComment(line int) (before, comment string) {
	if f.split.line != line {
		text := f.Line(line)
		f.split = splitLine{line: line}
		if at := commentStart.FindStringIndex(text); at != nil {
			f.split.before, f.split.comment = text[:at[0]], prose.Trim(text[at[1]-1:])
		}
	}
	return f.split.before, f.split.comment
}

type splitLine struct {
	line            int
	before, comment string
}

var commentStart = regexp.MustCompile(`[ \t]+#`)

// Line returns the text of a line, counting from 1.
func (f *File) Line(line int) string { return f.lines[min(max(line, 1), len(f.lines))-1] }

// needsNoQuotes matches words with single spaces between them, free of YAML's punctuation.
var needsNoQuotes = regexp.MustCompile(`^[\pL\pN][\pL\pN.,/+%()'_-]*( [\pL\pN.,/+%()'_<>=|-]+)*$`)

// Write returns text as a YAML value on one line.
func Write(text string) string {
	switch {
	case needsNoQuotes.MatchString(text):
		return text
	case strings.ContainsAny(text, `"\`) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	default:
		return strconv.Quote(text) // YAML has all of Go's escapes
	}
}
