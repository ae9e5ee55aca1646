package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

const (
	defaultProtocol = "third"
	defaultDelay    = 10 * time.Millisecond
	defaultDuration = 5 * time.Second
	defaultPayload  = 64

	boundInDelays    = 5
	minLoopbackBound = 50 * time.Millisecond  // a busy machine delays messages by itself
	delayOnScreen    = 250 * time.Millisecond // slow enough to follow
)

// Resolve checks the scenario as a whole, for one of the given protocols, and fills in the defaults.
// It relies on [Settings.Set] for the range of each setting other than n and f.
func (s Scenario) Resolve(protocols []va.Protocol) (*Plan, error) {
	given := s.Settings
	name := cmp.Or(given.Protocol, defaultProtocol)
	protocol := va.Find(protocols, name)
	if protocol == nil {
		return nil, s.settingError(prose.UnknownUnless("protocol", name, protocolNames(protocols), func(meant string) bool {
			trial := s
			trial.Settings.Protocol = meant
			_, err := trial.Resolve(protocols)
			return err == nil
		}), "protocol")
	}
	p := &Plan{
		Scenario:  s,
		Protocol:  protocol,
		Spec:      protocol.Spec(),
		Net:       cmp.Or(given.Net, Memory),
		Signature: cmp.Or(given.Signature, wire.Ed25519),
		Seed:      valueOr(given.Seed, 1),
		Jitter:    valueOr(given.Jitter, 0),
		Bandwidth: valueOr(given.Bandwidth, 0),
		Duration:  valueOr(given.Duration, defaultDuration),
		Load:      valueOr(given.Load, 0),
		Payload:   valueOr(given.Payload, defaultPayload),
	}
	for _, step := range [...]func(*Plan) error{
		(*Plan).resolveSize, (*Plan).resolveTweaks, (*Plan).resolveLeaders, (*Plan).resolveLinks, (*Plan).resolveClocks,
		(*Plan).checkLength, (*Plan).checkScript,
	} {
		if err := step(p); err != nil {
			return nil, err
		}
	}
	p.BlockSize = valueOr(given.BlockSize, p.fittingBlockSize())
	return p, nil
}

func valueOr[T comparable](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}

func (p *Plan) resolveSize() error {
	s, spec := p.Scenario, p.Spec
	p.N = valueOr(s.Settings.N, max(spec.MinParties(valueOr(s.Settings.F, 1)), minParties))
	p.F = valueOr(s.Settings.F, spec.MaxFaults(p.N))
	most, where := wire.MaxParties, "a cluster"
	if p.Net == Loopback {
		most, where = maxLoopbackParties, "a cluster on loopback"
	}
	switch need := spec.MinParties(p.F); {
	case s.Settings.N != nil && (p.N < minParties || p.N > most):
		return s.settingError(fmt.Errorf("n is %d, but %s has %d to %d parties: change n%s",
			p.N, where, minParties, most, onlyIf(p.Net == Loopback, ", or use the memory network")), "n", "net")
	case p.F < 0:
		return fmt.Errorf("f is %d: use 0 or more", p.F)
	case need > most:
		return s.settingError(fmt.Errorf("%s needs n ≥ %d for f = %d, but %s has at most %d parties: lower f to %d",
			spec.Name, need, p.F, where, most, spec.MaxFaults(min(p.N, most))), "f")
	case need > p.N:
		return s.settingError(fmt.Errorf("%s needs n ≥ %d for f = %d, but n is %d: raise n, or lower f to %d",
			spec.Name, need, p.F, p.N, spec.MaxFaults(p.N)), "f", "n")
	}
	return nil
}

func (p *Plan) resolveLeaders() error {
	p.Leaders = Leaders{n: p.N, seed: p.Seed}
	choice := p.Scenario.Settings.Leaders
	switch {
	case choice == nil:
	case choice.Random:
		p.Leaders.random = true
	case len(choice.List) > 0:
		p.Leaders.list = choice.List
	}
	err := p.checkParties(p.Leaders.Parties())
	// With f = 0 a party's own word can be a quorum, so a lone leader would run through views in no time.
	if err == nil && p.F == 0 && p.Leaders.Parties().Len() < 2 {
		err = errors.New("with f = 0 a lone leader waits for nobody: name two parties or more")
	}
	if err != nil {
		return p.Scenario.settingError(fmt.Errorf("leaders: %w", err), "leaders")
	}
	return nil
}

func (p *Plan) resolveLinks() error {
	s, given := p.Scenario, p.Scenario.Settings
	p.Delay = valueOr(given.Delay, defaultDelay)
	switch hasRegions := len(given.Regions) > 0; {
	case hasRegions && given.Delay != nil:
		return s.settingError(errors.New("delay and regions both say how long links take: remove one of them"), "delay", "regions")
	case hasRegions:
		return p.resolveRegions()
	case given.RTT != "":
		return s.settingError(errors.New("rtt does not say where the parties are: add regions, naming some of those in the file"), "rtt")
	case p.Delay <= 0 && p.Net == Memory:
		return s.settingError(errors.New("with delay 0 the memory network's clock would never move: give a delay such as 1ms, or set net to loopback"), "delay")
	}
	return nil
}

// resolveClocks fills in what follows from the slowest link.
func (p *Plan) resolveClocks() error {
	given := p.Scenario.Settings
	bound := boundInDelays * (p.Delay + p.Jitter)
	speed := min(max(float64(p.Delay+p.Jitter)/float64(delayOnScreen), minSpeed), maxSpeed)
	p.Speed = valueOr(given.Speed, speed)
	if p.Net == Loopback {
		bound, p.Speed = max(bound, minLoopbackBound), 1
	}
	p.Bound = valueOr(given.Bound, bound)
	if p.Spec.Synchronous() {
		least := p.Spec.Lag.At(p.Timing())
		if p.Lag = valueOr(given.Lag, least); p.Lag < least {
			return p.Scenario.settingError(fmt.Errorf("lag is %s, but %s needs %s or more when the bound Δ is %s: raise lag, or lower bound",
				FormatDuration(p.Lag), p.Spec.Name, FormatDuration(least), FormatDuration(p.Bound)), "lag", "bound")
		}
		p.Protocol = va.WithLag(p.Protocol, p.Lag, p.Bound)
		p.Spec = p.Protocol.Spec()
	}
	p.Timeout = valueOr(given.Timeout, p.Spec.Timeout().At(p.Timing()))
	return nil
}
