package pane

import (
	"regexp"
	"slices"

	"simplexlab/cluster/scenario"
)

// lettered matches a capital that stands alone, other than one that starts a sentence.
var lettered = regexp.MustCompile(`[^.:?!] [A-Z]\b`)

// Caption returns a caption fit to be shown. A script knows a block that it makes up by a letter, and
// the panes know it by its digest, so the letter gains that digest.
func (s *Scene) Caption(text string) string {
	return lettered.ReplaceAllStringFunc(scenario.Printable(text), func(words string) string {
		for _, n := range slices.Backward(s.tree().Nodes) {
			if n.Body != nil && n.Body.Note == words[len(words)-1:] {
				return words + " (" + n.Digest.Short() + ")"
			}
		}
		return words
	})
}
