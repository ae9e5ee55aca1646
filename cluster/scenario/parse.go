package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// ParseAction reads one line of the action language. Whether the action suits a cluster is for
// [Plan.Check] to say.
func ParseAction(line string) (Action, error) {
	s := newScanner(line)
	a := s.action()
	if s.err != nil {
		return Action{}, s.err
	}
	return a, nil
}

func (s *scanner) action() Action {
	a := Action{When: s.moment()}
	a.Verb = Verb(s.choose("action", verbNames()))
	switch a.Verb {
	case Crash:
		a.Parties = s.parties()
		if s.accept("after") {
			s.offerKinds((*Plan).carries)
			a.After = s.kind()
		}
	case Pause, Resume, Timeout:
		a.Parties = s.parties()
	case Slow:
		a.Parties = s.parties()
		a.Delay = s.duration(maxDelay)
	case Skew:
		a.Parties = s.parties()
		a.Rate = s.factor(s.next(), minSkew, maxSkew, "1.5")
	case Manual:
		if a.Off = s.accept("off"); !a.Off && s.peek() == "on" {
			s.next()
		}
	case Get, Del, Incr:
		a.Key = s.literal("a key")
		s.end(a.Verb.usage() + ", with quotes around a key that has spaces")
	case Request:
		a.Command = s.command()
	case Restart:
		a.Parties = s.parties()
		if a.Amnesia = s.accept("amnesia"); !a.Amnesia && s.accept("forget") {
			a.Forget = int(s.number("a number of records", 1, maxForget))
		}
	case Delay, Hold, Drop, Duplicate, Heal, Deliver, Lose, Postpone:
		s.linkRule(&a)
		if a.Verb.NeedsMemory() && s.accept("only") {
			a.Only = int(s.number("the number of a message", 1, maxStep))
		}
	case Partition:
		a.Groups = s.groups()
		s.filters(&a.Links)
	case Corrupt:
		a.Parties = s.parties()
		a.Strategy = Strategy(s.choose("strategy", names(Strategies())))
	case Send:
		a.Parties = wire.SetOf(s.party())
		a.Speech = s.speech()
	case Put:
		a.Key = s.literal("a key")
		a.Text = s.literal("a value")
		s.end(`put KEY VALUE, with quotes around text that has spaces`)
	case Say:
		a.Focus = s.focus()
		a.Text = s.caption()
	}
	s.end(a.Verb.usage())
	if err := a.checkText(); err != nil {
		s.fail(err)
	}
	return a
}

func (s *scanner) moment() Moment {
	if !s.accept("at") {
		return Moment{}
	}
	return s.bareMoment()
}

// bareMoment takes what follows "at".
func (s *scanner) bareMoment() (m Moment) {
	if s.accept("view") {
		m.View = s.view()
	}
	if m.View == 0 || s.accept("+") {
		m.Time = s.duration(maxTime)
	}
	if s.accept("step") {
		m.Step = int(s.number("a step", 0, maxStep))
	}
	return m
}

func (s *scanner) view() wire.View { return wire.View(s.number("a view", 1, uint64(wire.MaxView))) }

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
	first := s.party()
	if s.peek() != ".." {
		return wire.SetOf(first)
	}
	s.next()
	last := s.party()
	if last < first {
		s.fail(fmt.Errorf("%v..%v runs backwards: did you mean %[2]v..%[1]v?", first, last))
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

func (s *scanner) refuseMissingComma() {
	if number, found := strings.CutPrefix(s.peek(), "p"); found && isDigits(number) {
		s.fail(fmt.Errorf("nothing joins %s to the party before it: did you mean a list (p1,p2) or a link (p1 -> p2)?", prose.Quoted(s.peek())))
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
			s.offer(string(TheProposal), string(TheBot), "A", "B", "block")
			links.Value = s.spokenValue()
		default:
			return
		}
	}
}

func (s *scanner) kind() wire.Kind {
	kinds := kindNames(func(wire.Kind) bool { return true })
	return wire.Propose + wire.Kind(max(slices.Index(kinds, s.among("kind", kinds)), 0))
}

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

// speech takes KIND VIEW [VALUE] to PARTIES.
func (s *scanner) speech() Speech {
	s.offerKinds((*Plan).speaks)
	speech := Speech{Kind: s.kind()}
	if speech.Kind != wire.Propose && !speech.Kind.Counted() {
		s.fail(fmt.Errorf("send cannot make up a %v message: use propose, or a kind that the protocol counts, such as vote", speech.Kind))
	}
	if s.peek() == "view" {
		s.next()
	}
	speech.View = s.view()
	switch {
	case speech.Kind.HasValue():
		s.offerValues(speech.Kind)
		speech.Value = s.spokenValue()
	case s.peek() == "bot" || s.peek() == "⊥":
		s.next() // the only value that such a message can mean
	}
	s.expect("to", "to p1,p4")
	speech.To = s.parties()
	return speech
}

// command takes the words of a Redis command.
func (s *scanner) command() []string {
	s.offer("GET", "SET", "DEL", "INCR", "EXISTS", "MGET")
	command := []string{s.literal("a Redis command, such as SET k v")}
	for prose.Trim(s.rest) != "" {
		command = append(command, s.literal("an argument"))
	}
	return command
}
