package cli

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"simplexlab/cluster/check"
)

// noFigure stands in a table where nothing was measured.
const noFigure = "-"

// rounded keeps four significant digits of a duration.
func rounded(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 10000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

// grouped writes 12750 as 12,750.
func grouped(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// counted writes "1 view" and "2 views".
func counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func byteSize(bytes float64) string {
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
	return rounded(figure)
}

func wholeNumber(x float64) string { return grouped(uint64(math.Round(x))) }
