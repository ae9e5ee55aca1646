// Package fault owns what goes wrong on purpose: the rules on links, and the Byzantine strategies,
// which wrap an honest replica from outside.
package fault

import (
	"slices"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// End is one end of a link: a party, or the second copy of a twinned one.
type End struct {
	Party wire.Party
	Twin  bool
}

// Index numbers the ends of n parties from 0: first the parties, then their twins.
func (e End) Index(n int) int {
	if e.Twin {
		return n + int(e.Party) - 1
	}
	return int(e.Party) - 1
}

// Fate is what the rules do to one message.
type Fate struct {
	Delay           time.Duration
	Hold            bool
	Drop, Duplicate float64 // percent
}

// Links holds the rules in force. A heal stays among them while it hides part of an older rule.
// The zero value has no rules. What its lists hold never changes, so a copy is independent.
type Links struct {
	rules []*scenario.Action // oldest first
	index ruleIndex
}

// Apply takes in an action, and reports whether it was about links.
func (l *Links) Apply(a *scenario.Action) bool {
	switch a.Verb {
	case scenario.Delay, scenario.Hold, scenario.Drop, scenario.Duplicate, scenario.Partition, scenario.Heal:
	default:
		return false
	}
	if a.Links.View > l.index.lastView() && !lifts(a) { // as in a script that goes view by view; it can replace no rule
		l.rules, l.index = extend(l.rules, a), l.index.withNewView(a)
		return true
	}
	overlaps := func(old *scenario.Action) bool {
		return a.Links.View == 0 || old.Links.View == 0 || old.Links.View == a.Links.View
	}
	rules := append(make([]*scenario.Action, 0, len(l.rules)+1), l.rules...)
	rules = slices.DeleteFunc(rules, func(old *scenario.Action) bool { return overlaps(old) && replaces(a, old) })
	if !lifts(a) || slices.ContainsFunc(rules, overlaps) {
		rules = append(rules, a)
	}
	changed := a.Links.View
	for len(rules) > 0 && lifts(rules[0]) {
		rules, changed = rules[1:], 0 // nothing is left under it
	}
	l.rules, l.index = rules, l.index.revised(rules, changed)
	return true
}

func lifts(a *scenario.Action) bool {
	return a.Verb == scenario.Heal || a.Verb == scenario.Delay && a.Delay == 0
}

// replaces reports whether a rule decides every message that an older one would.
func replaces(a, old *scenario.Action) bool {
	if a.Verb == scenario.Partition || a.Verb != scenario.Heal && a.Verb != old.Verb {
		return false
	}
	wide, narrow := &a.Links, &old.Links
	if wide.View != 0 && wide.View != narrow.View || wide.Value != "" && wide.Value != narrow.Value ||
		wide.Kinds != 0 && (narrow.Kinds == 0 || narrow.Kinds&^wide.Kinds != 0) {
		return false
	}
	if wide.To.Empty() && wide.From == scenario.Everyone() {
		return true
	}
	return old.Verb != scenario.Partition && wide.To.Empty() == narrow.To.Empty() &&
		narrow.From.Minus(wide.From).Empty() && narrow.To.Minus(wide.To).Empty()
}

// Rules returns the rules in force, oldest first.
func (l Links) Rules() []*scenario.Action { return slices.Clip(l.rules) }

// Spare reports whether a message goes untouched on every link.
func (l Links) Spare(m Traits) bool {
	for _, a := range l.index.of(m.View) {
		if Concerns(&a.Links, m) && !lifts(a) {
			return false
		}
	}
	return true
}

// Fate applies the rules to a message. Of each sort of rule, the last that matches decides.
func (l Links) Fate(from, to End, m Traits) Fate { return fateUnder(l.index.of(m.View), from, to, m) }

func fateUnder(rules []*scenario.Action, from, to End, m Traits) Fate {
	var fate Fate
	for _, a := range rules {
		if !Matches(a, from, to, m) {
			continue
		}
		switch a.Verb {
		case scenario.Delay:
			fate.Delay = a.Delay
		case scenario.Hold, scenario.Partition:
			fate.Hold = true
		case scenario.Drop:
			fate.Drop = a.Percent
		case scenario.Duplicate:
			fate.Duplicate = a.Percent
		default:
			fate = Fate{}
		}
	}
	return fate
}

// Matches reports whether a rule applies to a message on a link.
func Matches(a *scenario.Action, from, to End, m Traits) bool {
	if a.Verb == scenario.Partition {
		x, y := groupOf(a.Groups, from), groupOf(a.Groups, to)
		return x >= 0 && y >= 0 && x != y && Concerns(&a.Links, m)
	}
	return Joins(&a.Links, from.Party, to.Party) && Concerns(&a.Links, m)
}

// Concerns reports whether a message has the kind, view and value that l asks for.
func Concerns(l *scenario.Links, m Traits) bool {
	return (l.View == 0 || l.View == m.View) && (l.Kinds == 0 || l.Kinds.Has(m.Kind)) && (l.Value == "" || m.has(l.Value))
}

// Joins reports whether l names the link from one party to another.
func Joins(l *scenario.Links, from, to wire.Party) bool {
	if l.To.Empty() {
		return l.From.Has(from) || l.From.Has(to)
	}
	return l.From.Has(from) && l.To.Has(to)
}

func groupOf(groups []scenario.Group, end End) int {
	found := -1
	for i := range groups {
		if end.Twin && groups[i].Twins.Has(end.Party) {
			return i
		}
		if groups[i].Parties.Has(end.Party) {
			found = i
		}
	}
	return found
}

// Worst returns the worst that can befall a message on a link, in any view after the given one.
func (l Links) Worst(from, to wire.Party, after wire.View) Fate {
	worst := worstUnder(l.index.general, from, to, 0, Fate{})
	for _, v := range l.index.distinct {
		if v.view <= after {
			break
		}
		worst = worstUnder(v.rules, from, to, v.view, worst)
	}
	return worst
}

// worstUnder tries each kind and value that the rules name, and one that they do not.
func worstUnder(rules []*scenario.Action, from, to wire.Party, view wire.View, worst Fate) Fate {
	kinds := scenario.KindsOf(wire.Malformed) // which is in no rule's list
	values := append(make([]scenario.SpokenValue, 0, 4), "")
	for _, a := range rules {
		if kinds |= a.Links.Kinds; !slices.Contains(values, a.Links.Value) {
			values = append(values, a.Links.Value)
		}
	}
	for kind := wire.Malformed; kinds>>kind != 0; kind++ {
		for i := 0; i < len(values) && kinds.Has(kind); i++ {
			fate := fateUnder(rules, End{Party: from}, End{Party: to}, Traits{Kind: kind, View: view, name: values[i]})
			worst = Fate{
				max(worst.Delay, fate.Delay), worst.Hold || fate.Hold,
				max(worst.Drop, fate.Drop), max(worst.Duplicate, fate.Duplicate),
			}
		}
	}
	return worst
}

// NextView returns the first view after the given one that a rule names, or 0.
func (l Links) NextView(after wire.View) wire.View {
	if i, _ := l.index.find(after + 1); i < len(l.index.views) {
		return l.index.views[i].view
	}
	return 0
}
