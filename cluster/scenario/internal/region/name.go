package region

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"simplexlab/cluster/scenario/internal/prose"
)

// Name gives a region's name one form, whatever its case, its spaces and the encoding of its accents.
func Name(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFKC.String(text)), prose.IsSpace), " ")
}

// key keeps only the letters and digits of a name, so that "west us 3" equals "westus3" and "são paulo"
// equals "sao-paulo".
func key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) && !isLatinAccent(r) {
			return r
		}
		return -1
	}, norm.NFD.String(name))
}

func isLatinAccent(r rune) bool { return '\u0300' <= r && r <= '\u036f' }

// matches returns the labels that a name stands for. The closest kind of match hides the others, so
// "north hub" never stands for "north hub 2", nor Google's us-east1 for Amazon's us-east-1 beside it.
func matches(name string, labels []string) []string {
	if slices.Contains(labels, name) {
		return []string{name}
	}
	wanted := key(name)
	for _, fits := range []func(label string) bool{
		func(label string) bool { return withoutCommas(label) == name },
		func(label string) bool { return key(label) == wanted },
		func(label string) bool { return cloudCode.MatchString(name) && identity(label) == identity(name) },
		func(label string) bool { return slices.Contains(partKeys(label), wanted) },
		func(label string) bool { return holdsWord(label, name) },
		func(label string) bool { return slices.Contains(partKeys(name), key(label)) },
	} {
		if found := slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return !fits(label) }); len(found) > 0 && wanted != "" {
			return found
		}
	}
	return nil
}

// cloudCode matches the form of us-east-1 and of europe-west4.
var cloudCode = regexp.MustCompile(`[a-z]+(-[a-z]+)+-?\d[a-z\d-]*`)

// identity is the same for the long and the short label of one region.
func identity(label string) string {
	if code := cloudCode.FindString(label); code != "" {
		return code
	}
	return cmp.Or(key(label), label)
}

// partKeys cuts a label such as "west us 3 (phoenix)" at its brackets and separators.
func partKeys(label string) []string {
	parts := strings.FieldsFunc(strings.ReplaceAll(label, " - ", "–"), func(r rune) bool { return strings.ContainsRune("()[],;:/|·–—", r) })
	for i, part := range parts {
		parts[i] = key(part)
	}
	return append(parts, key(cloudCode.ReplaceAllString(label, "")))
}

// holdsWord reports whether a name of one word stands in a label. A number after it would make it
// another region.
func holdsWord(label, name string) bool {
	words := strings.FieldsFunc(label, func(r rune) bool { return r != '-' && key(string(r)) == "" })
	for i, word := range words {
		same := word == name || cloudCode.MatchString(name) && strings.HasSuffix(word, "-"+name) // as in aws-us-east-1
		if same && (i+1 == len(words) || digits(words[i+1]) != words[i+1]) {
			return true
		}
	}
	return false
}

func digits(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), "")
}

// slipOf returns, in quotes, the label that a name is a misspelling of, or "". Regions have names as
// close as eastus and westus, so it allows one slip only, and none in a number.
func slipOf(name string, labels []string) string {
	var spellings []string
	for _, label := range labels {
		spellings = append(spellings, withoutCommas(label), identity(label))
	}
	for _, near := range prose.Near(name, spellings) {
		if digits(near) == digits(name) && prose.OneSlip(name, near) && len(matches(near, labels)) == 1 {
			return `"` + near + `"`
		}
	}
	return ""
}

// withoutCommas makes a label fit into a list of regions, which commas part.
func withoutCommas(label string) string { return Name(strings.ReplaceAll(label, ",", " ")) }

func typable(labels []string) []string {
	list := make([]string, len(labels))
	for i, label := range labels {
		list[i] = withoutCommas(label)
	}
	return list
}
