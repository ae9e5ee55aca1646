package scenario

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// Check reports whether an action suits this cluster: its parties exist, and the protocol has the
// message that it sends. Whether a party is corrupt by then is for the running cluster to say.
func (p *Plan) Check(a Action) error {
	var named wire.Set
	for _, set := range [...]wire.Set{a.Parties, a.Links.From, a.Links.To, a.Speech.To} {
		if set != Everyone() {
			named = named.Union(set)
		}
	}
	if a.Focus.Party != 0 {
		named.Add(a.Focus.Party)
	}
	for _, g := range a.Groups {
		named = named.Union(g.Parties).Union(g.Twins)
	}
	if err := p.checkParties(named); err != nil {
		return err
	}
	if a.Verb.NeedsMemory() && p.Net != Memory {
		return fmt.Errorf("%s needs the memory network, where messages in flight can be reached: set net to memory, or use hold and heal", a.Verb)
	}
	switch a.Verb {
	case Crash:
		if a.After != 0 && !p.carries(a.After) {
			return fmt.Errorf("%s has no %v message: use %s", p.Spec.Name, a.After, prose.OneOf(kindNames(p.carries)))
		}
		return nil
	case Partition:
		return checkGroups(a.Groups)
	case Send:
		return p.checkSpeech(a.Speech)
	default:
		return a.checkText()
	}
}

func (p *Plan) checkParties(named wire.Set) error {
	if stranger := named.Minus(p.Parties()).First(); stranger != 0 {
		return fmt.Errorf("there is no %v when n is %d: use p1 to p%[2]d, or set n to %[1]d or more", stranger, p.N)
	}
	return nil
}

func (p *Plan) checkSpeech(said Speech) error {
	if !p.speaks(said.Kind) {
		return fmt.Errorf("%s has no %v message: use %s", p.Spec.Name, said.Kind, prose.OneOf(kindNames(p.speaks)))
	}
	switch values := p.values(said.Kind); {
	case said.Value == TheBot && values&va.Bot == 0:
		return fmt.Errorf("%s has no %v for bot: use a letter or proposal", p.Spec.Name, said.Kind)
	case said.Value != TheBot && said.Kind.HasValue() && values&va.Valid == 0:
		return fmt.Errorf("%s has no %v for a block: use bot", p.Spec.Name, said.Kind)
	}
	return nil
}

// values returns the values for which the protocol listens to a kind.
func (p *Plan) values(k wire.Kind) va.Values {
	switch {
	case k == wire.Propose:
		return va.Blocks
	case k.Counted():
		return va.VocabularyOf(p.Protocol.Rules(p.N, p.F))[k]
	}
	return 0
}

// speaks reports whether send can make a message of this kind.
func (p *Plan) speaks(k wire.Kind) bool { return p.values(k) != 0 }

// carries reports whether messages of this kind cross the links.
func (p *Plan) carries(k wire.Kind) bool {
	return p.speaks(k) || k.Recovery() || k == wire.Cert && p.Spec.Signed
}

// checkScript checks every action, and that the script corrupts the parties that it takes to be corrupt.
func (p *Plan) checkScript() error {
	var corrupt, twinned wire.Set
	for _, a := range p.Scenario.Script {
		if a.Verb == Corrupt {
			corrupt = corrupt.Union(a.Parties)
			if a.Strategy == Twin || a.Strategy == Random {
				twinned = twinned.Union(a.Parties)
			}
		}
	}
	for _, a := range p.Scenario.Script {
		err := p.Check(a)
		if err == nil {
			err = checkRoles(a, corrupt, twinned)
		}
		if err != nil {
			return p.Scenario.actionError(a, err)
		}
	}
	return nil
}

func checkRoles(a Action, corrupt, twinned wire.Set) error {
	if correct := a.Parties.Minus(corrupt).First(); a.Verb == Send && correct != 0 {
		return fmt.Errorf(`send speaks only for a corrupt party: add "corrupt %v passive" before it`, correct)
	}
	for _, g := range a.Groups {
		if single := g.Twins.Minus(twinned).First(); single != 0 {
			return fmt.Errorf(`%v has no second copy: add "corrupt %[1]v twin" before it`, single)
		}
	}
	return nil
}

// checkText holds keys, values and captions to their limits.
func (a Action) checkText() error {
	switch {
	case a.Verb == Request:
		return checkCommand(a.Command)
	case !utf8.ValidString(a.Key) || !utf8.ValidString(a.Text):
		return errors.New(`the text is not valid UTF-8: write characters beyond ASCII as they are, or as \u00e9`)
	case a.Verb.Transacts() && (a.Key == "" || len(a.Key) > maxKey):
		return fmt.Errorf("the key has %d bytes: use 1 to %d", len(a.Key), maxKey)
	case a.Verb == Put && len(a.Text) > maxValue:
		return fmt.Errorf("the value has %d bytes: use at most %d", len(a.Text), maxValue)
	case a.Verb == Say && len(a.Text) > maxCaption:
		return fmt.Errorf("the caption has %d bytes: use at most %d", len(a.Text), maxCaption)
	}
	return nil
}

// checkCommand accepts the Redis commands that go through the chain.
func checkCommand(command []string) error {
	_, err := kv.ParseCommand(command)
	switch {
	case len(command) == 0:
		return errors.New("the request is empty: give a Redis command, such as SET k v")
	case errors.Is(err, kv.ErrUnknownCommand):
		return fmt.Errorf("%w: use GET, SET, DEL, INCR, EXISTS or MGET", err)
	}
	return err
}
