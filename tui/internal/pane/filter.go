package pane

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// Filter chooses messages. Words of one sort widen it, and words of different sorts narrow it.
// The zero Filter lets everything through.
type Filter struct {
	Text    string
	parties wire.Set
	kinds   scenario.Kinds
	views   []wire.View
	fates   []event.Kind
}

var fateWords = map[string]event.Kind{"held": event.Held, "lost": event.Lost}

// FilterWords lists the words of a filter, other than the number after "view".
func FilterWords(n int) []string {
	words := []string{"all", "view", "held", "lost"}
	for kind := range wire.Kind(wire.NumKinds) {
		words = append(words, kind.String())
	}
	return append(words, strings.Split(wire.FirstN(n).String(), ",")...)
}

// ParseFilter reads words such as "p2 vote view 3".
func ParseFilter(text string, n int) (Filter, error) {
	words := strings.Fields(strings.ReplaceAll(strings.ToLower(text), ",", " "))
	f := Filter{Text: strings.Join(words, " ")}
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "view" && i+1 < len(words) {
			i++
			word = "v" + words[i]
		}
		number, err := strconv.ParseUint(word[1:], 10, 53)
		switch fate, isFate := fateWords[word]; {
		case word == "all": // Any filter shows more than the selected view.
		case isFate:
			f.fates = append(f.fates, fate)
		case err == nil && word[0] == 'v':
			f.views = append(f.views, wire.View(number))
		case err == nil && word[0] == 'p' && number >= 1 && number <= uint64(n):
			f.parties.Add(wire.Party(number))
		case kindNamed(word) != 0:
			f.kinds |= kindNamed(word)
		default:
			return Filter{}, fmt.Errorf("cannot filter by %q: use p1 to p%d, view 3, a kind such as vote, held, lost or all", words[i], n)
		}
	}
	return f, nil
}

func kindNamed(word string) scenario.Kinds {
	for kind := range wire.Kind(wire.NumKinds) {
		if kind.String() == word {
			return scenario.KindsOf(kind)
		}
	}
	return 0
}

// receivers returns those of a message's receivers for which it passes.
func (f *Filter) receivers(m *record.Message) wire.Set {
	switch {
	case f.kinds != 0 && !f.kinds.Has(m.Kind),
		f.views != nil && !slices.Contains(f.views, m.View),
		f.fates != nil && !slices.Contains(f.fates, m.Fate):
		return wire.Set{}
	case f.parties.Empty() || f.parties.Has(m.From):
		return m.To
	}
	return m.To.Intersect(f.parties)
}
