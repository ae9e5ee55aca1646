package scenario

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"simplexlab/cluster/scenario/internal/prose"
)

// rateUnits are in bytes a second, in the order in which formatBandwidth tries them.
var rateUnits = []struct {
	name  string
	bytes float64
}{
	{"GB", 1e9}, {"Gbit", 1e9 / 8}, {"MB", 1e6}, {"Mbit", 1e6 / 8}, {"kB", 1e3}, {"kbit", 1e3 / 8}, {"B", 1},
	{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"bit", 1.0 / 8},
	{"Gbps", 1e9 / 8}, {"Mbps", 1e6 / 8}, {"kbps", 1e3 / 8}, {"bps", 1.0 / 8},
}

// bandwidth takes a rate such as 100Mbit or 10 MB/s, and returns it in bytes a second.
func (s *scanner) bandwidth() int64 {
	s.refuseComma()
	from := s.rest
	text := s.remainder()
	if word := prose.Fold(text); word == "0" || word == "none" {
		return 0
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
		rate := prose.Trim(amount) + prefix
		s.suggest(from, prose.Quoted(text)+" could be bits or bytes", "write the unit out, as in 100Mbit or 10MB", rate+"bit", rate+"B")
	}
	for _, u := range rateUnits {
		if rate := math.Round(x * u.bytes); ok && strings.EqualFold(u.name, unit) && minBandwidth <= rate && rate <= maxBandwidth {
			return int64(rate)
		}
	}
	s.want(fmt.Sprintf("a rate from %s to %s a second, such as 100Mbit or 10MB", formatBandwidth(minBandwidth), formatBandwidth(maxBandwidth)), text)
	return 0
}

func formatBandwidth(rate int64) string {
	for _, u := range rateUnits {
		if rate != 0 && rate%int64(u.bytes) == 0 { // "B" ends the search at the latest
			return strconv.FormatInt(rate/int64(u.bytes), 10) + u.name
		}
	}
	return "none"
}

// sizeUnits are in the order in which formatSize tries them.
var sizeUnits = []struct {
	name  string
	bytes int
}{{"MB", 1e6}, {"MiB", 1 << 20}, {"kB", 1e3}, {"KiB", 1 << 10}, {"B", 1}, {"bytes", 1}, {"k", 1e3}, {"", 1}}

// blockSize takes a size such as 64kB. A bare number counts bytes, as it does for the payload setting.
func (s *scanner) blockSize() int {
	s.refuseComma()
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
