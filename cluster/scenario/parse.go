package scenario

import (
	"fmt"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// ParseAction reads one line of the action language. Whether the action suits a cluster is for
// [Plan.Check] to say.
func ParseAction(line string) (Action, error) { return parse(line, (*scanner).action) }

func (s *scanner) action() Action {
	a := Action{When: s.moment()}
	a.Verb = Verb(s.choose("action", verbNames()))
	switch a.Verb {
	case Crash:
		a.Parties = s.parties()
		if s.accept("after") {
			s.offerKinds((*Plan).carries)
			a.After = s.kindOfProtocol()
		}
	case Pause, Resume, Timeout:
		a.Parties = s.parties()
	case Slow:
		a.Parties = s.parties()
		a.Delay = s.duration(maxDelay)
	case Skew:
		a.Parties = s.parties()
		a.Rate = s.factor(minSkew, maxSkew, "1.5")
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

// speech takes KIND VIEW [VALUE] to PARTIES.
func (s *scanner) speech() Speech {
	s.offerKinds((*Plan).speaks)
	speech := Speech{Kind: s.kindOfProtocol()}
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
