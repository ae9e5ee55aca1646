package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

func (s *scanner) party() wire.Party {
	s.offerParties()
	return s.partyNamed(s.next())
}

// partyNamed reads p2 or 2. After an error it still returns a party that a set can hold.
func (s *scanner) partyNamed(token string) wire.Party {
	if token == "p" && isDigits(s.peek()) {
		token += s.next()
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(token, "p"), 10, 16)
	if err != nil || n < 1 || n > wire.MaxParties {
		s.want(fmt.Sprintf("a party from p1 to p%d", wire.MaxParties), token)
		return 1
	}
	return wire.Party(n)
}

// span takes p2 or p2..p5.
func (s *scanner) span() wire.Set {
	from := s.rest
	if low, high, found := strings.Cut(s.peek(), "-"); found && isParty(low) && isParty(high) { // Output writes a range so.
		s.suggest(from, prose.Quoted(s.next())+" could be a range or a link", "write a range as p1..p3, and a link as p1 -> p3", low+".."+high, low+" -> "+high)
	}
	first := s.party()
	if s.peek() != ".." {
		return wire.SetOf(first)
	}
	s.next()
	last := s.party()
	if last < first {
		s.suggest(from, fmt.Sprintf("%v..%v runs backwards", first, last), "put the lower party first", fmt.Sprintf("%v..%v", last, first))
	}
	return wire.FirstN(int(last)).Minus(wire.FirstN(int(first) - 1))
}

func (s *scanner) parties() wire.Set {
	if s.accept("all") {
		return Everyone()
	}
	set := s.span()
	for s.accept(",") {
		set = set.Union(s.span())
	}
	s.refuseMissingComma()
	return set
}

func isParty(token string) bool {
	number, found := strings.CutPrefix(token, "p")
	return found && isDigits(number)
}

func (s *scanner) refuseMissingComma() {
	if isParty(s.peek()) {
		s.fail(fmt.Errorf("nothing joins %s to the party before it: write a list (p1,p2) or, where links are meant, a link (p1 -> p2)", prose.Quoted(s.peek())))
	}
}

// linkRule takes LINKS and the verb's amount, which may stand before or after the filters.
func (s *scanner) linkRule(a *Action) {
	a.Links.From = Everyone()
	if a.Verb != Heal || !s.atFilterOrEnd() {
		a.Links.From = s.parties()
		if s.accept("->") {
			a.Links.To = s.parties()
		}
	} else {
		s.offer("all")
		s.offerParties()
	}
	s.filters(&a.Links)
	switch a.Verb {
	case Delay, Postpone:
		a.Delay = s.duration(maxDelay)
	case Drop, Duplicate:
		a.Percent = 100
		if hasDigit(s.peek()) {
			a.Percent = s.percent()
		}
	default:
		return
	}
	s.filters(&a.Links)
}

func (s *scanner) atFilterOrEnd() bool {
	return slices.Contains([]string{"", "kind", "kinds", "view", "value"}, s.peek())
}

// filters takes "kind …", "view …" and "value …", in any order and once each.
func (s *scanner) filters(links *Links) {
	for {
		switch {
		case links.Kinds == 0 && s.accept("kind", "kinds"):
			for more := true; more; more = s.accept(",") {
				s.offerKinds((*Plan).carries)
				links.Kinds |= KindsOf(s.kind())
			}
		case links.View == 0 && s.accept("view"):
			links.View = s.view()
		case links.Value == "" && s.accept("value"):
			s.offer(string(TheProposal), string(TheBot), string(TheInvalid), "A", "B", "block")
			links.Value = s.spokenValue()
		default:
			return
		}
	}
}

func (s *scanner) kind() wire.Kind {
	kinds := kindNames(anyKind)
	return wire.Propose + wire.Kind(max(slices.Index(kinds, s.among("kind", kinds)), 0))
}

// kindOfProtocol takes a kind that the protocol must have. The protocol is not known yet, so a slip of a
// kind that only some protocols have gets a hint, and no correction that might then be refused.
func (s *scanner) kindOfProtocol() wire.Kind {
	optional := kindNames(func(k wire.Kind) bool { return k != wire.Propose && k != wire.Vote && !k.Recovery() })
	word := s.peek()
	if near := prose.Nearest(word, kindNames(anyKind)); near != word && slices.Contains(optional, near) {
		s.fail(fmt.Errorf("unknown kind %s: it is close to %s, which some protocols have", prose.Quoted(word), near))
	}
	return s.kind()
}

func anyKind(wire.Kind) bool { return true }

// kindNames lists, in their order, the kinds of well-formed messages that pass a test.
func kindNames(wanted func(wire.Kind) bool) []string {
	var list []string
	for k := wire.Propose; int(k) < wire.NumKinds; k++ {
		if wanted(k) {
			list = append(list, k.String())
		}
	}
	return list
}

func (s *scanner) groups() []Group {
	groups := []Group{s.group()}
	s.expect("|", "partition p1,p2 | p3,p4")
	for more := true; more; more = s.accept("|") {
		groups = append(groups, s.group())
		if err := checkGroups(groups); err != nil {
			s.fail(err)
		}
	}
	return groups
}

func (s *scanner) group() Group {
	var g Group
	for more := true; more; more = s.accept(",") {
		if name, twin := strings.CutSuffix(s.peek(), "b"); twin && isDigits(strings.TrimPrefix(name, "p")) {
			s.next()
			g.Twins.Add(s.partyNamed(name))
		} else {
			g.Parties = g.Parties.Union(s.span())
		}
	}
	return g
}

func checkGroups(groups []Group) error {
	var seen Group
	for _, g := range groups {
		twice := Group{g.Parties.Intersect(seen.Parties), g.Twins.Intersect(seen.Twins)}
		if twice != (Group{}) {
			return fmt.Errorf("two groups hold %s: name each party once", formatGroup(twice))
		}
		seen = Group{seen.Parties.Union(g.Parties), seen.Twins.Union(g.Twins)}
	}
	return nil
}
