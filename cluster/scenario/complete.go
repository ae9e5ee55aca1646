package scenario

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// Complete returns the lines that finish the last word of a partly typed action. It runs the parser
// over what comes before that word and asks what could follow, so it never falls out of step with
// the grammar.
func (p *Plan) Complete(line string) []string {
	head := strings.TrimRightFunc(line, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' })
	word := strings.ToLower(line[len(head):])
	s := newScanner(head)
	s.plan = p
	s.action()

	// Within a list, what it already names is no use.
	list := strings.Split(strings.ToLower(head[len(strings.TrimRightFunc(head, isNotSpace)):]), ",")
	var lines []string
	for _, offer := range s.offers {
		if offer == "," || slices.Contains(list, offer) || !strings.HasPrefix(strings.ToLower(offer), word) {
			continue
		}
		if last, _ := utf8.DecodeLastRuneInString(head); last == '%' {
			offer = " " + offer
		}
		if !slices.Contains(lines, head+offer) {
			lines = append(lines, head+offer)
		}
	}
	return lines
}

func isNotSpace(r rune) bool { return !prose.IsSpace(r) }

func (s *scanner) offerParties() {
	if s.completing() {
		s.offer(strings.Split(s.plan.Parties().String(), ",")...)
	}
}

func (s *scanner) offerKinds(suits func(*Plan, wire.Kind) bool) {
	if s.completing() {
		s.offer(kindNames(func(k wire.Kind) bool { return suits(s.plan, k) })...)
	}
}

func (s *scanner) offerValues(kind wire.Kind) {
	for _, value := range []SpokenValue{"A", "B", TheProposal, TheBot, TheInvalid, "block"} {
		if s.completing() && s.plan.checkSpeech(Speech{Kind: kind, Value: value}) == nil {
			s.offer(string(value))
		}
	}
}
