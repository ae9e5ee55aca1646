// Package yamlfile reduces a YAML file to keys and their text, and writes text as YAML.
//
// Values stay text, because YAML's own types would turn the title "no" into false and the seed 010
// into 8. Each value also tells how it was typed, so that a reader can notice where YAML has joined
// two lines or cut off a comment against the writer's will.
package yamlfile

import (
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"simplexlab/cluster/scenario/internal/prose"
)

// The limits on a file. An alias repeats its anchor's text, so their number bounds the work of a reader.
const (
	MaxItems   = 100_000
	maxAliases = 100
)

// Entry is one key with its value.
type Entry struct {
	Key   string // as it was typed
	Line  int
	List  bool
	Items []Item // one, unless List; none if the value is empty
}

// Item is a single value, or one item of a list.
type Item struct {
	Text    string
	Line    int
	Style   Style
	Comment string  // what follows plain text on its line, from the #
	Lines   []Item  // of text that was typed on several lines: each one that is not blank
	Fields  []Entry // of a list item that has keys of its own, in place of text
}

// Style says how text was typed.
type Style uint8

// The styles.
const (
	Plain  Style = iota
	Quoted       // in single or double quotes
	Kept         // under |, which keeps line breaks
	Folded       // under >, which joins lines
)

// File is a YAML document of keys.
type File struct {
	lines          []string
	items, aliases int
	split          splitLine
}

// New returns the file with the given text, in which \n ends each line.
func New(text string) *File { return &File{lines: strings.Split(plainLayout(text), "\n")} }

// Entries returns the file's keys in their order. Its errors are of type [*Mistake].
func (f *File) Entries() ([]Entry, error) {
	if err := f.checkCharacters(); err != nil {
		return nil, err
	}
	root, err := decode(f.lines, "\n")
	if err != nil {
		return nil, f.syntaxMistake(err)
	}
	if root == nil {
		return nil, At(0, errors.New(`the file is empty: give it at least one line, such as "protocol: third"`))
	}
	if root.Kind != yaml.MappingNode {
		return nil, f.lineMistake(root.Line, `expected "key: value" lines, such as "protocol: third"`, `actions go under "script:"`)
	}
	// YAML joins the lines of a text with spaces, unless a blank line parts them. So the same file with a
	// blank line after every line shows where each text was broken.
	spaced, err := decode(f.lines, "\n\n")
	if err != nil {
		return nil, f.syntaxMistake(err)
	}
	return f.entries(node{root, spaced}, true)
}

// node is one place in both readings of the file.
type node struct {
	*yaml.Node
	spaced *yaml.Node
}

func (n node) child(i int) node { return node{n.Content[i], n.spaced.Content[i]} }

func (f *File) entries(mapping node, outermost bool) ([]Entry, error) {
	var entries []Entry
	for i := 0; i < len(mapping.Content); i += 2 {
		key, err := f.item(mapping.child(i), false)
		if err != nil {
			return nil, err
		}
		value, err := f.follow(mapping.child(i + 1))
		if err != nil {
			return nil, err
		}
		e := Entry{Key: key.Text, Line: key.Line, List: value.Kind == yaml.SequenceNode}
		if e.Items, err = f.values(value, outermost); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, nil
}

func (f *File) values(value node, outermost bool) (items []Item, err error) {
	nodes := []node{value}
	if value.Kind == yaml.SequenceNode {
		nodes = nil
		for i := range value.Content {
			nodes = append(nodes, value.child(i))
		}
	}
	for _, n := range nodes {
		if f.items++; f.items > MaxItems {
			return nil, At(n.Line, fmt.Errorf("the file is over the limit of %d values and list items: shorten the script", MaxItems))
		}
		item, err := f.item(n, outermost)
		if err != nil {
			return nil, err
		}
		if item.Text != "" || item.Style != Plain || item.Fields != nil {
			items = append(items, item)
		}
	}
	return items, nil
}

// follow steps from an alias to its anchor.
func (f *File) follow(n node) (node, error) {
	if n.Kind == yaml.AliasNode {
		if f.aliases++; f.aliases > maxAliases {
			return n, At(n.Line, fmt.Errorf("the file is over the limit of %d YAML aliases: write the values out", maxAliases))
		}
		n = node{n.Alias, n.spaced.Alias}
	}
	if n.Style&yaml.TaggedStyle != 0 {
		return n, At(n.Line, fmt.Errorf("YAML gives %s a meaning that scenarios do not use: remove it, or put the text in quotes", prose.Quoted(n.Tag)))
	}
	return n, nil
}

func (f *File) item(n node, mayHaveFields bool) (item Item, err error) {
	line := n.Line
	if n, err = f.follow(n); err != nil {
		return item, err
	}
	switch {
	case n.Kind == yaml.ScalarNode:
		return f.text(n)
	case n.Kind == yaml.SequenceNode:
		return item, At(line, errors.New("a list cannot hold a list, even through an alias: give each item one dash"))
	case !mayHaveFields || len(n.Content) == 0:
		return item, f.ColonMistake(line)
	}
	item.Line = n.Line
	item.Fields, err = f.entries(n, false)
	return item, err
}
