package cause

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"simplexlab/wire"
)

// mostLanes is the number of parties up to which each has its own lane in a diagram.
const mostLanes = 8

// Mermaid returns the story as a sequence diagram, under a title that may hold any text.
func (s Story) Mermaid(title string) string {
	var out strings.Builder
	line := func(format string, arguments ...any) { fmt.Fprintf(&out, "    "+format+"\n", arguments...) }
	out.WriteString("sequenceDiagram\n")
	lanes := s.lanes()
	for _, lane := range lanes {
		line("participant %v as %s", lane.First(), escaped(named(lane)))
	}
	everyone := lanes.span(wire.FirstN(wire.MaxParties))
	if title = strings.TrimSpace(title); title != "" {
		line("Note over %s: %s", everyone, wrapped(title))
	}
	for i, step := range s.Steps {
		over := everyone
		if !step.Parties.Empty() {
			over = lanes.span(step.Parties)
		}
		line("Note over %s: %s", over, wrapped(fmt.Sprintf("%d. At %s, %s", i+1, step.When(), step.Text)))
		var drawn []arrival
		for _, a := range step.arrivals {
			arrow := arrival{lanes.of(a.from), lanes.of(a.to)}
			if arrow.from != arrow.to && !slices.Contains(drawn, arrow) {
				drawn = append(drawn, arrow)
				line("%v->>%v: %s", arrow.from, arrow.to, escaped(step.message))
			}
		}
	}
	outcome := s.Outcome
	if s.Property != "" {
		outcome = fmt.Sprintf("Violation of %s: %s", s.Property, outcome)
	}
	line("Note over %s: %s", everyone, wrapped(outcome))
	return out.String()
}

// lanes is the columns of a diagram. Each is named in the diagram's source by its first party.
type lanes []wire.Set

// lanes gives one lane to the parties that take the same steps, if there are many.
func (s Story) lanes() (list lanes) {
	var cast wire.Set
	for _, step := range s.Steps {
		cast = cast.Union(step.Parties)
	}
	if cast.Empty() {
		cast.Add(1)
	}
	for p := range cast.All() {
		alike := func(lane wire.Set) bool {
			return !slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Parties.Has(p) != step.Parties.Has(lane.First()) })
		}
		if i := slices.IndexFunc(list, alike); i >= 0 && cast.Len() > mostLanes {
			list[i].Add(p)
		} else {
			list = append(list, wire.SetOf(p))
		}
	}
	return list
}

func (l lanes) of(p wire.Party) wire.Party {
	return l[slices.IndexFunc(l, func(lane wire.Set) bool { return lane.Has(p) })].First()
}

// span names the first and the last lane of some parties.
func (l lanes) span(parties wire.Set) string {
	var names []string
	for _, lane := range l {
		if !lane.Intersect(parties).Empty() {
			names = append(names, lane.First().String())
		}
	}
	return strings.Join(slices.Compact([]string{names[0], names[len(names)-1]}), ",")
}

// wrapped breaks a note into lines, since Mermaid widens the diagram to its longest.
func wrapped(text string) string {
	const width = 56
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i] = escaped(lines[i])
	}
	return strings.Join(lines, "<br/>")
}

// escaped writes as an entity every character that Mermaid, HTML or a Markdown fence could take for
// syntax. The colon is among them, because a note that starts with "wrap:" is an instruction.
func escaped(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune(` .,()-'"=⊥`, r):
			out.WriteRune(r)
		case unicode.IsGraphic(r):
			fmt.Fprintf(&out, "#%d;", r)
		default:
			out.WriteRune(unicode.ReplacementChar)
		}
	}
	return out.String()
}
