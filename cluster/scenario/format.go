package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"simplexlab/wire"
)

// String writes the action as [ParseAction] reads it. The result is printable.
func (a Action) String() string { return words(a.When.format(), a.format(formatParties)) }

// Spelled writes the action without its moment, and with "all" spelled out for n parties.
func (a Action) Spelled(n int) string {
	return a.format(func(set wire.Set) string { return set.Intersect(wire.FirstN(n)).String() })
}

func (a Action) format(spell func(wire.Set) string) string {
	verb, only := string(a.Verb), onlyIf(a.Only != 0, "only "+strconv.Itoa(a.Only))
	switch a.Verb {
	case Crash:
		return words(verb, spell(a.Parties), onlyIf(a.After != 0, "after "+a.After.String()))
	case Restart:
		return words(verb, spell(a.Parties), onlyIf(a.Amnesia, "amnesia"), onlyIf(a.Forget != 0, fmt.Sprint("forget ", a.Forget)))
	case Corrupt, Pause, Resume, Timeout:
		return words(verb, spell(a.Parties), string(a.Strategy))
	case Slow:
		return words(verb, spell(a.Parties), FormatDuration(a.Delay))
	case Skew:
		return words(verb, spell(a.Parties), formatDecimal(a.Rate))
	case Manual:
		return words(verb, onlyIf(a.Off, "off"))
	case Get, Del, Incr:
		return words(verb, formatLiteral(a.Key))
	case Request:
		parts := []string{verb}
		for _, word := range a.Command {
			parts = append(parts, formatLiteral(word))
		}
		return words(parts...)
	case Delay, Postpone:
		return words(verb, a.Links.format(spell), FormatDuration(a.Delay), only)
	case Drop, Duplicate:
		return words(verb, a.Links.format(spell), onlyIf(a.Percent != 100, formatDecimal(a.Percent)+"%"))
	case Hold, Heal, Deliver, Lose:
		if a.Verb == Heal && a.Links.From == Everyone() && a.Links.To.Empty() {
			return words(verb, a.Links.formatFilters())
		}
		return words(verb, a.Links.format(spell), only)
	case Partition:
		groups := make([]string, len(a.Groups))
		for i, g := range a.Groups {
			groups[i] = formatGroup(g)
		}
		return words(verb, strings.Join(groups, " | "), a.Links.formatFilters())
	case Send:
		said := a.Speech
		return words(verb, a.Parties.String(), said.Kind.String(), formatView(said.View), string(said.Value), "to", spell(said.To))
	case Put:
		return words(verb, formatLiteral(a.Key), formatLiteral(a.Text))
	}
	return words(verb, a.Focus.format(), formatCaption(a.Text))
}

func (m Moment) format() string {
	if m == (Moment{}) {
		return ""
	}
	when := FormatDuration(m.Time)
	if m.View != 0 {
		when = words("view", formatView(m.View), onlyIf(m.Time != 0, "+ "+when))
	}
	return words("at", when, onlyIf(m.Step != 0, fmt.Sprint("step ", m.Step)))
}

func (l Links) format(spell func(wire.Set) string) string {
	return words(spell(l.From), onlyIf(!l.To.Empty(), "-> "+spell(l.To)), l.formatFilters())
}

func (l Links) formatFilters() string {
	return words(
		onlyIf(l.Kinds != 0, "kind "+strings.Join(kindNames(l.Kinds.Has), ",")),
		onlyIf(l.View != 0, "view "+formatView(l.View)),
		onlyIf(l.Value != "", "value "+string(l.Value)),
	)
}

func formatParties(set wire.Set) string {
	if set == Everyone() {
		return "all"
	}
	return set.String()
}

func formatGroup(g Group) string {
	var members []string
	for p := range g.Parties.Union(g.Twins).All() {
		if g.Parties.Has(p) {
			members = append(members, p.String())
		}
		if g.Twins.Has(p) {
			members = append(members, p.String()+"b")
		}
	}
	return strings.Join(members, ",")
}

func formatView(v wire.View) string { return strconv.FormatUint(uint64(v), 10) }

// words joins the parts that are not empty.
func words(parts ...string) string {
	var b strings.Builder
	for _, part := range parts {
		if b.Len() > 0 && part != "" {
			b.WriteByte(' ')
		}
		b.WriteString(part)
	}
	return b.String()
}

func onlyIf(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
