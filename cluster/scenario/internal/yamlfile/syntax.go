package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"

	"simplexlab/cluster/scenario/internal/prose"
)

// layout matches the start of a line, up to its content.
var layout = regexp.MustCompile(`(?m)^[\t\p{Zs}\x{feff}]*(-[\t\p{Zs}]+)?(?:[\w-]+[\t\p{Zs}]*:[\t\p{Zs}]*)?`)

// version matches a directive that names a version of YAML. The library takes only 1.1, and nothing that
// is read here differs between the versions.
var version = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.\d\b`)

// plainLayout turns the tabs and no-break spaces that lay a file out into the spaces that YAML needs.
func plainLayout(text string) string {
	return layout.ReplaceAllStringFunc(version.ReplaceAllString(text, "%YAML 1.1"), func(start string) string {
		// A tab that indents is as wide as "- ", so that the keys of a list item line up.
		content := strings.TrimLeft(start, " \t")
		start = strings.ReplaceAll(start[:len(start)-len(content)], "\t", "  ") + content
		return strings.Map(func(r rune) rune {
			switch {
			case r == '\ufeff': // the byte-order mark of a file that was pasted onto another
				return -1
			case prose.IsSpace(r):
				return ' '
			}
			return r
		}, start)
	})
}

// checkCharacters refuses what YAML forbids, and what it takes for a line break where editors show none.
func (f *File) checkCharacters() error {
	for i, line := range f.lines {
		for _, r := range line {
			if r < ' ' && r != '\t' || 0x7f <= r && r < 0xa0 || strings.ContainsRune("\u2028\u2029\ufeff\ufffe\uffff", r) {
				return At(i+1, fmt.Errorf(`this line holds the invisible character %U: remove it, or write \u%04x inside double quotes`, r, r))
			}
		}
	}
	return nil
}

// decode returns the content of the only document that has any, or nil.
func decode(lines []string, lineBreak string) (root *yaml.Node, err error) {
	in := yaml.NewDecoder(strings.NewReader(strings.Join(lines, lineBreak) + lineBreak))
	for {
		var document yaml.Node
		if err := in.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, err
		}
		switch content := document.Content[0]; {
		case content.Kind == yaml.ScalarNode && content.Value == "":
		case root != nil:
			return nil, At(content.Line, errors.New("a second YAML document starts here: keep one scenario in each file"))
		default:
			root = content
		}
	}
}

var libraryPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// syntaxMistake places an error of the library. That names the line where the list or mapping around
// the error began, if any, so this looks for the shortest start of the file that fails in the same way.
func (f *File) syntaxMistake(err error) error {
	if _, placed := errors.AsType[*Mistake](err); placed {
		return err
	}
	line := 1 + sort.Search(len(f.lines)-1, func(last int) bool {
		_, early := decode(f.lines[:last+1], "\n")
		return early != nil && early.Error() == err.Error()
	})
	cause := libraryPrefix.ReplaceAllString(err.Error(), "")
	switch {
	case strings.HasPrefix(cause, "unknown anchor"), strings.Contains(cause, "alphabetic or numeric"):
		return At(line, errors.New("this YAML alias has no anchor above it, or a bad name: put text that starts with * or & in quotes"))
	case strings.Contains(cause, "max depth"):
		return At(line, errors.New("the lists are nested too deeply: a key takes one value or a flat list"))
	}
	// A line that lacks the space after its colon is taken for text, and only the next line then fails.
	above := line - 1
	for above > 1 && !hasContent(f.Line(above)) {
		above--
	}
	if above >= 1 && tightKey.MatchString(f.Line(above)) {
		line = above
	}
	return f.lineMistake(line, fmt.Sprintf("this is not valid YAML (%s)", prose.Excerpt(cause)),
		`write "key: value", or "- item" in a list; check the indentation, and that quotes and brackets are closed`)
}

var tightKey = regexp.MustCompile(`^[\w-]+:\S`)

func hasContent(line string) bool {
	line = prose.Trim(line)
	return line != "" && line[0] != '#'
}
