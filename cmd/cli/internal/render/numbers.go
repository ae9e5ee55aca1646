package render

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"simplexlab/cluster/check"
)

// noFigure stands in a table where nothing was measured.
const noFigure = "-"

// Rounded keeps four significant digits of a duration.
func Rounded(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 10000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

// Grouped writes 12750 as 12,750.
func Grouped(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Counted writes "1 view" and "2 views".
func Counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// ByteSize writes a size in decimal units, to three digits.
func ByteSize(bytes float64) string {
	for _, unit := range []string{"B", "kB", "MB"} {
		if bytes < 999.5 {
			return strconv.FormatFloat(bytes, 'g', 3, 64) + " " + unit
		}
		bytes /= 1000
	}
	return fmt.Sprintf("%.1f GB", bytes)
}

func sampled(s check.Summary, figure time.Duration) string {
	if s.Samples == 0 {
		return noFigure
	}
	return Rounded(figure)
}

func wholeNumber(x float64) string { return Grouped(uint64(math.Round(x))) }
