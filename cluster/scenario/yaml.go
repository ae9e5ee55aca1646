package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// entry is one key of a file, with its value as text: YAML's own types would turn the title "no"
// into false and the seed 010 into 8.
type entry struct {
	key    string
	line   int
	list   bool
	values []scalar // one, unless list; none if the value is empty
}

type scalar struct {
	text    string
	line    int
	block   bool   // written under | or >
	comment string // what follows unquoted text on its line, from the #
}

// yamlFile reduces a YAML file to its entries.
type yamlFile struct {
	name    string
	lines   []string
	anchors map[string]ast.Node
}

// layout matches the start of a line, up to its content.
var layout = regexp.MustCompile(`(?m)^[\t\p{Zs}]*(-[\t\p{Zs}]+|\w+[\t\p{Zs}]*:[\t\p{Zs}]*)?`)

// plainLayout turns the tabs and no-break spaces that lay a file out into the spaces that YAML needs.
func plainLayout(text string) string {
	return layout.ReplaceAllStringFunc(text, func(start string) string {
		return strings.Map(func(r rune) rune {
			if prose.IsSpace(r) {
				return ' '
			}
			return r
		}, start)
	})
}

func readEntries(name, text string) ([]entry, error) {
	text = plainLayout(text) + "\n"
	f := yamlFile{name: name, lines: strings.Split(text, "\n"), anchors: map[string]ast.Node{}}
	tokens, err := f.tokenize(text)
	if err != nil {
		return nil, err
	}
	tree, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, f.syntaxError(err)
	}
	for _, document := range tree.Docs {
		switch body := document.Body.(type) {
		case nil, *ast.DirectiveNode:
		case *ast.MappingNode:
			return f.entries(body)
		default:
			return nil, f.errorAt(body.GetToken(), errors.New(`expected "key: value" lines, such as "protocol: third"; actions go under "script:"`))
		}
	}
	return nil, textfile.Error(name, errors.New(`the file is empty: give it at least one line, such as "protocol: third"`))
}

var errColon = errors.New(`YAML takes the text before ": " for a key: put quotes around the whole text, or line the key up with the others`)

func (f *yamlFile) entries(mapping *ast.MappingNode) ([]entry, error) {
	var entries []entry
	for _, pair := range mapping.Values {
		key := pair.Key.GetToken()
		e := entry{key: prose.Fold(key.Value), line: key.Position.Line}
		items := []ast.Node{f.follow(pair.Value)}
		if sequence, ok := items[0].(*ast.SequenceNode); ok {
			items, e.list = sequence.Values, true
		}
		for _, item := range items {
			node := f.follow(item)
			if node.GetToken().Type == token.ImplicitNullType {
				continue
			}
			value, err := f.scalar(node)
			if err != nil {
				return nil, f.errorAt(item.GetToken(), err)
			}
			e.values = append(e.values, value)
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// follow steps over an anchor, or from an alias to its anchor. Nothing is copied, and lists cannot
// hold lists, so aliases cannot multiply.
func (f *yamlFile) follow(node ast.Node) ast.Node {
	switch n := node.(type) {
	case *ast.AnchorNode:
		f.anchors[n.Name.GetToken().Value] = n.Value
		return n.Value
	case *ast.AliasNode:
		if target := f.anchors[n.Value.GetToken().Value]; target != nil {
			return target
		}
	}
	return node
}

// swallowedItem matches a list item that is indented too far, which YAML joins to the one above.
var swallowedItem = regexp.MustCompile(`\S\s*\n\s*(-[ \pL].*)`)

func (f *yamlFile) scalar(node ast.Node) (scalar, error) {
	t := node.GetToken()
	value := scalar{text: t.Value, line: t.Position.Line}
	switch n := node.(type) {
	case *ast.LiteralNode:
		return scalar{text: strings.TrimRight(n.Value.Value, "\n"), line: value.line + 1, block: true}, nil
	case *ast.MappingNode, *ast.MappingValueNode:
		if item, listed := strings.CutPrefix(prose.Trim(f.line(t)), "- "); listed {
			return value, fmt.Errorf(`YAML takes the text before ": " for a key: remove the colon, or did you mean - %s?`, prose.Excerpt(yamlText(item)))
		}
		return value, errColon
	case *ast.SequenceNode:
		return value, errors.New("a list cannot hold a list, even through an alias: give each item one dash")
	case *ast.AliasNode, *ast.AnchorNode:
		return value, errors.New("this YAML alias has no anchor above it: put text that starts with * in quotes")
	}
	if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
		return value, nil
	}
	if item := swallowedItem.FindStringSubmatch(t.Origin); item != nil {
		return value, fmt.Errorf("%s is indented too far, and would become part of the line above it: line the dashes up", prose.Quoted(item[1]))
	}
	if typed := prose.Trim(t.Origin); strings.Contains(typed, "\t") {
		value.text = strings.Join(strings.Split(typed, "\n"), " ") // the lexer drops tabs, joining words
	}
	if t.NextType() == token.CommentType && strings.IndexFunc(f.line(t.Next), isNotSpace) < strings.IndexByte(f.line(t.Next), '#') {
		value.comment = "#" + t.Next.Value
	}
	return value, nil
}

func (f *yamlFile) syntaxError(err error) error {
	syntax, ok := errors.AsType[yaml.Error](err)
	if !ok || syntax.GetToken() == nil {
		return textfile.Error(f.name, fmt.Errorf("this is not valid YAML: %s", prose.Excerpt(err.Error())))
	}
	t := syntax.GetToken()
	line := prose.Trim(f.line(t))
	fix := "check the indentation, and that quotes and brackets are closed"
	switch key, value, keyed := strings.Cut(line, ":"); {
	case keyed && strings.Contains(value+" ", ": "):
		fix = fmt.Sprintf("did you mean %s?", prose.Excerpt(key+": "+yamlText(prose.Trim(value))))
	case keyed && value != "" && value[0] != ' ':
		fix = fmt.Sprintf("did you mean %s?", prose.Quoted(key+": "+value))
	case strings.HasPrefix(line, "-") && !strings.HasPrefix(line, "- "):
		fix = fmt.Sprintf("did you mean %s?", prose.Quoted("- "+line[1:]))
	case !keyed && !strings.HasPrefix(line, "-"):
		fix = `write "key: value", or "- item" in a list`
	}
	return f.errorAt(t, fmt.Errorf("this is not valid YAML (%s): %s", prose.Excerpt(syntax.GetMessage()), fix))
}

// line returns the text of the line on which a token stands.
func (f *yamlFile) line(t *token.Token) string {
	return f.lines[min(max(t.Position.Line, 1), len(f.lines))-1]
}

func (f *yamlFile) errorAt(t *token.Token, err error) error {
	return textfile.ErrorAt(f.name, t.Position.Line, err)
}
