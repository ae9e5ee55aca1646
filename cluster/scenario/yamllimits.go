package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// tokenize cuts the file's text into tokens, and refuses it if it passes a limit.
func (f *yamlFile) tokenize(text string) (token.Tokens, error) {
	// At each "<" the lexer counts all that follow it, in search of a merge key.
	if before, _, found := strings.Cut(text, strings.Repeat("<", maxValue+1)); found {
		return nil, textfile.ErrorAt(f.name, strings.Count(before, "\n")+1, fmt.Errorf(`a row of "<" is over the limit of %d: shorten it`, maxValue))
	}
	tokens := lexer.Tokenize(text)
	var seen tokenCount
	for _, t := range tokens {
		if err := seen.admit(t, f.line(t)); err != nil {
			return nil, f.errorAt(t, err)
		}
	}
	return tokens, nil
}

// tokenCount holds a file to its limits before the YAML parser sees it. The parser recurses without a
// limit and keeps the whole path to every node, so deep nesting and long keys would cost it
// quadratic time and space.
type tokenCount struct {
	brackets             int
	dashes               []int // the columns of the open lists
	items, keys, aliases int
	begun, ended         bool // the first document
}

// admit counts the next token, which stands on the given line.
func (c *tokenCount) admit(t *token.Token, line string) error {
	switch t.Type {
	case token.CommentType:
		return nil
	case token.DocumentHeaderType, token.DocumentEndType:
		c.ended = c.begun
		return nil
	case token.TagType, token.MappingKeyType:
		return fmt.Errorf("YAML gives %s a meaning that scenarios do not use: remove it, or put the text in quotes", prose.Quoted(t.Value))
	}
	c.begun = c.begun || !strings.HasPrefix(line, "%") // a directive comes before its document
	c.count(t)
	switch {
	case c.ended:
		return errors.New("a second YAML document starts here: keep one scenario in each file")
	case c.brackets+len(c.dashes) > maxNesting:
		return fmt.Errorf("the nesting is over the limit of %d levels: a key takes one value or a flat list", maxNesting)
	case c.items > maxItems:
		return fmt.Errorf("the file is over the limit of %d list items: shorten the script", maxItems)
	case c.keys > maxFileKeys:
		return fmt.Errorf(`the file is over the limit of %d keys: give each key once, and put quotes around text with ": "`, maxFileKeys)
	case c.aliases > maxAliases:
		return fmt.Errorf("the file is over the limit of %d YAML anchors and aliases: write the values out", maxAliases)
	case t.NextType() == token.MappingValueType && len(t.Value) > maxKey:
		return errColon
	}
	return nil
}

func (c *tokenCount) count(t *token.Token) {
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		c.brackets++
	case token.SequenceEndType, token.MappingEndType:
		c.brackets = max(c.brackets-1, 0)
	case token.SequenceEntryType:
		for len(c.dashes) > 0 && c.dashes[len(c.dashes)-1] >= t.Position.Column {
			c.dashes = c.dashes[:len(c.dashes)-1]
		}
		c.dashes = append(c.dashes, t.Position.Column)
		c.items++
	case token.CollectEntryType:
		c.items++
	case token.MappingValueType:
		c.keys++
	case token.AnchorType, token.AliasType:
		c.aliases++
	}
}
