package scenario

import (
	"fmt"
	"math"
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
	if !isDigits(strings.Replace(text, ".", "", 1)) {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

func formatDecimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// number takes a whole number from least to most.
func (s *scanner) number(what string, least, most uint64) uint64 {
	token := s.next()
	s.refuseComma(token)
	n, err := strconv.ParseUint(token, 10, 64)
	if err != nil || n < least || n > most {
		s.want(fmt.Sprintf("%s from %d to %d", what, least, most), token)
		return least
	}
	return n
}

// refuseComma stops at 1,500, which is one and a half to some and fifteen hundred to others.
func (s *scanner) refuseComma(token string) {
	after, found := strings.CutPrefix(s.rest, ",")
	if tail, _ := split(after); found && isDigits(token) && tail != "" && isDigits(tail[:1]) {
		s.fail(fmt.Errorf("the comma in %s is ambiguous: did you mean %s or %s?",
			prose.Quoted(token+","+tail), prose.Excerpt(token+tail), prose.Excerpt(token+"."+tail)))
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
	token := s.next()
	s.refuseComma(token)
	if x, bare := parseDecimal(token); bare {
		switch {
		case timeUnits[s.peek()] != "":
			token += s.next()
		case x == 0:
			return 0
		default:
			s.fail(fmt.Errorf("%s has no unit: did you mean %[2]sms or %[2]ss?", prose.Quoted(token), prose.Excerpt(token)))
		}
	}
	amount := strings.TrimRightFunc(token, unicode.IsLetter)
	unit := timeUnits[token[len(amount):]]
	d, err := time.ParseDuration(amount + unit)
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
	token := s.next()
	s.refuseComma(token)
	x, ok := parseDecimal(token)
	switch {
	case !ok || x > 100:
		s.want("a share from 0% to 100%", token)
	case !s.accept("%"):
		s.fail(fmt.Errorf("%s has no unit: did you mean %s%%?", prose.Quoted(token), prose.Excerpt(token)))
	}
	return x
}

// rateUnits are in bytes a second, in the order in which formatBandwidth tries them.
var rateUnits = []struct {
	name  string
	bytes float64
}{
	{"GB", 1e9}, {"Gbit", 1e9 / 8}, {"MB", 1e6}, {"Mbit", 1e6 / 8}, {"kB", 1e3}, {"kbit", 1e3 / 8}, {"B", 1},
	{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"bit", 1.0 / 8},
	{"Gbps", 1e9 / 8}, {"Mbps", 1e6 / 8}, {"kbps", 1e3 / 8}, {"bps", 1.0 / 8},
}

// parseBandwidth reads a rate such as 100Mbit or 10 MB/s into bytes a second.
func parseBandwidth(text string) (int64, error) {
	if word := prose.Fold(text); word == "0" || word == "none" {
		return 0, nil
	}
	typed := strings.TrimSuffix(strings.TrimSuffix(text, "/s"), "/S")
	amount := strings.TrimRightFunc(typed, unicode.IsLetter)
	unit := typed[len(amount):]
	x, ok := parseDecimal(prose.Trim(amount))
	// Letter case is all that tells bits from bytes in these, and people do not keep to it.
	if ok && (unit == "" || len(unit) <= 2 && strings.HasSuffix(unit, "b") || strings.HasSuffix(unit, "Bps")) {
		prefix := strings.ToUpper(strings.TrimRight(unit, "bBps"))
		if unit == "" {
			prefix = "M"
		}
		return 0, fmt.Errorf("%s could be bits or bytes: did you mean %[2]sbit or %[2]sB?", prose.Quoted(text), prose.Excerpt(prose.Trim(amount)+prefix))
	}
	for _, u := range rateUnits {
		if rate := math.Round(x * u.bytes); ok && strings.EqualFold(u.name, unit) && minBandwidth <= rate && rate <= maxBandwidth {
			return int64(rate), nil
		}
	}
	return 0, fmt.Errorf("expected a rate from %s to %s a second, such as 100Mbit or 10MB, but found %s",
		formatBandwidth(minBandwidth), formatBandwidth(maxBandwidth), prose.Quoted(text))
}

func formatBandwidth(rate int64) string {
	for _, u := range rateUnits {
		if rate != 0 && rate%int64(u.bytes) == 0 { // "B" ends the search at the latest
			return strconv.FormatInt(rate/int64(u.bytes), 10) + u.name
		}
	}
	return "none"
}

// factor reads text such as 1.5 or 1.5x.
func (s *scanner) factor(text string, least, most float64, example string) float64 {
	s.refuseComma(text)
	x, ok := parseDecimal(prose.Trim(strings.TrimRight(text, "xX×")))
	if !ok || x < least || x > most {
		s.want(fmt.Sprintf("a factor from %s to %s, such as %s", formatDecimal(least), formatDecimal(most), example), text)
	}
	return x
}

// sizeUnits are in the order in which formatSize tries them.
var sizeUnits = []struct {
	name  string
	bytes int
}{{"MB", 1e6}, {"MiB", 1 << 20}, {"kB", 1e3}, {"KiB", 1 << 10}, {"B", 1}, {"bytes", 1}, {"k", 1e3}, {"", 1}}

// blockSize takes a size such as 64kB. A bare number counts bytes, as it does for the payload setting.
func (s *scanner) blockSize() int {
	text := s.remainder()
	amount := strings.TrimRightFunc(text, unicode.IsLetter)
	x, ok := parseDecimal(prose.Trim(amount))
	for _, u := range sizeUnits {
		if size := math.Round(x * float64(u.bytes)); ok && strings.EqualFold(u.name, text[len(amount):]) && minBlockSize <= size && size <= maxBlockSize {
			return int(size)
		}
	}
	s.want(fmt.Sprintf("a size from %s to %s, such as 64kB", formatSize(minBlockSize), formatSize(maxBlockSize)), text)
	return 0
}

func formatSize(size int) string {
	for _, u := range sizeUnits {
		if size%u.bytes == 0 {
			return strconv.Itoa(size/u.bytes) + u.name
		}
	}
	return "" // not reached: every size is a whole number of bytes
}
