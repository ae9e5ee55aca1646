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

// Fate is what the rules do to one message.
type Fate struct {
	Delay           time.Duration
	Hold            bool
	Drop, Duplicate float64 // percent
}

// Links holds the rules in force, oldest first. A heal stays among them while it hides part of an
// older rule. The zero value has no rules, and a copy is independent of its original.
type Links struct{ rules []*scenario.Action }

// Apply takes in an action, and reports whether it was about links.
func (l *Links) Apply(a *scenario.Action) bool {
	switch a.Verb {
	case scenario.Delay, scenario.Hold, scenario.Drop, scenario.Duplicate, scenario.Partition, scenario.Heal:
	default:
		return false
	}
	l.rules = slices.DeleteFunc(slices.Clone(l.rules), func(old *scenario.Action) bool { return replaces(a, old) })
	overlaps := func(old *scenario.Action) bool {
		return a.Links.View == 0 || old.Links.View == 0 || old.Links.View == a.Links.View
	}
	if !lifts(a) || slices.ContainsFunc(l.rules, overlaps) {
		l.rules = append(l.rules, a)
	}
	for len(l.rules) > 0 && lifts(l.rules[0]) {
		l.rules = l.rules[1:] // nothing is left under it
	}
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
	wide, narrow := a.Links, old.Links
	if wide.View != 0 && wide.View != narrow.View || wide.Kinds != 0 && (narrow.Kinds == 0 || narrow.Kinds&^wide.Kinds != 0) {
		return false
	}
	if wide.To.Empty() && wide.From == scenario.Everyone() {
		return true
	}
	return old.Verb != scenario.Partition && wide.To.Empty() == narrow.To.Empty() &&
		narrow.From.Minus(wide.From).Empty() && narrow.To.Minus(wide.To).Empty()
}

// Spare reports whether a message of this kind and view goes untouched on every link.
func (l Links) Spare(kind wire.Kind, view wire.View) bool {
	for _, a := range l.rules {
		if names(&a.Links, kind, view) && !lifts(a) {
			return false
		}
	}
	return true
}

func names(l *scenario.Links, kind wire.Kind, view wire.View) bool {
	return (l.View == 0 || l.View == view) && (l.Kinds == 0 || l.Kinds.Has(kind))
}

// Rules returns the rules in force, oldest first.
func (l Links) Rules() []*scenario.Action { return l.rules }

// Fate applies the rules to a message. Of each sort of rule, the last that matches decides.
func (l Links) Fate(from, to End, kind wire.Kind, view wire.View) Fate {
	var fate Fate
	for _, a := range l.rules {
		if !matches(a, from, to, kind, view) {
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

func matches(a *scenario.Action, from, to End, kind wire.Kind, view wire.View) bool {
	switch l := &a.Links; {
	case !names(l, kind, view):
		return false
	case a.Verb == scenario.Partition:
		x, y := groupOf(a.Groups, from), groupOf(a.Groups, to)
		return x >= 0 && y >= 0 && x != y
	case l.To.Empty():
		return l.From.Has(from.Party) || l.From.Has(to.Party)
	default:
		return l.From.Has(from.Party) && l.To.Has(to.Party)
	}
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
	var worst Fate
	try := func(kinds scenario.Kinds, view wire.View) {
		for kind := range wire.Kind(wire.NumKinds) {
			// Malformed is in no rule's list, so it stands for every kind that no rule names.
			if kind == wire.Malformed || kinds.Has(kind) {
				fate := l.Fate(End{Party: from}, End{Party: to}, kind, view)
				worst = Fate{
					max(worst.Delay, fate.Delay), worst.Hold || fate.Hold,
					max(worst.Drop, fate.Drop), max(worst.Duplicate, fate.Duplicate),
				}
			}
		}
	}
	var named scenario.Kinds
	for _, a := range l.rules {
		named |= a.Links.Kinds
	}
	try(named, 0)
	for _, a := range l.rules {
		if a.Links.View > after {
			try(named, a.Links.View)
		}
	}
	return worst
}

// NextView returns the first view after the given one that a rule names, or 0.
func (l Links) NextView(after wire.View) wire.View {
	var next wire.View
	for _, a := range l.rules {
		if view := a.Links.View; view > after && (next == 0 || view < next) {
			next = view
		}
	}
	return next
}
