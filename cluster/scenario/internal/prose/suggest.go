package prose

import (
	"fmt"
	"slices"
	"strings"
)

// DidYouMean reports a problem together with the corrections that can be typed as they are shown. With
// none of those, it gives the advice.
func DidYouMean(problem, advice string, corrections ...string) error {
	const longest = 200
	corrections = slices.DeleteFunc(slices.Clone(corrections), func(text string) bool {
		return text == "" || len(text) > longest || text != Printable(text)
	})
	if len(corrections) == 0 {
		return fmt.Errorf("%s: %s", problem, advice)
	}
	return fmt.Errorf("%s: did you mean %s?", problem, strings.Join(corrections, " or "))
}

// Unknown reports a word that is none of the choices, with the one that was probably meant.
func Unknown(what, word string, choices []string) error {
	return UnknownUnless(what, word, choices, func(string) bool { return true })
}

// UnknownUnless is [Unknown] for a place where only some of the choices would be accepted.
func UnknownUnless(what, word string, choices []string, accepted func(choice string) bool) error {
	if word == "" {
		return fmt.Errorf("the %s is missing: use %s", what, OneOf(choices))
	}
	guess := ""
	near := Near(word, choices)
	if i := slices.IndexFunc(near, accepted); i >= 0 {
		guess = `"` + near[i] + `"`
	}
	return DidYouMean(fmt.Sprintf("unknown %s %s", what, Quoted(word)), "use "+OneOf(choices), guess)
}

// Nearest returns the first of [Near], or "".
func Nearest(word string, choices []string) string { return append(Near(word, choices), "")[0] }

// Near returns the choices that word is a slip or a short form of, the likeliest first.
func Near(word string, choices []string) []string {
	const longestWord = 64
	if len(word) > longestWord {
		return nil
	}
	most := (len(word) + 1) / 3
	bySlips := make([][]string, most+1)
	for _, choice := range choices {
		slips := editDistance(word, choice)
		if min(len(word), len(choice)) >= 3 && (strings.HasPrefix(choice, word) || strings.HasPrefix(word, choice)) {
			slips = min(slips, 1)
		}
		if slips <= most {
			bySlips[slips] = append(bySlips[slips], choice)
		}
	}
	return slices.Concat(bySlips...)
}

// OneSlip reports whether one letter that is added, dropped, changed or swapped turns a into b.
func OneSlip(a, b string) bool { return editDistance(a, b) == 1 }

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	before, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		before, above, row = above, row, before
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = min(above[j], above[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
