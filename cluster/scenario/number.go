package scenario

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"simplexlab/cluster/scenario/internal/prose"
)

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// parseDecimal reads digits with at most one point. It leaves out the signs, exponents, infinities
// and NaNs that strconv would let in.
func parseDecimal(text string) (float64, bool) {
	if text = ungrouped(text); !isDigits(strings.Replace(text, ".", "", 1)) {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

func formatDecimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// number takes a whole number from least to most.
func (s *scanner) number(what string, least, most uint64) uint64 {
	s.refuseComma()
	from := s.rest
	token := s.next()
	if strings.HasSuffix(token, "e") && strings.HasPrefix(s.rest, "+") { // 1e+3 is cut at its sign
		token += s.next() + s.next()
	}
	if groupedByPoint.MatchString(token) {
		s.suggest(from, "the point in "+prose.Quoted(token)+" is ambiguous", "write a whole number without it", strings.Replace(token, ".", "", 1))
	}
	n, ok := parseWhole(token)
	if !ok || n < least || n > most {
		s.want(fmt.Sprintf("%s from %d to %d", what, least, most), token)
		return least
	}
	return n
}

var (
	groupedByPoint = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
	scaledNumber   = regexp.MustCompile(`^\d{1,20}(\.\d{1,20})?(e\+?\d{1,2})?$`)
)

// parseWhole reads a whole number in any of the ways that YAML and programmers write one: 1000, 1_000,
// 1e3, 1k, 1000.0 or 0x3e8. Leading zeros do not make it octal.
func parseWhole(text string) (uint64, bool) {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, true
	}
	text = ungrouped(text)
	if digits, hex := strings.CutPrefix(text, "0x"); hex {
		n, err := strconv.ParseUint(digits, 16, 64)
		return n, err == nil
	}
	if thousands, found := strings.CutSuffix(text, "k"); found {
		text = thousands + "e3"
	}
	if !scaledNumber.MatchString(text) {
		return 0, false
	}
	exact, ok := new(big.Rat).SetString(text)
	if !ok || !exact.IsInt() || !exact.Num().IsUint64() {
		return 0, false
	}
	return exact.Num().Uint64(), true
}

// ungrouped removes the underscores between the digits of a number such as 10_000.
func ungrouped(text string) string {
	if strings.HasPrefix(text, "_") || strings.HasSuffix(text, "_") {
		return text
	}
	return strings.ReplaceAll(text, "_", "")
}

// refuseComma stops before 1,500, which is one and a half to some and fifteen hundred to others.
func (s *scanner) refuseComma() {
	from := s.rest
	whole, rest := split(from)
	rest, found := strings.CutPrefix(rest, ",")
	if !found || !isDigits(whole) {
		return
	}
	rest = strings.TrimLeftFunc(rest, prose.IsSpace)
	if _, after := split(rest); rest != "" && isDigits(rest[:1]) {
		tail := rest[:len(rest)-len(after)]
		s.rest = after
		s.suggest(from, "the comma in "+prose.Quoted(whole+","+tail)+" is ambiguous",
			"write thousands without it, and fractions with a point", whole+tail, whole+"."+tail)
	}
}

// timeUnits maps the ways to write a unit to the one that time.ParseDuration knows.
var timeUnits = map[string]string{
	"ns": "ns", "us": "us", "µs": "us", "μs": "us",
	"ms": "ms", "msec": "ms", "millisecond": "ms", "milliseconds": "ms",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s",
	"m": "m", "min": "m", "mins": "m", "minute": "m", "minutes": "m",
	"h": "h", "hour": "h", "hours": "h",
}

// duration takes a duration from 0 to most: 200ms, 200 ms, 1m30s or 0.
func (s *scanner) duration(most time.Duration) time.Duration {
	s.refuseComma()
	from := s.rest
	token := s.next()
	if x, bare := parseDecimal(token); bare {
		switch {
		case timeUnits[s.peek()] != "":
			token += s.next()
		case x == 0:
			return 0
		default:
			s.suggest(from, prose.Quoted(token)+" has no unit", "write a duration such as 200ms, of up to "+FormatDuration(most), token+"ms", token+"s")
		}
	}
	amount := strings.TrimRightFunc(token, unicode.IsLetter)
	unit := timeUnits[token[len(amount):]]
	d, err := time.ParseDuration(ungrouped(amount) + unit)
	switch {
	case err != nil || unit == "":
		s.want("a duration such as 200ms or 1.5s", token)
	case d < 0 || d > most:
		s.want("a duration from 0 to "+FormatDuration(most), token)
	}
	return d
}

// FormatDuration writes a duration exactly, in a form that settings and actions read back.
func FormatDuration(d time.Duration) string {
	text := strings.Replace(d.String(), "µ", "u", 1)
	text = strings.Replace(text, "m0s", "m", 1)
	return strings.Replace(text, "h0m", "h", 1)
}

// percent takes a share such as 30% or 0.5 %.
func (s *scanner) percent() float64 {
	s.refuseComma()
	from := s.rest
	token := s.next()
	x, ok := parseDecimal(token)
	switch {
	case !ok || x > 100:
		s.want("a share from 0% to 100%", token)
	case !s.accept("%"):
		s.suggest(from, prose.Quoted(token)+" has no unit", "write a share such as 30%", token+"%")
	}
	return x
}

// factor takes a number such as 1.5 or 1.5x.
func (s *scanner) factor(least, most float64, example string) float64 {
	s.refuseComma()
	text := s.next()
	if unit := s.peek(); unit == "x" || unit == "×" {
		s.next()
	}
	x, ok := parseDecimal(strings.TrimRight(text, "x×"))
	if !ok || x < least || x > most {
		s.want(fmt.Sprintf("a factor from %s to %s, such as %s", formatDecimal(least), formatDecimal(most), example), text)
	}
	return x
}
