package va

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"simplexlab/wire"
)

// unnamedGuard, after a rule's name, names an If that asks no [Guard].
const unnamedGuard = "-guard"

// Table is a protocol's figure at one size, in words. What a tweak has removed is still listed.
type Table struct {
	Spec   Spec
	N, F   int
	Rules  []RuleEntry
	Guards []GuardEntry
}

// RuleEntry describes a rule.
type RuleEntry struct {
	Name, Means string
	Upon        string   // the trigger, such as "n-f vote x"
	Threshold   int      // 0 if the rule counts nothing
	Formula     string   // the threshold in n and f; empty if it has no simple form
	Guards      []string // the names of the guards that it asks

	Removed  bool
	Original int // the threshold before any tweak
}

// GuardEntry describes a guard, or another part of the rules that a tweak can remove.
type GuardEntry struct {
	Name, Means string
	Removed     bool
}

// Describe returns the table of a protocol for n parties of which f may be Byzantine.
func Describe(p Protocol, n, f int) Table {
	switch p := p.(type) {
	case *lagging:
		table := Describe(p.Protocol, n, f)
		table.Spec = p.Spec()
		return table
	case *tweaked:
		return p.describe(n, f)
	}
	table := Table{Spec: p.Spec(), N: n, F: f}
	var builtIn []GuardEntry
	for _, rule := range p.Rules(n, f) {
		entry := RuleEntry{Name: rule.Name, Means: rule.Means, Threshold: rule.Upon.need, Original: rule.Upon.need}
		if entry.Threshold > 0 {
			entry.Formula = formula(p, rule.Name, n, f)
		}
		entry.Upon = rule.Upon.words(entry.Formula)
		for _, g := range guardsOf(&rule, n, f) {
			entry.Guards = append(entry.Guards, g.Name)
			if g == validSupport || g == validOutput || g == forwarding {
				builtIn = withGuard(builtIn, g)
			} else {
				table.Guards = withGuard(table.Guards, g)
			}
		}
		table.Rules = append(table.Rules, entry)
	}
	if table.Guards = append(table.Guards, builtIn...); table.Spec.IgnoreEquivocators {
		table.Guards = withGuard(table.Guards, ignoreEquivocators)
	}
	return table
}

func withGuard(entries []GuardEntry, g *Guard) []GuardEntry {
	if slices.ContainsFunc(entries, func(e GuardEntry) bool { return e.Name == g.Name }) {
		return entries
	}
	return append(entries, GuardEntry{Name: g.Name, Means: g.Means})
}

func (t *tweaked) describe(n, f int) Table {
	table := Describe(t.original, n, f)
	table.Spec = t.Spec()
	for i := range table.Rules {
		table.Rules[i].Removed = table.Rules[i].Removed || t.lacks(table.Rules[i].Name)
	}
	for i := range table.Guards {
		table.Guards[i].Removed = table.Guards[i].Removed || t.lacks(table.Guards[i].Name)
	}
	for _, rule := range t.Rules(n, f) {
		entry := &table.Rules[slices.Index(table.Names(), rule.Name)]
		if s, ok := t.thresholds[rule.Name]; ok {
			entry.Threshold, entry.Formula = rule.Upon.need, s.String()
		}
		entry.Upon = rule.Upon.words(entry.Formula)
	}
	return table
}

// Names lists what a tweak can name: the rules, then the guards.
func (t *Table) Names() []string {
	var names []string
	for _, rule := range t.Rules {
		names = append(names, rule.Name)
	}
	for _, guard := range t.Guards {
		names = append(names, guard.Name)
	}
	return names
}

// RulesWith lists the rules that ask a guard.
func (t *Table) RulesWith(guard string) []string {
	var names []string
	for _, rule := range t.Rules {
		if slices.Contains(rule.Guards, guard) {
			names = append(names, rule.Name)
		}
	}
	return names
}

// Weakenings lists the smallest tweaks, in the order of the table: each rule removed, each
// threshold one lower unless it is 1, and each guard removed.
func (t *Table) Weakenings() []string {
	var tweaks []string
	for _, rule := range t.Rules {
		if rule.Removed {
			continue
		}
		tweaks = append(tweaks, "without "+rule.Name)
		if rule.Threshold > 1 {
			lower, ok := parseSum(rule.Formula)
			if !ok {
				lower = sum{plus: rule.Threshold}
			}
			lower.plus--
			tweaks = append(tweaks, fmt.Sprint(rule.Name, " at ", lower))
		}
	}
	for _, guard := range t.Guards {
		if !guard.Removed {
			tweaks = append(tweaks, "without "+guard.Name)
		}
	}
	return tweaks
}

// guardsOf runs a rule on empty instances, in an engine whose guards allow everything and report
// that they were asked.
func guardsOf(rule *Rule, n, f int) (guards []*Guard) {
	e := &Engine{config: Config{Self: 1, N: n, F: f}}
	e.asked = func(g *Guard) {
		if !slices.ContainsFunc(guards, func(known *Guard) bool { return known.Name == g.Name }) {
			guards = append(guards, g)
		}
	}
	try := func(part func(*Instance, wire.Value)) {
		for _, a := range rule.Upon.samples() {
			func() {
				// A rule may rely on what its trigger or its If promises, which an empty instance lacks.
				defer func() { _ = recover() }()
				part(e.Open(1), a)
			}()
		}
	}
	if rule.If != nil {
		if try(func(in *Instance, a wire.Value) { rule.If(in, a) }); len(guards) == 0 {
			e.asked(&Guard{Name: rule.Name + unnamedGuard, Means: "the If of " + rule.Name})
		}
	}
	if rule.Upon.wantsValid() {
		e.asked(validSupport)
	}
	try(rule.Do)
	return guards
}

// samples returns one value of each sort that the rule can run for.
func (t Trigger) samples() []wire.Value {
	values := t.values
	switch t.cause {
	case byVote, byDissent:
		values = Blocks
	case byCondition, byRequest, byTimer:
		values = Bot
	case byQuorum:
	}
	all := []wire.Value{{Digest: wire.Digest{1}}, {Digest: wire.Digest{2}, Invalid: true}, wire.Bot()}
	return slices.DeleteFunc(all, func(a wire.Value) bool { return classOf(a)&values == 0 })
}

func (t Trigger) words(formula string) string {
	need := cmp.Or(formula, strconv.Itoa(t.need))
	bot := t.kind.String()
	if t.kind.HasValue() {
		bot += " ⊥"
	}
	switch {
	case t.cause == byVote:
		return "vote(x)"
	case t.cause == byRequest:
		return "request_disable()"
	case t.cause == byTimer:
		return "its timer ends"
	case t.cause == byCondition:
		return "its guards hold"
	case t.cause == byDissent:
		return fmt.Sprintf("%s other vote or %s", need, bot)
	case t.values == Bot:
		return need + " " + bot
	}
	text := fmt.Sprintf("%s %v x", need, t.kind)
	if t.values&Blocks == Invalid {
		text += " (invalid)"
	}
	if t.values&Bot != 0 {
		text += " or ⊥"
	}
	return text
}
