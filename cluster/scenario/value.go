package scenario

import (
	"fmt"
	"strings"

	"simplexlab/wire"
)

// SpokenValue names a value in an action. It is one of:
//   - [TheProposal], [TheBot] or [TheInvalid];
//   - a capital letter, for a valid block that send makes up;
//   - a block by the order in which the run met it, as [NthBlock] writes it;
//   - the start of a block's hash, as the screen shows it.
type SpokenValue string

// The values that are words.
const (
	TheProposal SpokenValue = "proposal"
	TheBot      SpokenValue = "bot"
	TheInvalid  SpokenValue = "invalid" // a made-up block that is not valid
)

// NthBlock names the k-th distinct block that the run met for a view, counting from 1. Unlike a hash,
// the name still fits when a setting changes. View 0 stands for the view of the message in question.
func NthBlock(k int, view wire.View) SpokenValue {
	return SpokenValue(words(fmt.Sprint("block ", k), onlyIf(view != 0, "of view "+formatView(view))))
}

// Nth returns the arguments of [NthBlock], if that is what made v.
func (v SpokenValue) Nth() (k int, view wire.View, ok bool) {
	if !strings.HasPrefix(string(v), "block ") {
		return 0, 0, false
	}
	s := newScanner(string(v[len("block "):]))
	k, view = s.nthBlock()
	return k, view, s.err == nil
}

// IsLetter reports whether v names a block that send makes up.
func (v SpokenValue) IsLetter() bool { return len(v) == 1 && 'A' <= v[0] && v[0] <= 'Z' }

// IsHash reports whether v is the start of a hash, in lower-case hexadecimal.
func (v SpokenValue) IsHash() bool {
	const shortest, longest = 4, 2 * len(wire.Digest{})
	return shortest <= len(v) && len(v) <= longest && strings.Trim(string(v), "0123456789abcdef") == ""
}

func (s *scanner) spokenValue() SpokenValue {
	token := s.next()
	switch value, letter := SpokenValue(token), SpokenValue(strings.ToUpper(token)); {
	case value == TheProposal, value == TheBot, value == TheInvalid, value.IsHash():
		return value
	case token == "⊥":
		return TheBot
	case token == "block":
		return NthBlock(s.nthBlock())
	case len(token) == 1 && letter.IsLetter():
		return letter
	}
	s.want(`a value (proposal, bot, invalid, a letter for a made-up block, "block 2", or a hash such as 9c1e)`, token)
	return ""
}

// nthBlock takes what follows the word in "block 2" or "block 2 of view 5".
func (s *scanner) nthBlock() (k int, view wire.View) {
	k = int(s.number("the number of a block", 1, maxNthBlock))
	if s.accept("of") {
		s.expect("view", "block 2 of view 5")
		view = s.view()
	}
	return k, view
}
