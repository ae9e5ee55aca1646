package pane

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"simplexlab/wire"
)

// Clock writes a moment of the run, to the millisecond once it is past a second.
func Clock(t time.Duration) string {
	switch {
	case t < time.Second:
		return strconv.FormatFloat(float64(t/(10*time.Microsecond))/100, 'f', -1, 64) + "ms"
	case t < time.Minute:
		return fmt.Sprintf("%d.%03ds", t/time.Second, t%time.Second/time.Millisecond)
	}
	return fmt.Sprintf("%dm%02d.%03ds", t/time.Minute, t%time.Minute/time.Second, t%time.Second/time.Millisecond)
}

// length writes a duration with three significant digits.
func length(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

func decimal(x float64) string { return strings.TrimSuffix(strconv.FormatFloat(x, 'f', 1, 64), ".0") }

func size(bytes float64) string {
	switch {
	case bytes < 999.5:
		return fmt.Sprintf("%.0f B", bytes)
	case bytes < 999_950:
		return decimal(bytes/1e3) + " kB"
	}
	return decimal(bytes/1e6) + " MB"
}

func counted[N int | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func digits[N ~int | ~uint64](n N) int { return len(strconv.FormatUint(uint64(n), 10)) }

// spell writes a set with its runs shortened: p1-p4,p7.
func spell(parties wire.Set) string {
	var runs []string
	for p := range parties.All() {
		if parties.Has(p - 1) {
			continue
		}
		last := p
		for parties.Has(last + 1) {
			last++
		}
		switch last {
		case p:
			runs = append(runs, p.String())
		case p + 1:
			runs = append(runs, p.String(), last.String())
		default:
			runs = append(runs, p.String()+"-"+last.String())
		}
	}
	return strings.Join(runs, ",")
}

// who names parties in so many cells at most, or else counts them.
func (s *Scene) who(parties wire.Set, width int) string {
	switch names := spell(parties); {
	case parties == s.plan.Parties():
		return "all"
	case len(names) <= width:
		return names
	}
	return fmt.Sprintf("%d of %d", parties.Len(), s.plan.N)
}

// claim writes what a message says: vote 9c1e.
func claim(kind wire.Kind, value wire.Value) string {
	if !kind.HasValue() {
		return kind.String()
	}
	return kind.String() + " " + value.String()
}
