package region

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"simplexlab/cluster/scenario/internal/prose"
)

const maxRoundTrip = time.Minute

// noFigure lists what stands in a table where nothing was measured.
var noFigure = []string{"", "-", "--", "---", "–", "—", "x", "na", "n/a", "#n/a", "null"}

// number returns a cell without its unit and its spread, as in "68.5 ms ± 2", and with a decimal point.
// It leaves a figure such as 1,200.5 alone.
func number(cell string) string {
	cell, _, _ = strings.Cut(prose.Fold(cell), "±")
	cell = prose.Trim(strings.TrimSuffix(prose.Trim(cell), "ms"))
	if withComma.MatchString(cell) {
		return strings.Replace(cell, ",", ".", 1)
	}
	return cell
}

var (
	withPoint = regexp.MustCompile(`^\d*\.\d+( ?ms)?( ?±.*)?$`)
	withComma = regexp.MustCompile(`^\d*,\d+( ?ms)?( ?±.*)?$`)
	thousands = regexp.MustCompile(`^[1-9],\d{3}( ?ms)?( ?±.*)?$`)
)

func isFigure(cell string) bool {
	_, err := strconv.ParseFloat(number(cell), 64)
	return err == nil
}

// isWords reports a cell that may be the name of a region.
func isWords(cell string) bool {
	return strings.ContainsFunc(number(cell), unicode.IsLetter) && !isFigure(cell) && !slices.Contains(noFigure, cell)
}

// add enters a figure, of which each unit stands for that long a round trip.
func (t *Table) add(from, to, figure string, unit time.Duration) error {
	from, to = Name(from), Name(to)
	if from == "" || to == "" {
		return fmt.Errorf("%s lacks one of its two regions: name both", prose.Quoted(figure))
	}
	for _, label := range []string{from, to} {
		if t.trips[label] == nil {
			t.trips[label] = map[string]time.Duration{}
		}
	}
	if slices.Contains(noFigure, prose.Fold(figure)) {
		return nil
	}
	pair := func() string {
		return fmt.Sprintf("the round trip from %s to %s", prose.Excerpt(from), prose.Excerpt(to))
	}
	units, err := strconv.ParseFloat(number(figure), 64)
	trip := math.Round(units * float64(unit))
	if inRange := trip >= 0 && trip <= float64(maxRoundTrip); err != nil || !inRange {
		return fmt.Errorf("%s is %s: give milliseconds from 0 to %d, such as 68.5", pair(), prose.Quoted(figure), maxRoundTrip.Milliseconds())
	}
	if _, repeated := t.trips[from][to]; repeated {
		return fmt.Errorf("%s is given twice: keep one", pair())
	}
	t.trips[from][to] = time.Duration(trip)
	return nil
}

func headingWords(heading string) []string {
	return strings.FieldsFunc(Name(heading), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var otherUnits = []struct {
	heading *regexp.Regexp
	unit    time.Duration
	name    string
}{
	{regexp.MustCompile(`[(\[_]us[)\]]?$|[µμ]s|usec|microsec`), time.Microsecond, "microseconds"},
	{regexp.MustCompile(`[(\[_]ns[)\]]?$|nanosec`), time.Nanosecond, "nanoseconds"},
	{regexp.MustCompile(`[(\[_]s[)\]]?$|(^|[^a-z])sec(ond)?s?\b`), time.Second, "seconds"},
}

// unitUnder returns the round trip that a figure of 1 stands for, going by the figures' heading.
func (t *Table) unitUnder(heading string) time.Duration {
	unit := time.Millisecond
	for _, other := range otherUnits {
		if other.heading.MatchString(heading) {
			unit = other.unit
			t.note("the figures are read as " + other.name)
			break
		}
	}
	if strings.Contains(key(heading), "oneway") {
		unit *= 2
		t.note("the figures are read as one-way delays, and not as round trips")
	}
	return unit
}

func (t *Table) note(text string) {
	if !slices.Contains(t.notes, text) {
		t.notes = append(t.notes, text)
	}
}

// The words in the heading of a statistic.
var (
	typicalWords = [][]string{{"mean", "avg", "average"}, {"median", "med", "p50", "50th"}, {"rtt", "latency", "ping", "round", "delay", "ms"}}
	otherWords   = regexp.MustCompile(`min(imum|_|\b)|max|std|dev\b|deviation|var(iance|\b)|jitter|loss|err|count|samples|\bp?(1|5|10|25|75|9\d+)(th)?\b|_p\d|mbps|gbps|bandwidth|throughput|\bkm\b|distance`)
)

// typicalColumn picks the mean among the headings of a pair's figures, or else the median, or else the
// one figure that is no other statistic. It returns the heading's index and the figures' unit.
func (t *Table) typicalColumn(headings []string) (int, time.Duration, error) {
	var plain []int
	for i, heading := range headings {
		if !otherWords.MatchString(strings.ReplaceAll(Name(heading), "p50", "")) {
			plain = append(plain, i)
		}
	}
	if len(headings) == 1 {
		plain = []int{0}
	}
	for _, words := range typicalWords {
		named := slices.DeleteFunc(slices.Clone(plain), func(i int) bool {
			return !slices.ContainsFunc(words, func(word string) bool {
				return slices.Contains(headingWords(headings[i]), word) || len(word) > 2 && strings.HasPrefix(key(Name(headings[i])), word)
			})
		})
		if len(named) > 0 {
			plain = named
		}
		if len(named) == 1 {
			break
		}
	}
	if len(plain) != 1 {
		return 0, 0, fmt.Errorf(`cannot tell which of a pair's %d figures is its round trip: call one of them, and only one, "mean" or "median"`, len(headings))
	}
	heading := Name(headings[plain[0]])
	if heading != "" {
		t.note("the round trips are those under " + prose.Quoted(heading))
	}
	return plain[0], t.unitUnder(heading), nil
}

func namesRoundTrip(heading string) bool {
	return slices.ContainsFunc(slices.Concat(typicalWords...), func(word string) bool { return slices.Contains(headingWords(heading), word) })
}
