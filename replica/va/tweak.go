package va

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// ErrNoSuchPart is what [Tweak] wraps when a name is neither a rule nor a guard of the protocol.
var ErrNoSuchPart = errors.New("no rule or guard")

// Tweak returns the protocol with the given changes, each of which is one of these:
//
//	without ready-relay    the rule or the guard of that name is gone
//	vote-quorum at n-f-1   the rule has another threshold: a number, or a sum in n and f
//
// The changes are checked for n parties of which f may be Byzantine. The result declares all that
// the original does, name included, so it is judged as if those promises still held.
func Tweak(p Protocol, n, f int, tweaks ...string) (Protocol, error) {
	if len(tweaks) == 0 {
		return p, nil
	}
	t := &tweaked{original: p, thresholds: map[string]sum{}}
	table := Describe(p, n, f)
	for _, text := range tweaks {
		if err := t.add(&table, strings.Join(strings.Fields(strings.ToLower(text)), " ")); err != nil {
			return nil, err
		}
	}
	return t, nil
}

type tweaked struct {
	original   Protocol
	without    []string       // rules and guards
	thresholds map[string]sum // by rule
}

func (t *tweaked) add(table *Table, text string) error {
	name, removes := strings.CutPrefix(text, "without ")
	var threshold string
	if !removes {
		at := strings.LastIndex(text, " at ")
		if at < 0 {
			return fmt.Errorf(`%.60q is not a tweak: write "without NAME" for a rule or a guard, or "RULE at THRESHOLD"`, text)
		}
		name, threshold = text[:at], text[at+len(" at "):]
	}
	names := table.Names()
	i := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	switch {
	case i < 0:
		rules := len(table.Rules)
		return fmt.Errorf("%s has %w %.60q: its rules are %s; its guards are %s",
			table.Spec.Name, ErrNoSuchPart, name, list(names[:rules]), list(names[rules:]))
	case removes:
		t.without = append(t.without, names[i])
		return nil
	case i >= len(table.Rules) || table.Rules[i].Threshold == 0:
		var counting []string
		for _, rule := range table.Rules {
			if rule.Threshold > 0 {
				counting = append(counting, rule.Name)
			}
		}
		return fmt.Errorf(`%s has no threshold: write "without %[1]s", or choose among %s`, names[i], list(counting))
	}
	s, ok := parseSum(threshold)
	if !ok {
		return fmt.Errorf("%.60q is not a threshold: write a number, or a sum in n and f such as n-f-1 or 2f+1", threshold)
	}
	if need := s.at(table.N, table.F); need < 1 || need > table.N {
		return fmt.Errorf("%s would need %d parties when n is %d and f is %d: a threshold is from 1 to n", names[i], need, table.N, table.F)
	}
	t.thresholds[names[i]] = s
	return nil
}

func list(names []string) string {
	if len(names) == 0 {
		return "none"
	}
	return strings.Join(names, ", ")
}

func (t *tweaked) lacks(name string) bool { return slices.Contains(t.without, name) }

func (t *tweaked) Spec() Spec {
	spec := t.original.Spec()
	spec.IgnoreEquivocators = spec.IgnoreEquivocators && !t.lacks(ignoreEquivocators.Name)
	return spec
}

func (t *tweaked) Rules(n, f int) []Rule {
	var rules []Rule
	for _, rule := range t.original.Rules(n, f) {
		if t.lacks(rule.Name) {
			continue
		}
		if s, ok := t.thresholds[rule.Name]; ok {
			rule.Upon.need = max(s.at(n, f), 1)
		}
		if t.lacks(rule.Name + unnamedGuard) {
			rule.If = nil
		}
		if t.lacks(validSupport.Name) && rule.Upon.wantsValid() {
			rule.Upon.values |= Invalid
		}
		rule.waived = slices.Concat(rule.waived, t.without)
		rules = append(rules, rule)
	}
	return rules
}

// wantsValid reports whether the trigger includes the figures' "and valid(x)".
func (t Trigger) wantsValid() bool { return t.values&Blocks == Valid }

// WithLag returns a synchronous protocol with the lag bound T, which must not be below the one that
// it declares when Δ is bound. Its timer waits out the lag, so that runs longer by the difference.
func WithLag(p Protocol, lag, bound time.Duration) Protocol {
	spec := p.Spec()
	extra := lag - spec.Lag.At(Timing{bound, bound})
	if !spec.Synchronous() || extra == spec.ExtraLag {
		return p
	}
	return &lagging{p, extra}
}

type lagging struct {
	Protocol
	extra time.Duration
}

func (l *lagging) Spec() Spec {
	spec := l.Protocol.Spec()
	spec.ExtraLag = l.extra
	return spec
}
